"""The entry to the search: its options, their checks and their defaults."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from .._backends.counting.resources import CYCLE_TIME
from .._model.branching import PRODUCT_BOUNDS, default_bias
from .._model.normal import NormalForm, normal_form
from .._model.ordering import bit_order
from .._model.problem import Assignment, Problem
from .._support.errors import OptionError, check_choice, check_integer, check_real, check_type
from .._support.numbers import checked_level
from .._synthesis.layouts import LAYOUTS
from .algorithms.run import Search
from .clock import Clock
from .engines import choice
from .evaluation import is_wide
from .result import Incumbent, SearchResult
from .settings import ALGORITHMS, ENGINES, Settings

# Up to these sizes the whole tree takes less time than one QSearch's samples.
_AUTO_EXACT_BITS, _AUTO_EXACT_WIDE_BITS = 20, 16
_MAX_BUDGET = 10**15
_DEFAULT_THREADS, _MAX_THREADS = 8, 256


def solve(
    problem: Problem,
    engine: str = "auto",
    seed: int | None = 0,
    time_limit: float | None = None,
    target: Any = None,
    *,
    algorithm: str = "two-stage",
    tighten: bool = False,
    start: Assignment | None = None,
    budget: int | None = None,
    bias: float | None = None,
    callback: Callable[[Incumbent], object] | None = None,
    order: str | Sequence[int] = "given",
    layout: str | None = None,
    product_bound: str = "fixed",
    threads: int | None = None,
    cycle_time: float = CYCLE_TIME,
    sampler: Any = None,
    pass_manager: Any = None,
) -> SearchResult:
    """Run the paper's quantum search, simulated. Ctrl-C returns the best solution so far.

    Args:
        problem: What to solve.
        engine: "aer" runs the circuits, "exact" applies the law of amplification to the whole
            branching tree, and "sampling" is the paper's classical emulation for any size.
            "auto" is "exact" for small problems and "sampling" for the rest.
        seed: Fixes the run, on any number of threads. ``None`` gives a new run each time.
        time_limit: Real seconds. Until they are up, the search restarts from random references.
        target: Stop at an objective at least this good.
        algorithm: "two-stage" reduces the violation and then improves the objective, and
            "qmaxsearch" accepts only feasible assignments. "qsearch" and "qsearch-violation"
            are one search each, for an assignment that is better or less violated than ``start``.
        tighten: Once feasible, first minimise the room left in the inequalities.
        start: The first reference, as bits or a dict of values. The default is all zeros.
        budget: Oracle calls after which one QSearch gives up. The default is (n / 4)² + 1200.
        bias: As in ``compile``. The default is n / 4.
        callback: Called with each ``Incumbent``. Returning ``True`` stops the search.
        order: As in ``compile``.
        layout: Whose cycles are counted. The default is "balanced", and "narrow" on Aer.
        product_bound: As in ``compile``.
        threads: For sampling. The default is one for each processor, up to 8.
        cycle_time: The seconds a cycle that projections assume.
        sampler: A Qiskit ``SamplerV2`` that runs every round's circuit.
        pass_manager: Transpiles each circuit before ``sampler`` gets it.

    >>> problem = Problem()
    >>> x = problem.binaries("x", 3)
    >>> problem.maximize([4, 3, 2] @ x)
    >>> problem.add_constraint([3, 2, 2] @ x <= 4)
    >>> result = solve(problem)
    >>> result.objective, result.values, result.engine
    (5, {'x[0]': 0, 'x[1]': 1, 'x[2]': 1}, 'exact')
    """
    check_type("problem", problem, Problem)
    _check_choices(engine, algorithm, tighten, layout, product_bound)
    seed = None if seed is None else check_integer("seed", seed, 0)
    limit = None if time_limit is None else check_real("time_limit", time_limit)
    target = checked_level("target", target)
    if callback is not None and not callable(callback):
        raise OptionError(f"callback must be a function, not {callback!r}")
    size = problem.num_bits
    first = np.zeros(size, bool) if start is None else np.array(problem.encode(start), bool)
    with closing(Clock(limit)) as clock:
        form = normal_form(problem)
        settings = Settings(
            engine=engine,
            algorithm=algorithm,
            tighten=tighten,
            budget=_budget(budget, size),
            bias=default_bias(size) if bias is None else check_real("bias", bias),
            order=bit_order(form, order),
            layout=layout or "auto",
            product_bound=product_bound,
            threads=_threads(threads),
            cycle_time=check_real("cycle_time", cycle_time, positive=True),
            sampler=sampler,
            pass_manager=pass_manager,
        )
        form = form.reordered(settings.order)
        settings = getattr(choice, "settled", _settled)(problem, form, settings, clock)
        search = Search(problem._snapshot(), form, settings, clock, seed, target, callback)
        return search.run(first[list(settings.order)])


def _check_choices(
    engine: str, algorithm: str, tighten: bool, layout: str | None, product_bound: str
) -> None:
    check_choice("engine", engine, ENGINES)
    check_choice("algorithm", algorithm, ALGORITHMS)
    check_choice("tighten", tighten, (False, True))
    check_choice("layout", layout, (None, *LAYOUTS))
    check_choice("product_bound", product_bound, PRODUCT_BOUNDS)
    if tighten and algorithm.startswith("qsearch"):
        raise OptionError(f"tighten adds a stage, but algorithm={algorithm!r} is a single search")


def _settled(problem: Problem, form: NormalForm, settings: Settings, clock: Clock) -> Settings:
    engine = _automatic_engine(form) if settings.engine == "auto" else settings.engine
    default = "narrow" if engine == "aer" else "balanced"
    layout = default if settings.layout == "auto" else settings.layout
    return replace(settings, engine=engine, layout=layout)


def _automatic_engine(form: NormalForm) -> str:
    if form.size > _AUTO_EXACT_BITS or (form.size > _AUTO_EXACT_WIDE_BITS and is_wide(form)):
        return "sampling"
    return "exact"


def _budget(budget: int | None, size: int) -> int:
    if budget is None:
        return -(-(size**2) // 16) + 1200
    return check_integer("budget", budget, 1, _MAX_BUDGET)


def _threads(threads: int | None) -> int:
    if threads is not None:
        return check_integer("threads", threads, 1, _MAX_THREADS)
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, _DEFAULT_THREADS)
