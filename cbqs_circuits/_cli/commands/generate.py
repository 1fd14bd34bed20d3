"""``cbqs generate``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..report import Report
from ..source import (
    FAMILIES,
    drawn_problem,
    family_name,
    written,
)

SUMMARY = "write a random problem of a ready family"


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("family", type=family_name, choices=FAMILIES, metavar="FAMILY", help=" or ".join(FAMILIES))
    add("-n", type=int, required=True, help="the number of variables")
    add("--seed", type=int, default=0, help="default: 0")
    add("-o", "--output", metavar="FILE", required=True, help="a .json, .lp or .opb file")
    add("--format", dest="to", metavar="FORMAT", help="where the file's name does not tell")


def run(options: Namespace) -> Report:
    return written(drawn_problem(options), options.output, options.to)
