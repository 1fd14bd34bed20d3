"""A program or a command line written against release 0.1.0 keeps working.

``interface.json`` lists what that release offered. ``2fd6bc3-details.json`` adds which of its
arguments could be given by position, their defaults, and the keys that ``--json`` printed.
"""

import dataclasses
import inspect
import json
import re
from functools import reduce
from pathlib import Path

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main

DATA = Path(__file__).parent / "data"
INTERFACE = json.loads((DATA / "released/2fd6bc3/interface.json").read_text("utf-8"))
DETAILS = json.loads((DATA / "released/2fd6bc3-details.json").read_text("utf-8"))
# Without a time limit the new defaults mean what the old ones did. The changelog says so.
NEW_DEFAULTS = {"solve": {"algorithm": "'auto'", "order": "None"}}


def find(name):
    return reduce(getattr, name.split("."), cbqs)


def exists(name):
    *path, last = name.split(".")
    owner = reduce(getattr, path, cbqs)
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    return hasattr(owner, last) or last in {field.name for field in fields}


def parameters(name):
    return {k: p for k, p in inspect.signature(find(name)).parameters.items() if k != "self"}


def test_every_name_is_there():
    assert [name for name in INTERFACE["names"] if not exists(name)] == []


def test_every_argument_is_there():
    lost = [
        f"{name}({argument})"
        for name, arguments in INTERFACE["names"].items()
        for argument in arguments
        if argument not in parameters(name)
    ]
    assert lost == []


def test_arguments_keep_their_positions():
    then = {name: call["positional"] for name, call in DETAILS["calls"].items()}
    now = {
        name: [k for k, p in parameters(name).items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        for name in then
    }
    assert {name: now[name][: len(then[name])] for name in then} == then


def test_arguments_keep_their_defaults():
    then = {
        name: call["defaults"] | NEW_DEFAULTS.get(name, {})
        for name, call in DETAILS["calls"].items()
    }
    now = {name: {k: repr(parameters(name)[k].default) for k in then[name]} for name in then}
    assert now == then


def test_no_new_argument_is_required():
    required = [
        f"{name}({k})"
        for name in DETAILS["calls"]
        for k, p in parameters(name).items()
        if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        if k not in INTERFACE["names"][name] and not k.startswith("_")
    ]
    assert required == []


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_flag_is_there(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
    assert set(INTERFACE["flags"][command]) - offered == set()


@pytest.mark.parametrize("line", DETAILS["json_keys"], ids=lambda line: line.split()[0])
def test_every_json_key_is_there(line, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = str(DATA / "textbook/knapsack-4.lp")
    assert main([path if word == "FILE" else word for word in line.split()] + ["--json"]) == 0
    assert set(DETAILS["json_keys"][line]) - set(json.loads(capsys.readouterr().out)) == set()
