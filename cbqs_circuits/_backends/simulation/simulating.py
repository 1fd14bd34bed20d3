"""The distribution of a circuit's outcomes, from Aer."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from ..._support.errors import LimitError, check_choice, check_integer
from ..._support.tables import Table, Tabular
from ..flattening import Flat
from . import aer
from .experiment import Cost, Experiment

MAX_GATES = 2_000_000
MAX_SECONDS = 3600
# Below this, the statevector's five more digits are worth the wait.
_QUICK_SECONDS = 0.2
_MAX_SHOTS = 10**18
_ROWS_SHOWN = 16
_METHODS = {
    "statevector": (Experiment.statevector_cost, aer.statevector),
    "matrix_product_state": (Experiment.matrix_product_cost, aer.matrix_product_state),
}
_ADVICE = (
    'Use layout="narrow", or fewer bits or iterations. Without Aer, verify checks the gates at '
    "any size, and distribution gives the exact probabilities"
)

Outcome = tuple[int, ...]


@dataclass(frozen=True, repr=False)
class Simulation(Tabular):
    """The outcomes of a circuit. Each is a tuple of bits, x_0 first."""

    #: Exact, or the share of the shots. Outcomes that do not occur are left out.
    probabilities: dict[Outcome, float]
    #: Aer's method: "statevector" or "matrix_product_state".
    method: str
    #: How often each outcome was drawn; ``None`` without shots.
    counts: dict[Outcome, int] | None

    @property
    def shots(self) -> int | None:
        return None if self.counts is None else sum(self.counts.values())

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.probabilities):,} outcomes, {self._how()}>"

    def _how(self) -> str:
        return f"{'exact' if self.counts is None else f'{self.shots:,} shots'}, {self.method}"

    def _likeliest(self) -> list[tuple[Outcome, float]]:
        # Rounding keeps equal probabilities in the order of their outcomes.
        pairs = self.probabilities.items()
        return heapq.nlargest(_ROWS_SHOWN, pairs, key=lambda pair: round(pair[1], 9))

    def _title(self) -> str:
        count = len(self.probabilities)
        shown = f"The {_ROWS_SHOWN} likeliest of {count:,}" if count > _ROWS_SHOWN else "All"
        return f"{shown} outcomes on Aer ({self._how()})"

    def _tables(self) -> list[Table]:
        rows = [("".join(map(str, bits)), chance) for bits, chance in self._likeliest()]
        return [Table(self._title(), ("bits", "probability"), rows)]


def simulate(
    circuit: QuantumCircuit,
    shots: int | None = None,
    *,
    seed: int | None = None,
    method: str = "auto",
) -> Simulation:
    """Run a circuit on Aer from |0…0⟩, and read the register ``bits``, or else all qubits.

    Measurements and resets act wherever they stand, and the result is the average over their
    outcomes. What cannot fit in memory is refused before it starts.

    Args:
        circuit: One of ours, with or without further Qiskit instructions.
        shots: Draw this many outcomes from the final state. The default is exact probabilities.
        seed: Makes the shots repeatable.
        method: "statevector" or "matrix_product_state". "auto" takes the one that is estimated
            to be faster, and refuses if that is over an hour.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.h(0), circuit.cx(0, 1)
    >>> {bits: round(p, 9) for bits, p in simulate(circuit).probabilities.items()}
    {(0, 0): 0.5, (1, 1): 0.5}
    """
    check_choice("method", method, ("auto", *_METHODS))
    shots = None if shots is None else check_integer("shots", shots, 1, _MAX_SHOTS)
    random = np.random.default_rng(None if seed is None else check_integer("seed", seed, 0))
    flat = Flat(circuit)
    flat.check_angles("a simulation")
    if flat.size(MAX_GATES) > MAX_GATES:
        raise LimitError(f"the circuit has over {MAX_GATES:,} gates, too many for Aer. {_ADVICE}")
    experiment = Experiment(flat)
    method = _chosen(experiment, method)
    if max(experiment.readout, default=-1) < 0:
        outcomes = aer.Outcomes([], np.zeros((1, 0), np.uint8), np.array([shots or 1]))
    else:
        outcomes = _METHODS[method][1](experiment, shots, random)
    weights = _by_outcome(outcomes, experiment.readout)
    total = sum(weights.values())
    probabilities = {bits: weight / total for bits, weight in weights.items()}
    return Simulation(probabilities, method, weights if shots else None)


def _chosen(experiment: Experiment, method: str) -> str:
    """The fastest of the allowed methods that fits."""
    names = list(_METHODS) if method == "auto" else [method]
    costs: dict[str, Cost] = {name: _METHODS[name][0](experiment) for name in names}
    # Aer sizes its widest statevector to the machine. Between legs there are up to four copies.
    memory = 16 * 2 ** AerSimulator(method="statevector").num_qubits / 4
    seconds = {name: cost.seconds for name, cost in costs.items() if cost.memory <= memory}
    subject = f"simulating these {experiment.size:,} qubits and {experiment.gates.size:,} gates"
    if not seconds:
        raise LimitError(
            f"{subject} needs more memory than this machine has: it has room for a state of "
            f"{memory / 2**30:g} GiB. {_ADVICE}"
        )
    quick = seconds.get("statevector", MAX_SECONDS) < _QUICK_SECONDS
    best = "statevector" if quick else min(seconds, key=seconds.__getitem__)
    if method == "auto" and seconds[best] > MAX_SECONDS:
        raise LimitError(
            f"{subject} may take {seconds[best] / 3600:.3g} hours; "
            f'method="{best}" starts it all the same. {_ADVICE}'
        )
    return best


def _by_outcome(outcomes: aer.Outcomes, readout: list[int]) -> dict[Outcome, Any]:
    values = np.zeros((len(outcomes.values), len(readout)), np.uint8)
    column = {qubit: column for column, qubit in enumerate(readout)}
    values[:, [column[qubit] for qubit in outcomes.qubits]] = outcomes.values
    return dict(sorted(zip(map(tuple, values.tolist()), outcomes.weights.tolist(), strict=True)))
