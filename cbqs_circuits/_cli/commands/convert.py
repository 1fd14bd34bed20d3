"""``cbqs convert``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..report import Report
from ..source import (
    add_reading,
    check_input_is_kept,
    read_problem,
    written,
)

SUMMARY = "write a problem in another format"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the problem to read")
    add = command.add_mutually_exclusive_group(required=True).add_argument
    add("copy", nargs="?", metavar="OUTPUT", help="the .json, .lp or .opb file to write")
    add("-o", "--output", metavar="OUTPUT", help="the same, as an option")
    add_reading(command, command.add_argument)
    command.add_argument("--to", metavar="FORMAT", help="the format of OUTPUT: json, lp or opb")


def run(options: Namespace) -> Report:
    output = options.copy if options.output is None else options.output
    check_input_is_kept(options.file, output)
    return written(read_problem(options), output, options.to)
