"""The engine that emulates a round of j iterates by up to 4j² + 1 classical samples."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..._model.normal import NormalForm
from ..clock import Clock
from ..evaluation import Bits
from ..samplers import dense
from ..samplers.randomness import NO_HIT, Scan, gap_scale
from ..samplers.sparse import SparseSampler
from ..settings import Settings
from .goal import Goal

# A batch is long enough to be worth waking threads for, and short enough to heed Ctrl-C.
_BATCH_SECONDS = 0.02
_SHARED_SECONDS = 0.0003
_FIRST_BATCH = 8


class SamplingEngine:
    """Each QSearch reads one stream of samples of G, up to its first marked one.

    Batches and threads only decide how soon that sample is found, never which it is.
    """

    def __init__(
        self, form: NormalForm, settings: Settings, random: np.random.Generator, clock: Clock
    ) -> None:
        self._random, self._clock, self._threads = random, clock, settings.threads
        self._sampler = (
            dense.DenseSampler(form)
            if dense.suits(form)
            else SparseSampler(form, settings.product_bound)
        )
        self._scan = Scan(0, gap_scale(settings.bias), False, 0, 0, 1)
        # Its threads start on first use, and end when the engine is dropped.
        self._pool = ThreadPoolExecutor(self._threads)
        self.samples = 0
        self._sampler.aim(np.zeros(form.size, bool), None)
        with clock.paused():
            self._sampler.scan(self._scan, np.full(1, NO_HIT), 0)

    def aim(self, goal: Goal) -> None:
        self._sampler.aim(goal.reference, goal.threshold)
        key = int(self._random.integers(2**63))
        self._scan = self._scan._replace(key=key, by_violation=goal.by_violation)
        self._used = self._scanned = 0
        self._hit: tuple[int, Bits] | None = None
        self._batch, self._shared = _FIRST_BATCH, False

    def measure(self, iterations: int) -> Bits | None:
        end = self._used + 4 * iterations**2 + 1
        while self._hit is None and self._scanned < end:
            self._use(self._scanned)
            self._clock.check()
            self._scan_batch()
        if self._hit is None or self._hit[0] >= end:
            self._use(end)
            return None
        (number, bits), self._hit = self._hit, None
        self._use(number + 1)
        self._scanned = number + 1
        return bits

    def _use(self, end: int) -> None:
        self.samples += end - self._used
        self._used = end

    def _scan_batch(self) -> None:
        threads = self._threads if self._shared else 1
        first, stop = self._scanned, self._scanned + self._batch * threads
        hits = np.full(threads, NO_HIT)

        def share(thread: int) -> Bits:
            scan = self._scan._replace(first=first + thread, stop=stop, stride=threads)
            return self._sampler.scan(scan, hits, thread)

        before = time.perf_counter()
        others = [self._pool.submit(share, thread) for thread in range(1, threads)]
        found = [share(0), *(other.result() for other in others)]
        seconds = max(time.perf_counter() - before, 1e-6)
        if hits.min() < NO_HIT:
            self._hit = int(hits.min()), found[hits.argmin()]
            return
        self._scanned = stop
        self._shared = self._shared or seconds > _SHARED_SECONDS
        self._batch = max(1, int(self._batch * min(4, _BATCH_SECONDS / seconds)))
