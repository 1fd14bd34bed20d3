"""The engine that runs the compiled circuits on Aer and measures them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit_aer.library import SaveProbabilities, SaveStatevector, SetStatevector

from ..._backends.export.lowering import lower
from ..._backends.simulation.aer import run
from ..._backends.simulation.simulating import simulate
from ..._model.normal import NormalForm
from ..._model.problem import Problem
from ..clock import Clock
from ..evaluation import Bits
from ..settings import Settings
from .goal import Goal

# Beyond this, ``simulate`` chooses the method for each round, or refuses.
_STATEVECTOR_QUBITS = 20


class AerEngine:
    """The rounds of one QSearch differ only in length, so each iterate is simulated once."""

    def __init__(
        self,
        problem: Problem,
        form: NormalForm,
        settings: Settings,
        random: np.random.Generator,
        clock: Clock,
    ) -> None:
        self._problem, self._form, self._settings = problem, form, settings
        self._random, self._clock = random, clock
        self.samples = 0

    def aim(self, goal: Goal) -> None:
        self._program = self._settings.program(self._problem, goal)
        self._threshold = goal.in_units_of(self._form)
        self._oracle = "violation" if goal.by_violation else "objective"
        self._coming = _distributions(
            self._program.state_preparation(),
            self._program.iterate(self._threshold, oracle=self._oracle),
            self._form.size,
        )
        self._after: list[Any] = []

    def measure(self, iterations: int) -> Bits:
        if self._program.num_qubits > _STATEVECTOR_QUBITS:
            circuit = self._program.grover(self._threshold, iterations, oracle=self._oracle)
            (outcome,) = simulate(circuit, 1, seed=int(self._random.integers(2**63))).probabilities
            bits = np.array(outcome, bool)
        else:
            while len(self._after) <= iterations:
                self._clock.check()
                self._after.append(next(self._coming))
            chances = self._after[iterations]
            leaf = self._random.choice(len(chances), p=chances / chances.sum())
            bits = (leaf >> np.arange(self._form.size) & 1).astype(bool)
        self.samples += 1
        return bits[list(self._settings.order)]


def _distributions(first: QuantumCircuit, iterate: QuantumCircuit, size: int) -> Iterator[Any]:
    """The probabilities of the first ``size`` qubits after ``first``, then after each iterate."""
    qubits = range(first.num_qubits)
    circuit, gates = lower(first), lower(iterate)
    while True:
        circuit.append(SaveProbabilities(size, "chances"), range(size))
        circuit.append(SaveStatevector(len(qubits), "state"), qubits)
        saved = run(circuit, "statevector")
        yield saved["chances"]
        circuit = gates.copy_empty_like()
        circuit.append(SetStatevector(saved["state"]), qubits, copy=False)
        circuit.compose(gates, inplace=True, copy=False)
