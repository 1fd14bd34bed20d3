"""A problem made ready for one engine."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.branching import initial_slack, lower_bound
from ..._model.normal import NormalForm
from ..._model.problem import Problem
from ..._support.numbers import Exact
from ..clock import Clock
from ..evaluation import Evaluator
from ..settings import Settings
from .aer import AerEngine
from .exact import ExactEngine
from .goal import Engine, Goal
from .sampling import SamplingEngine


class Instance:
    """``form`` is the normal form of ``problem``, with its bits in the order of the steps."""

    def __init__(
        self,
        problem: Problem,
        form: NormalForm,
        settings: Settings,
        random: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.problem, self.form = problem, form
        self.point = Evaluator(form).point
        self._context = settings, random, clock
        objective = form.objective
        self.has_objective = bool(objective.polynomial.groups or objective.products)
        least = sum(lower_bound(product, [], "fixed") for product in objective.products)
        self._ceiling = initial_slack(objective) - least

    @cached_property
    def engine(self) -> Engine:
        name = self._context[0].engine
        if name == "aer":
            return AerEngine(self.problem, self.form, *self._context)
        return (ExactEngine if name == "exact" else SamplingEngine)(self.form, *self._context)

    @property
    def samples(self) -> int:
        return self.engine.samples if "engine" in vars(self) else 0

    def counted_threshold(self, goal: Goal) -> Exact | None:
        """The goal's threshold for an oracle, kept below the one that would leave it empty."""
        if not goal.by_violation and goal.threshold is not None:
            goal = goal._replace(threshold=min(goal.threshold, self._ceiling - 1))
        return goal.in_units_of(self.form)
