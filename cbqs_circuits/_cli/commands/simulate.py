"""``cbqs simulate``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import cbqs_circuits as cbqs

from ..._support.tables import Table
from ..circuits import (
    add_circuit,
    chosen_circuit,
    chosen_program,
    heading,
)
from ..options import given
from ..report import Report, fields

SUMMARY = "run a circuit on Aer and list the likeliest outcomes"


def add_arguments(command: ArgumentParser) -> None:
    add_circuit(command, "preparation; with --threshold, grover", layout="narrow")
    add = command.add_argument
    add("--shots", type=int, metavar="N", help="draw N outcomes (default: exact probabilities)")
    add("--method", help="auto (default), statevector or matrix_product_state")


def run(options: Namespace) -> Report:
    program = chosen_program(options)
    default = "preparation" if options.threshold is None else "grover"
    circuit, about = chosen_circuit(program, options, default)
    simulation = cbqs.simulate(circuit, **given(options, "shots", "seed", "method"))
    problem = program.problem
    likeliest = [
        {
            "bits": _bit_text(bits),
            "probability": probability,
            "feasible": problem.is_feasible(bits),
            "objective": problem.evaluate(bits),
            "values": problem.decode(bits),
        }
        for bits, probability in simulation._likeliest()
    ]
    data = about | fields(simulation, "method", "shots") | {"qubits": program.num_qubits}
    data["likeliest"] = likeliest
    for name, weights in fields(simulation, "probabilities", "counts").items():
        data[name] = weights and {_bit_text(bits): weight for bits, weight in weights.items()}
    header = ("bits", "probability", "feasible", "objective")
    table = Table(simulation._title(), header, [[row[key] for key in header] for row in likeliest])
    return Report(f"{heading(program, about)}\n\n{table.text()}", data)


def _bit_text(bits: tuple[int, ...]) -> str:
    return "".join(map(str, bits))
