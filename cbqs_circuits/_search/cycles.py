"""The cycles of the rounds that a search ran, from our own counted circuits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .._backends.counting.resources import resources
from .._model.problem import Problem
from .._support.numbers import Exact
from .engines.goal import Goal
from .settings import Settings


class Usage(NamedTuple):
    """The rounds of one stage, and the iterates in them."""

    rounds: int = 0
    iterations: int = 0


class Meter:
    """Counts each stage's circuits once, and only when asked, as large ones take seconds."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._stages: dict[str, tuple[Problem, Goal, Exact | None]] = {}
        self._counts: dict[str, tuple[int, int]] = {}

    def begin(self, stage: str, problem: Problem, goal: Goal, threshold: Exact | None) -> None:
        """Note the circuits of a stage's first QSearch, which stand for all of the stage's."""
        self._stages.setdefault(stage, (problem, goal, threshold))

    def cycles(self, usage: Mapping[str, Usage]) -> int:
        """A round of j iterates runs G or G† 2j + 1 times, and S_F and S_0 j times each."""
        total = 0
        for stage, (rounds, iterations) in usage.items():
            preparation, between = self._count(stage)
            total += (2 * iterations + rounds) * preparation + iterations * between
        return total

    def _count(self, stage: str) -> tuple[int, int]:
        if stage not in self._counts:
            problem, goal, threshold = self._stages[stage]
            program = self.settings.program(problem, goal)
            oracle = (program.violation_oracle if goal.by_violation else program.oracle)(threshold)
            between = resources(oracle).cycles + resources(program.reflection()).cycles
            self._counts[stage] = resources(program.state_preparation()).cycles, between
        return self._counts[stage]
