"""The flags that say how a problem is read, and the advice that names them."""

import json
from fractions import Fraction

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main
from tests.formats.helpers import DATA, INPUTS, domains, lp


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "share.lp").write_text(lp("x + y >= 1.5", "x <= 2\n y <= 2", "x + 1.2345 y"))

    def command(*words, status=0):
        assert main(list(map(str, words))) == status
        return "".join(capsys.readouterr())

    return command


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ([INPUTS / "tour-unbounded.lp", "a.lp"], "by --integer-bound N"),
        (["share.lp", "a.lp"], "by --continuous integer"),
        ([DATA / "two.mknap", "a.lp"], "by --index I"),
        ([__file__, "a.lp"], "as --format"),
        ([DATA / "workshop.lp", "a.txt"], "as --to"),
        ([DATA / "workshop.lp", "a.lp", "--round", -1], "--round must be at least 0"),
        ([DATA / "workshop.lp", "a.lp", "--integer-bound", -1], "--integer-bound must be at least"),
        ([DATA / "workshop.lp", "a.lp", "--round", 1, "--round-bits", 8], "not both"),
    ],
)
def test_advice_names_flags(command, words, advice):
    assert advice in command("convert", *words, status=2)


def test_integer_bound(command):
    command("convert", INPUTS / "tour-unbounded.lp", "a.json", "--integer-bound", 4)
    assert domains(cbqs.read("a.json"))["u"] == (0, 4)


def test_rounding_is_applied_and_reported(command):
    words = ["convert", "share.lp", "a.json", "--continuous", "integer", "--round", 2]
    rounding = cbqs.read("share.lp", continuous="integer").rounded(2).rounding
    assert str(rounding) in command(*words)
    assert json.loads(command(*words, "--json"))["rounding"] == rounding.to_dict()
    assert cbqs.read("a.json").evaluate({"x": 0, "y": 1}) == Fraction(123, 100)


def test_a_family_is_rounded_and_takes_no_flags_of_files(command):
    words = ["compile", "--family", "portfolio", "-n", 3]
    assert "rounding" in json.loads(command(*words, "--round-bits", 4, "--json"))
    assert "--continuous goes with a file" in command(*words, "--continuous", "integer", status=2)
