"""``cbqs verify``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import cbqs_circuits as cbqs

from ..circuits import (
    add_program,
    chosen_program,
)
from ..options import given
from ..report import Report
from ..source import (
    summary,
)

SUMMARY = "run the gates along sampled paths and check their arithmetic"


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    command.add_argument("--paths", type=int, metavar="N", help="paths to check (default: 20)")


def run(options: Namespace) -> Report:
    program = chosen_program(options)
    verification = cbqs.verify(program, **given(options, "paths", "seed"))
    text = f"{summary(program.problem)}; {program.layout} layout\n\n{verification}"
    return Report(text, verification.to_dict(), status=0 if verification.ok else 1)
