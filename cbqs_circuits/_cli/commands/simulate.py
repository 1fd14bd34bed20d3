"""``cbqs simulate``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import cbqs_circuits as cbqs

from ..circuits import add_circuit, chosen_circuit, chosen_program, heading
from ..options import given
from ..report import Report

SUMMARY = "run a circuit's gates and list the likeliest outcomes"


def add_arguments(command: ArgumentParser) -> None:
    add_circuit(command, "preparation; with --threshold, grover", layout="narrow")
    add = command.add_argument
    add("--shots", type=int, metavar="N", help="draw N outcomes (default: exact probabilities)")
    add(
        "--method",
        help="auto (default), paths, aer, or Aer's statevector or matrix_product_state; "
        "on Aer the default layout is the one with the fewest qubits",
    )
    add(
        "--register",
        dest="registers",
        action="append",
        metavar="NAME",
        help="read this register too, or this constraint's slack; may be repeated",
    )
    add("--amplitudes", action="store_true", help="report the amplitudes too")


def run(options: Namespace) -> Report:
    if options.method in ("aer", "statevector", "matrix_product_state") and not options.registers:
        options.default_layout = None
    program = chosen_program(options)
    default = "preparation" if options.threshold is None else "grover"
    circuit, about = chosen_circuit(program, options, default)
    settings = given(options, "shots", "seed", "method", "registers", "amplitudes")
    simulation = cbqs.simulate(circuit, **settings)
    if options.json:
        return Report("", simulation.to_dict() | about)
    return Report(f"{heading(program, about)}\n\n{simulation}", {})
