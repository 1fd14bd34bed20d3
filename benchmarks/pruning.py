"""What pruning by the objective saves on the way to the optimum.

Run as ``python -m benchmarks.pruning [FOLDER]``. Each search runs on the exact engine until it has
the optimum, once with ``beat=False`` and once with ``beat=True``. A figure is a mean over seeds,
and the circuits of every threshold are counted. ``FOLDER`` adds the public files that it lists.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import networkx as nx
import numpy as np

import cbqs_circuits as cbqs
from cbqs_circuits._support.tables import Table

from .orders import banded_equalities, knapsack
from .quality import listed

SEARCHES: dict[str, dict[str, Any]] = {
    "two-stage, no bias": {"algorithm": "two-stage", "bias": 0, "budget": 10**5},
    "two-stage": {"algorithm": "two-stage", "budget": 10**5},
    "iterated": {"algorithm": "iterated", "time_limit": 60},
}
LEAST_BITS, MOST_BITS = 15, 17


def problems(folder: Path | None) -> Iterator[tuple[str, cbqs.Problem]]:
    random = np.random.default_rng(0)
    yield "knapsack", knapsack(16, random)
    yield "independent set", cbqs.problems.independent_set(nx.random_regular_graph(3, 16, seed=0))
    yield "banded equalities", banded_equalities(16, random)
    yield "paper_benchmark(14)", cbqs.problems.paper_benchmark(14)
    for name, problem, _ in listed(folder) if folder else ():
        if LEAST_BITS <= problem.num_bits <= MOST_BITS:
            yield name, problem


def effort(problem: cbqs.Problem, seeds: int, **options: Any) -> tuple[float, float]:
    """Mean oracle calls and cycles."""
    runs = [cbqs.solve(problem, "exact", seed, **options) for seed in range(seeds)]
    if any(run.stopped != "target" for run in runs):
        raise AssertionError("a search ended before the optimum")
    return mean(run.oracle_calls for run in runs), mean(run.cycles for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    rows = []
    for name, problem in problems(options.folder):
        optimum = cbqs.solve(problem, "exact", bias=0, budget=10**6).objective
        for search, settings in SEARCHES.items():
            calls, cycles = zip(
                *(
                    effort(problem, options.seeds, target=optimum, beat=beat, **settings)
                    for beat in (False, True)
                ),
                strict=True,
            )
            saving = round(cycles[0] / cycles[1], 1) if cycles[1] else ""
            rows.append((name, search, *map(round, calls + cycles), saving))
    header = ("problem", "search", "calls", "with beat", "cycles", "with beat", "saving")
    print(Table("Work to the optimum", header, rows).text())


if __name__ == "__main__":
    main()
