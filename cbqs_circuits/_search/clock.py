"""Real time: the limit on it, and the bar that shows it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._support.progress import progress_bar


class Stop(Exception):
    """Ends the search at once. Its argument is the reason."""


class Clock:
    """Counts the seconds of one search, and stops it when ``limit`` is up."""

    def __init__(self, limit: float | None, *, shown: bool = True) -> None:
        self.limit = limit
        #: The part of ``seconds`` that went into classical preparation.
        self.preparation_seconds = 0.0
        self._start = time.perf_counter()
        self._bar = progress_bar("searching", limit, "s")
        if not shown:
            self._bar.close()
        gauge = "" if limit is None else "{percentage:3.0f}%|{bar}| "
        self._bar.bar_format = "{desc}: " + gauge + "{elapsed}{postfix}"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def check(self) -> None:
        """Call this often: it moves the bar, and raises ``Stop`` when time is up."""
        seconds = self.seconds
        if self.limit is not None and seconds >= self.limit:
            raise Stop("time limit")
        if not self._bar.disable:
            self._bar.update(seconds - self._bar.n)

    def show(self, status: str) -> None:
        self._bar.set_postfix_str(status, refresh=False)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out work that is done once a process, such as loading the kernels."""
        before = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - before

    @contextmanager
    def preparing(self) -> Iterator[None]:
        """Count this work as classical preparation."""
        before = self.seconds
        try:
            yield
        finally:
            self.preparation_seconds += self.seconds - before

    def close(self) -> None:
        self._bar.close()
