"""Independent runs, here or on an executor, reported as one search."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._support.errors import CBQSError, OptionError
from .._support.progress import progress_bar
from .algorithms.run import Callback
from .clock import Clock
from .cycles import Usage
from .result import Incumbent, SearchResult
from .task import Task

_Effort = TypeVar("_Effort", Incumbent, SearchResult)

_SUMMED = ("samples", "searches", "restarts", "preparation_seconds")
_FINAL = ("target", "found", "interrupt", "callback")


def independent_runs(
    task: Task,
    seed: int | None,
    runs: int,
    executor: Executor | None,
    clock: Clock,
    callback: Callback | None,
) -> SearchResult:
    """The runs are charged as if each began where the last ended, so the executor changes no count.

    The first has the seed itself, and so is the run that ``solve`` makes alone.
    """
    root = np.random.SeedSequence(seed)
    seeds = [root, *root.spawn(runs - 1)]
    total: SearchResult | None = None
    with closing(_results(task, seeds, executor, clock.limit)) as results:
        try:
            for result in results:
                seen = len(total.incumbents) if total else 0
                total = _joined(total, result, task) if total else result
                for place, incumbent in enumerate(total.incumbents[seen:], seen):
                    if callback and callback(incumbent) is True:
                        kept, closest = total.incumbents[: place + 1], incumbent.values.copy()
                        total = replace(total, stopped="callback", incumbents=kept, closest=closest)
                        break
                if total.stopped in _FINAL:
                    break
        except KeyboardInterrupt:
            if total is None:
                raise
            total = replace(total, stopped="interrupt")
    assert total is not None
    preparation = total.preparation_seconds + clock.preparation_seconds
    return replace(total, seconds=clock.seconds, preparation_seconds=preparation)


def _results(
    task: Task, seeds: Sequence[Any], executor: Executor | None, limit: float | None
) -> Generator[SearchResult, None, None]:
    futures: list[Future[SearchResult]] = []
    with progress_bar("searching", len(seeds), "run") as bar:
        try:
            if executor is not None:
                futures.extend(executor.submit(task.run_apart, seed, limit) for seed in seeds)
            for place, seed in enumerate(seeds):
                yield futures[place].result() if futures else task.run_apart(seed, limit)
                bar.update()
        except CBQSError:
            raise
        except Exception as error:
            if executor is None or isinstance(error, AssertionError):
                raise
            cause = f"{type(error).__name__}: {error}"
            raise OptionError(f"the executor could not carry out a run ({cause})") from error
        finally:
            for future in futures:
                future.cancel()


def _joined(total: SearchResult, later: SearchResult, task: Task) -> SearchResult:
    """``total`` followed by one more run."""
    total._meter.include(later._meter)
    incumbents = list(total.incumbents)
    for incumbent in later.incumbents:
        last = incumbents[-1] if incumbents else None
        if last is None or (incumbent.objective - last.objective) * task.form.unit > 0:
            seconds = max(incumbent.seconds, last.seconds if last else 0)
            incumbents.append(replace(_after(total, incumbent), seconds=seconds))
    wins = later.violation > total.violation or len(incumbents) > len(total.incumbents)
    closer = later if wins else total
    return replace(
        _after(total, later),
        incumbents=incumbents,
        closest=closer.closest,
        violation=closer.violation,
        runs=total.runs + 1,
    )


def _after(before: SearchResult, effort: _Effort) -> _Effort:
    """``effort``, with the work of ``before`` added."""
    usage: dict[Hashable, Usage] = dict(before._usage)
    for key, (rounds, iterations) in effort._usage.items():
        earlier = usage.get(key, Usage())
        usage[key] = Usage(earlier.rounds + rounds, earlier.iterations + iterations)
    sums = {name: getattr(before, name) + getattr(effort, name) for name in _SUMMED}
    return replace(effort, _usage=usage, _meter=before._meter, **sums)
