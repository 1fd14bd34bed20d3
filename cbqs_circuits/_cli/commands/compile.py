"""``cbqs compile``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import cbqs_circuits as cbqs

from ..._support.tables import printable
from ..circuits import (
    add_circuit,
    chosen_circuit,
    chosen_program,
    describe,
)
from ..options import given
from ..report import Report
from ..source import (
    check_input_is_kept,
    summary,
)

SUMMARY = "show a problem's registers, and write its circuit as OpenQASM"


def add_arguments(command: ArgumentParser) -> None:
    add_circuit(command, "grover, with one iteration")
    add = command.add_argument
    add("-o", "--output", metavar="FILE", help="write the circuit to this OpenQASM file")
    add("--qasm-version", type=int, choices=(2, 3), default=3, help="default: 3")
    add("--max-gates", type=int, metavar="N", help="the file's size limit (default: 100000000)")


def run(options: Namespace) -> Report:
    check_input_is_kept(options.file, options.output)
    program = chosen_program(options)
    circuit, about = chosen_circuit(program, options, "grover")
    data = program.to_dict()
    text = f"{summary(program.problem)}\n\n{program}"
    if options.output is not None:
        limit = given(options, "max_gates")
        cbqs.write_qasm(circuit, options.output, options.qasm_version, **limit)
        data |= about | {"output": options.output, "qasm_version": options.qasm_version}
        text += (
            f"\n\nWrote {printable(options.output)} (OpenQASM {options.qasm_version}): "
            f"{describe(about)}."
        )
    return Report(text, data)
