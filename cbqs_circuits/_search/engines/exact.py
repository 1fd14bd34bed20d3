"""The engine that applies the law of amplitude amplification to the branching tree."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._model.branching import Rule
from ..._model.normal import NormalForm
from ..clock import Clock
from ..evaluation import Bits
from ..settings import Settings
from .goal import Goal
from .leaves import Leaves
from .tree import grow

#: What tells one tree of a search from another: ``by_violation``, and the score to beat.
_Shape = tuple[bool, int | None]
# A search that accepts worse moves comes back to earlier scores to beat.
_KEPT_TREES = 16


def amplified(marked: float, iterations: int) -> float:
    """The marked probability after some iterates: sin²((2j + 1)θ), where sin²θ is ``marked``."""
    return math.sin((2 * iterations + 1) * math.asin(math.sqrt(min(marked, 1)))) ** 2


class ExactEngine:
    """Draws each round's outcome from the distribution that the circuit has."""

    def __init__(
        self, form: NormalForm, settings: Settings, random: np.random.Generator, clock: Clock
    ) -> None:
        self._form, self._settings, self._random, self._clock = form, settings, random, clock
        self._trees: dict[_Shape, Leaves] = {}
        self._goal: Goal | None = None
        self.samples = 0

    def aim(self, goal: Goal) -> None:
        rule = self._settings.rule(goal)
        if not self._narrows(goal):
            self._marked = self._candidates(_shape(goal), rule)
        if goal.threshold is not None:
            values = self._marked.violations if _shape(goal)[0] else self._marked.scores
            self._marked = self._marked.at(np.flatnonzero(values > goal.threshold))
        self._goal = goal
        self._cumulative = np.cumsum(self._marked.probabilities(rule))

    def measure(self, iterations: int) -> Bits | None:
        self.samples += 1
        marked = self._cumulative[-1] if len(self._cumulative) else 0.0
        if self._random.random() >= amplified(marked, iterations):
            return None
        # Amplification keeps the marked leaves' ratios to each other.
        place = np.searchsorted(self._cumulative, (1 - self._random.random()) * marked)
        return self._marked.unpacked(place, self._form.size).astype(bool)

    def _narrows(self, goal: Goal) -> bool:
        """Whether ``goal`` marks only leaves that the last one marked, in the same tree."""
        last = self._goal
        if last is None or last.threshold is None or goal.threshold is None:
            return False
        return _shape(last) == _shape(goal) and last.threshold <= goal.threshold

    def _candidates(self, shape: _Shape, rule: Rule) -> Leaves:
        """The leaves that a goal of this shape can mark, whatever its reference and bias."""
        if shape not in self._trees:
            by_violation, beats = shape
            form = self._form if beats is None else self._form.beating(beats)
            leaves = grow(form, replace(rule, bias=0), self._clock.check)
            if not by_violation:
                leaves = leaves.at(np.flatnonzero(leaves.violations == 0))
            for old in [old for old in self._trees if old[1] is not None][:-_KEPT_TREES]:
                del self._trees[old]
            # In order, so that a seed's run does not depend on how the tree was grown.
            self._trees[shape] = leaves.at(leaves.ranked()[1])
        return self._trees[shape]


def _shape(goal: Goal) -> _Shape:
    return goal.by_violation and goal.threshold is not None, goal.threshold if goal.beat else None
