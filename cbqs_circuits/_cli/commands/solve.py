"""``cbqs solve``."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import cbqs_circuits as cbqs

from ..circuits import (
    BRANCHING,
    add_branching,
)
from ..options import assignment, given, number
from ..report import Report, fields
from ..source import (
    add_source,
    chosen_problem,
    summary,
)

SUMMARY = "search for the best solution"
_EFFORT = ("oracle_calls", "rounds", "iterations", "samples", "restarts", "cycles")
_TIMES = ("projected_seconds", "seconds")


def add_arguments(command: ArgumentParser) -> None:
    add_source(command)
    add = command.add_argument_group("search").add_argument
    add("--engine", help="auto (default), exact, sampling or aer")
    add("--time-limit", type=float, metavar="SECONDS", help="restart until this time is up")
    add("--target", type=number, metavar="VALUE", help="stop at an objective this good")
    add("--budget", type=int, metavar="N", help="oracle calls to spend without an improvement")
    add("--algorithm", help="two-stage (default), qmaxsearch, qsearch or qsearch-violation")
    add("--tighten", action="store_true", help="add the stage that tightens the inequalities")
    add("--layout", help="whose cycles are counted (default: balanced; narrow on Aer)")
    add("--cycle-time", type=float, metavar="SECONDS", help="for projections (default: 6.5e-9)")
    add("--threads", type=int, metavar="N", help="for sampling (default: one a processor)")
    add("--start", type=assignment, metavar="BITS", help="a starting solution, such as 0110")
    add_branching(add)


def run(options: Namespace) -> Report:
    names = ("engine", "seed", "time_limit", "target", "algorithm", "tighten", "start", "budget")
    settings = given(options, *names, *BRANCHING, "layout", "threads", "cycle_time")
    problem = chosen_problem(options)
    result = cbqs.solve(problem, **settings)
    data = fields(result, "feasible", "objective", "values", "violation", "engine", "stopped")
    data |= fields(result, *_EFFORT, *_TIMES, "layout", "cycle_time")
    data["incumbents"] = [
        fields(incumbent, "objective", "stage", *_EFFORT, *_TIMES)
        for incumbent in result.incumbents
    ]
    return Report(f"{summary(problem)}\n\n{result}", data)
