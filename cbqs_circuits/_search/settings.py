"""The options of one search, once they are checked and their defaults are filled in."""

from __future__ import annotations

from dataclasses import dataclass

from .._model.problem import Problem
from .._synthesis.compiling import compile
from .._synthesis.program import Program
from .engines.goal import Goal

ENGINES = ("auto", "aer", "exact", "sampling")
ALGORITHMS = ("two-stage", "qmaxsearch", "qsearch", "qsearch-violation")


@dataclass(frozen=True)
class Settings:
    engine: str
    algorithm: str
    tighten: bool
    budget: int
    bias: float
    order: tuple[int, ...]
    layout: str
    product_bound: str
    threads: int
    cycle_time: float

    def program(self, problem: Problem, goal: Goal) -> Program:
        """The circuits of one QSearch."""
        return compile(
            problem,
            self.layout,
            reference=self.by_problem(goal.reference.tolist()),
            bias=self.bias,
            dead_end=goal.dead_end,
            product_bound=self.product_bound,
            order=self.order,
        )

    def by_problem(self, by_step: list[bool]) -> list[int]:
        """Bits in the order of the steps, put back in the problem's order."""
        bits = [0] * len(by_step)
        for place, bit in zip(self.order, by_step, strict=True):
            bits[place] = int(bit)
        return bits
