"""The engine that hands each round to a Qiskit ``SamplerV2``, which may be a real device."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2

from ..._support.errors import LimitError, OptionError
from ..._support.numbers import counted
from .circuits import CircuitEngine
from .goal import Goal


def check_sampler(sampler: Any, pass_manager: Any) -> None:
    if not isinstance(sampler, BaseSamplerV2):
        raise OptionError(
            "sampler must be an instance of Qiskit's BaseSamplerV2, such as "
            f"qiskit_aer.primitives.SamplerV2(), not {sampler!r}"
        )
    if pass_manager is not None and not callable(getattr(pass_manager, "run", None)):
        raise OptionError(
            "pass_manager must be a Qiskit pass manager, such as generate_preset_pass_manager "
            f"returns, not {pass_manager!r}"
        )


class DeviceEngine(CircuitEngine):
    """A round is one job of one shot, as its outcome decides what the next round is."""

    def aim(self, goal: Goal) -> None:
        super().aim(goal)
        self._ready: dict[int, QuantumCircuit] = {}

    def _shot(self, iterations: int) -> ArrayLike:
        sampler, passes = self._settings.sampler, self._settings.pass_manager
        if iterations not in self._ready:
            circuit = self._measured(iterations)
            with self._blaming("pass_manager", iterations):
                self._ready[iterations] = circuit if passes is None else passes.run(circuit)
        advice = "" if passes else ". A device needs pass_manager="
        with self._blaming("sampler", iterations, advice), _reseeded(sampler, self._random):
            result = sampler.run([self._ready[iterations]], shots=1).result()
        # A sampler may take more shots than it was asked for.
        counts = self._program.decode(result[0]).counts
        weights = np.array(list(counts.values()))
        return list(counts)[self._random.choice(len(weights), p=weights / weights.sum())]

    def _measured(self, iterations: int) -> QuantumCircuit:
        try:
            return self._program.measured(self._round(iterations))
        except LimitError as error:
            raise LimitError(
                f"a round of {counted(iterations, 'iterate')} has too many gates for a sampler; "
                "a smaller budget keeps the rounds short"
            ) from error

    @contextmanager
    def _blaming(self, option: str, iterations: int, advice: str = "") -> Iterator[None]:
        try:
            yield
        except Exception as error:
            size = f"{counted(iterations, 'iterate')} on {self._program.num_qubits:,} qubits"
            reason = str(error).strip("'\". ") or type(error).__name__
            raise OptionError(f"{option} failed on a round of {size}: {reason}{advice}") from error


@contextmanager
def _reseeded(sampler: Any, random: np.random.Generator) -> Iterator[None]:
    """Give a seeded simulator a new seed for one job, or every round would have the same luck."""
    options = getattr(sampler, "options", None)
    places = [
        (sampler, "_seed"),
        (options, "seed_simulator"),
        (getattr(options, "simulator", None), "seed_simulator"),
    ]
    seeds = [(owner, name, getattr(owner, name, None)) for owner, name in places]
    fixed = [(owner, name, seed) for owner, name, seed in seeds if isinstance(seed, Integral)]
    try:
        for owner, name, seed in fixed:
            setattr(owner, name, (int(seed) + int(random.integers(2**31))) % 2**31)
        yield
    finally:
        for owner, name, seed in fixed:
            setattr(owner, name, seed)
