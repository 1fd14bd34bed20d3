"""The problem that a command reads, draws or writes."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from typing import Any

import cbqs_circuits as cbqs

from .._support.errors import OptionError
from .._support.tables import printable
from .options import given
from .report import Report

FAMILIES = ("paper_benchmark", "product_knapsack")


def add_source(command: ArgumentParser) -> None:
    group = command.add_argument_group("problem")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add("file", nargs="?", metavar="FILE", help="an LP, MPS, OPB, QPLIB, knapsack or JSON file")
    add("--family", type=family_name, choices=FAMILIES, help="draw a problem in place of FILE")
    group.add_argument("-n", type=int, help="the number of variables, with --family")
    group.add_argument("--seed", type=int, default=0, help="of every random draw (default: 0)")
    add_reading(group.add_argument)


def add_reading(add: Any) -> None:
    add("--format", help="of FILE: lp, mps, opb, qplib, json, knapsack, mknap or qkp")
    add("--index", type=int, metavar="I", help="which problem of a file that holds several")


def family_name(text: str) -> str:
    return text.replace("-", "_")


def chosen_problem(options: Namespace) -> Any:
    if options.family is None:
        if options.n is not None:
            raise OptionError("-n goes with --family, not with a file")
        return read_problem(options)
    if options.n is None:
        raise OptionError("--family needs -n, the number of variables")
    if given(options, "format", "index"):
        raise OptionError("--format and --index go with a file, not with --family")
    return drawn_problem(options)


def read_problem(options: Namespace) -> Any:
    return cbqs.read(options.file, options.format, index=options.index)


def drawn_problem(options: Namespace) -> Any:
    return getattr(cbqs.problems, options.family)(options.n, seed=options.seed)


def check_input_is_kept(source: str | None, output: str | None) -> None:
    if not (source and output and os.path.exists(source) and os.path.exists(output)):
        return
    if os.path.samefile(source, output):
        raise OptionError(f"the output {printable(output)} is the input file: give another name")


def written(problem: Any, path: str, format: str | None) -> Report:
    cbqs.write(problem, path, format)
    text = f"Wrote {printable(path)}: {problem._summary()}."
    return Report(text, {"output": path, **size(problem)})


def summary(problem: Any) -> str:
    return f"{printable(problem.name) or 'Problem'}: {problem._summary()}"


def size(problem: Any) -> dict[str, int]:
    variables = len(problem.variables)
    return {
        "variables": variables,
        "bits": problem.num_bits,
        "constraints": problem.num_constraints,
    }
