"""Simulated annealing by ``simanneal``, on the objective with a penalty for violation."""

from __future__ import annotations

import random
import threading

import numpy as np

from cbqs_circuits._support.extras import require

from .instance import Instance, bit_text

SCHEDULES = ("default", "scaled")

# A unit of violation costs this many times what a unit of weight earns on average.
_PENALTY = 2
# simanneal draws from the one global generator, which a worker's threads would share.
_GENERATOR = threading.Lock()


def stock_anneal(instance: Instance, seed: int, steps: int, schedule: str) -> str | None:
    """The best feasible assignment that a walk of single flips from all zeros proposes.

    The "default" schedule has simanneal's temperatures. "scaled" multiplies them so that the
    first is the profit of an average variable.
    """

    class Annealer(Walk, require("simanneal", "benchmarks").Annealer):
        copy_strategy, updates = "method", 0

    annealer = Annealer(instance)
    annealer.steps = steps
    if schedule == "scaled":
        scale = int(instance.profits.sum()) / instance.size / annealer.Tmax
        annealer.Tmax, annealer.Tmin = annealer.Tmax * scale, annealer.Tmin * scale
    with _GENERATOR:
        random.seed(seed)
        annealer.anneal()
    return annealer.best_bits


class Walk:
    """The moves and the energy. The state is the bits, then the three quadratic sums."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        matrices = np.stack(instance.matrices, axis=1)
        #: ``_touching[i]`` holds, for each sum, the weights of the terms that contain bit i.
        self._touching = np.maximum(matrices, matrices.transpose(2, 1, 0))
        self._penalty = _PENALTY * instance.profits.sum() / instance.at_most.sum()
        self._best = -1
        self.best_bits: str | None = None
        self.state = np.zeros(instance.size + 3, np.int64)

    def move(self) -> None:
        bits, sums = self.state[:-3], self.state[-3:]
        i = random.randrange(len(bits))
        was_set, bits[i] = bits[i], 1
        if was_set:
            sums -= self._touching[i] @ bits
            bits[i] = 0
        else:
            sums += self._touching[i] @ bits

    def energy(self) -> float:
        profit, upper, lower = self.state[-3:].tolist()
        violation = max(upper - self._instance.capacity, 0) + max(self._instance.demand - lower, 0)
        if not violation and profit > self._best:
            self._best, self.best_bits = profit, bit_text(self.state[:-3])
        return self._penalty * violation - profit
