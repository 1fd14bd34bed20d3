"""CBQS across problem classes: its circuits, its oracle calls, and its time against solvers."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from ..campaign import Run
from ..paper.command import Options, add_cycle_time, parser_for, produce
from .cases import sources
from .report import report
from .runs import circuits_run, search_run, solver_run
from .solvers import SOLVERS


def plan(options: Options) -> list[Run]:
    limits = {"time_limit": options.time_limit, "threads": options.threads}
    tasks = [
        (circuits_run, {}),
        *((search_run, {"algorithm": name, **limits}) for name in ("two-stage", "iterated")),
        *((solver_run, {"solver": name, **limits}) for name in SOLVERS),
    ]
    return [
        Run(task, 0, {"source": source, **given})
        for source in sources(options.folder)
        if not options.only or any(part in source["name"] for part in options.only)
        for task, given in tasks
    ]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for(__doc__, time_limit=3)
    add_cycle_time(parser)
    add = parser.add_argument
    add("--folder", default="../shared/problems", help="public files and their index.json")
    add("--only", nargs="+", metavar="TEXT", help="take the problems with this in their names")
    return produce("classes", parser.parse_args(arguments), plan, report)


if __name__ == "__main__":
    sys.exit(main())
