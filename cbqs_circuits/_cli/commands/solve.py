"""``cbqs solve``."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

import cbqs_circuits as cbqs

from ..circuits import (
    BRANCHING,
    add_branching,
)
from ..options import assignment, given, number
from ..report import Report
from ..source import (
    add_source,
    chosen_problem,
    summary,
)

SUMMARY = "search for the best solution"


def add_arguments(command: ArgumentParser) -> None:
    add_source(command)
    add = command.add_argument_group("search").add_argument
    add("--engine", help="auto (default), exact, sampling, paths or aer")
    add("--time-limit", type=float, metavar="SECONDS", help="search until this time is up")
    add("--target", type=number, metavar="VALUE", help="stop at an objective this good")
    add("--budget", type=int, metavar="N", help="oracle calls to spend without an improvement")
    add(
        "--algorithm",
        help="iterated (default with a time limit), two-stage (default without), qmaxsearch, "
        "qsearch or qsearch-violation",
    )
    add("--beat", action=BooleanOptionalAction, help="prune by the objective to beat, or never")
    add("--runs", type=int, metavar="N", help="independent runs, one after another (default: 1)")
    add("--tighten", action="store_true", help="add the stage that tightens the inequalities")
    add("--layout", help="whose cycles are counted (default: balanced; the narrowest on Aer)")
    add("--cycle-time", type=float, metavar="SECONDS", help="for projections (default: 6.5e-9)")
    add("--threads", type=int, metavar="N", help="for sampling (default: one a processor)")
    add("--start", type=assignment, metavar="BITS", help="a starting solution, such as 0110")
    add_branching(add)


def run(options: Namespace) -> Report:
    names = ("engine", "seed", "time_limit", "target", "algorithm", "tighten", "start", "budget")
    settings = given(options, *names, *BRANCHING, "layout", "threads", "cycle_time", "beat", "runs")
    problem = chosen_problem(options)
    result = cbqs.solve(problem, **settings)
    return Report(f"{summary(problem)}\n\n{result}", result.to_dict())
