"""The timed runs that the second and third figures share, gathered by instance."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..campaign import Record, Run
from .annealing import annealer_run
from .command import Options, add_cycle_time, parser_for, positive, results, solver_runs
from .estimates import projected_seconds
from .search import PRICINGS, cycles_run, search_run
from .solvers import SOLVERS
from .supervision import solver_run

#: The clocks on which our incumbents are timed: three projections, and the sampler's real one.
CLOCKS = {
    "formula": "projected, paper's formula",
    "balanced": "projected, balanced circuits",
    "shallow": "projected, shallow circuits",
    "sampler": "our classical sampler",
}


@dataclass(frozen=True)
class Race:
    """Every method's results on one instance."""

    size: int
    search: dict[str, Any]
    cycles: dict[str, int]
    solvers: dict[str, dict[str, Any]]
    cycle_time: float
    annealer: dict[str, Any] | None = None

    def seconds(self, clock: str) -> NDArray[np.float64]:
        """The time of each of our incumbents on one of the ``CLOCKS``."""
        if clock not in PRICINGS:
            return np.array(self.search["seconds"])
        calls = self.search["oracle_calls"]
        return np.array([projected_seconds(c, self.cycles[clock], self.cycle_time) for c in calls])

    def seconds_to_reach(self, objectives: Sequence[int], clock: str) -> NDArray[np.float64]:
        """When we first hold a solution at least as good as each; infinite if we never do."""
        first = np.searchsorted(self.search["objective"], objectives)
        return np.append(self.seconds(clock), np.inf)[first]


def race_parser(description: str | None, time_limit: float) -> argparse.ArgumentParser:
    parser = parser_for(description, time_limit)
    add = parser.add_argument
    add("--solvers", nargs="*", choices=SOLVERS, default=list(SOLVERS), help="those to try")
    add("--annealing-share", type=positive, default=0.1, help="of the time limit, for the annealer")
    add_cycle_time(parser)
    return parser


def race_runs(options: Options, instances: Sequence[tuple[int, int]]) -> list[Run]:
    limits = {"time_limit": options.time_limit, "threads": options.threads}
    annealing = {"time_limit": round(options.time_limit * options.annealing_share, 6)}
    return [
        *(Run(cycles_run, seed, {"n": n}) for n, seed in instances),
        *(Run(search_run, seed, {"n": n, **limits}) for n, seed in instances),
        *(Run(annealer_run, seed, {"n": n, **annealing}) for n, seed in instances),
        *solver_runs(options, options.solvers, instances),
    ]


def gather(records: Sequence[Record], cycle_time: float) -> list[Race]:
    """A race for each instance that our search solved and whose circuits are counted."""
    cycles, annealer = results(records, cycles_run), results(records, annealer_run)
    solvers = {name: results(records, solver_run, solver=name, warm=False) for name in SOLVERS}
    return [
        Race(
            key[0],
            search,
            cycles[key],
            {name: runs[key] for name, runs in solvers.items() if key in runs},
            cycle_time,
            annealer.get(key),
        )
        for key, search in sorted(results(records, search_run).items())
        if key in cycles and search["objective"]
    ]
