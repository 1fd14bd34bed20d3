"""The engine that applies the law of amplitude amplification to the branching tree."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._model.branching import Rule
from ..._model.normal import NormalForm
from ..clock import Clock
from ..evaluation import Bits
from ..settings import Settings
from .goal import Goal
from .tree import Table, Tree, leaf_bits, path_probabilities


def amplified(marked: float, iterations: int) -> float:
    """The marked probability after some iterates: sin²((2j + 1)θ), where sin²θ is ``marked``."""
    return math.sin((2 * iterations + 1) * math.asin(math.sqrt(min(marked, 1)))) ** 2


class _Leaves(NamedTuple):
    """Some leaves, with their free choices and the values that a threshold is held against."""

    numbers: Table
    free: Table
    values: Table

    def above(self, threshold: int) -> _Leaves:
        kept = np.flatnonzero(self.values > threshold)
        return _Leaves(*(column[kept] for column in self))


class ExactEngine:
    """Draws each round's outcome from the distribution that the circuit has."""

    def __init__(
        self, form: NormalForm, settings: Settings, random: np.random.Generator, clock: Clock
    ) -> None:
        self._size, self._settings, self._random = form.size, settings, random
        self._tree = Tree(form, settings.product_bound, clock.check)
        # A feasible leaf meets no dead end, so this rule serves every stage.
        self._reached, self._free = self._tree.choices("branch")
        self._goal: Goal | None = None
        self.samples = 0

    def aim(self, goal: Goal) -> None:
        if not self._narrows(goal):
            self._marked = self._reachable if goal.by_violation else self._feasible
        if goal.threshold is not None:
            self._marked = self._marked.above(goal.threshold)
        self._goal = goal
        rule = Rule(tuple(goal.reference.tolist()), self._settings.bias)
        chances = path_probabilities(self._marked.numbers, self._marked.free, rule)
        self._cumulative = np.cumsum(chances)

    def measure(self, iterations: int) -> Bits | None:
        self.samples += 1
        marked = self._cumulative[-1] if len(self._cumulative) else 0.0
        if self._random.random() >= amplified(marked, iterations):
            return None
        # Amplification keeps the marked leaves' ratios to each other.
        place = np.searchsorted(self._cumulative, (1 - self._random.random()) * marked)
        return leaf_bits(int(self._marked.numbers[place]), self._size)

    def _narrows(self, goal: Goal) -> bool:
        """Whether ``goal`` marks only leaves that the last one marked."""
        last = self._goal
        if last is None or last.threshold is None or goal.threshold is None:
            return False
        return last.by_violation == goal.by_violation and last.threshold <= goal.threshold

    @cached_property
    def _feasible(self) -> _Leaves:
        return self._leaves(self._tree.feasible, self._tree.scores)

    @cached_property
    def _reachable(self) -> _Leaves:
        return self._leaves(self._reached, self._tree.violations)

    def _leaves(self, chosen: Table, values: Table) -> _Leaves:
        return _Leaves(np.flatnonzero(chosen).astype(np.uint32), self._free[chosen], values[chosen])
