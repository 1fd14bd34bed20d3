"""QSearch, QSearchViolation, QMaxSearch and the two-stage search."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..._model.normal import NormalForm, normal_form
from ..._model.problem import Problem
from ..._support.numbers import Exact, number_text
from ..clock import Clock, Stop
from ..cycles import Meter, Usage
from ..engines.choice import Instance
from ..engines.goal import Goal
from ..evaluation import Bits, Point
from ..result import Incumbent, SearchResult
from ..settings import Settings
from .tightening import tightening

# The paper's d: how fast the range of iterates grows from round to round.
_GROWTH = Fraction(6, 5)


class Search:
    """One call of ``solve``. Every reference follows the last assignment that was found."""

    def __init__(
        self,
        problem: Problem,
        form: NormalForm,
        settings: Settings,
        clock: Clock,
        seed: int | None,
        target: Exact | None,
        callback: Callable[[Incumbent], object] | None,
    ) -> None:
        self._settings, self._clock, self._callback = settings, clock, callback
        self._random = np.random.default_rng(seed)
        self._main = Instance(problem, form, settings, self._random, clock)
        self._tight: Instance | None = None
        self._enough = math.inf if target is None else target / form.unit
        self._meter = Meter(settings)
        self._usage: dict[str, Usage] = {}
        self._incumbents: list[Incumbent] = []
        self._closest: Point | None = None
        self._restarts = 0

    def run(self, start: Bits) -> SearchResult:
        first = self._main.point(start)
        try:
            self._offer(first, "start")
            stopped = self._search(first)
        except Stop as stop:
            stopped = stop.args[0]
        except KeyboardInterrupt:
            stopped = "interrupt"
        return self._result(stopped, self._closest or first)

    def _search(self, start: Point) -> str:
        """Run the chosen algorithm, and say why it ended."""
        if not len(start.bits):
            return "budget" if start.violation else "found"
        if self._settings.algorithm == "qsearch":
            return "found" if self._better(self._main, start) else "budget"
        if self._settings.algorithm == "qsearch-violation":
            return "found" if not start.violation or self._less_violated(start) else "budget"
        self._maximise(start)
        while self._clock.limit is not None:
            self._restarts += 1
            fresh = self._main.point(self._random.random(len(start.bits)) < 0.5)
            self._offer(fresh, "start")
            self._maximise(fresh)
        return "budget"

    def _maximise(self, point: Point) -> None:
        """QMaxSearch, after a search by violation if there are two stages."""
        by_violation = self._settings.algorithm == "two-stage"
        while point.violation:
            found = self._less_violated(point) if by_violation else self._better(self._main, point)
            if found is None:
                return
            point = found
        if self._settings.tighten:
            point = self._tightened(point)
        if not self._main.has_objective:
            raise Stop("found")
        while found := self._better(self._main, point):
            point = found

    def _tightened(self, point: Point) -> Point:
        """Use up the inequalities' room. The score there is minus the room, so 0 is the best."""
        if self._tight is None:
            problem = tightening(self._main.problem)
            form = normal_form(problem).reordered(self._settings.order)
            self._tight = Instance(problem, form, self._settings, self._random, self._clock)
        tight = self._tight
        point = tight.point(point.bits)
        while tight.has_objective and point.score and (found := self._better(tight, point)):
            point = found
        return self._main.point(point.bits)

    def _less_violated(self, point: Point) -> Point | None:
        """QSearchViolation."""
        return self._qsearch(self._main, Goal(point.bits, point.violation, True), "violation")

    def _better(self, instance: Instance, point: Point) -> Point | None:
        """QSearch for a feasible assignment that beats ``point``, as any does if it is not."""
        if point.violation:
            return self._qsearch(instance, Goal(point.bits, None), "feasibility")
        stage = "objective" if instance is self._main else "tightening"
        return self._qsearch(instance, Goal(point.bits, point.score), stage)

    def _qsearch(self, instance: Instance, goal: Goal, stage: str) -> Point | None:
        """Rounds of growing length, until one finds a marked assignment or the budget is spent."""
        self._clock.check()
        self._meter.begin(stage, instance.problem, goal, instance.counted_threshold(goal))
        instance.engine.aim(goal)
        calls = 0
        for level in itertools.count(1):
            iterations = int(self._random.integers(1, math.ceil(_GROWTH**level), endpoint=True))
            bits = instance.engine.measure(iterations)
            before = self._usage.get(stage, Usage())
            self._usage[stage] = Usage(before.rounds + 1, before.iterations + iterations)
            if bits is not None and goal.marks(point := instance.point(bits)):
                self._offer(point if instance is self._main else self._main.point(bits), stage)
                return point
            calls += 2 * iterations + 1
            if calls >= self._settings.budget:
                break
            self._clock.check()
        return None

    def _offer(self, point: Point, stage: str) -> None:
        """Keep ``point`` if it is the best so far, over all stages and restarts."""
        best = self._closest
        if best and (point.violation, point.score) <= (best.violation, best.score):
            return
        if point.violation:
            self._closest = point
            self._clock.show(f"violation {number_text(point.violation)}")
            return
        incumbent = Incumbent(
            objective=self._main.form.value_of(point.score),
            stage=stage,
            _problem=self._main.problem,
            _by_step=point.bits.tobytes(),
            **self._effort(),
        )
        self._incumbents.append(incumbent)
        self._closest = point
        self._clock.show(f"best {number_text(incumbent.objective)}")
        if self._callback and self._callback(incumbent) is True:
            raise Stop("callback")
        if point.score >= self._enough:
            raise Stop("target")

    def _effort(self) -> dict[str, Any]:
        return {
            "samples": self._main.samples + (self._tight.samples if self._tight else 0),
            "seconds": self._clock.seconds,
            "restarts": self._restarts,
            "_usage": dict(self._usage),
            "_meter": self._meter,
        }

    def _result(self, stopped: str, closest: Point) -> SearchResult:
        effort, problem = self._effort(), self._main.problem
        if self._incumbents:
            best = self._incumbents[-1]
            values, violation = dict(best.values), 0
            # The steps so far were evaluated by their differences. This is from scratch.
            by_step: Any = np.frombuffer(best._by_step, bool)
            if self._main.form.violation(by_step) or problem.evaluate(best.bits) != best.objective:
                raise AssertionError("the best solution failed its second evaluation")
        else:
            values = problem.decode(self._settings.by_problem(closest.bits.tolist()))
            violation = closest.violation
        return SearchResult(
            engine=self._settings.engine,
            stopped=stopped,
            incumbents=self._incumbents,
            closest=values,
            violation=violation,
            **effort,
        )
