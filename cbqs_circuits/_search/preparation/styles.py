"""The styles of the QSearches: random at first, then mostly like those that have worked."""

from __future__ import annotations

import math
import random
from collections import defaultdict, deque
from typing import Any

from .leaning import Style

_REMEMBERED, _REUSED = 12, 0.6


class Styles:
    """Each budget has its own memory for the search by violation and for that by objective."""

    def __init__(self, size: int, seed: int) -> None:
        self._size = size
        #: For single numbers, which NumPy draws several times more slowly.
        self.random = random.Random(seed)
        self._worked: dict[tuple[bool, int], deque[Style]] = defaultdict(deque)

    def draw(self, violated: bool, budget: int, wide: bool = False) -> Style:
        """With ``wide``, now and then one that hardly leans, for optima that nothing leads to."""
        fresh, worked = self._fresh(violated), self._worked[violated, budget]
        if wide and self._at_times(0.2):
            return fresh._replace(
                flips=self.between(4, 32), spread_of_zeros=None, window=self._size
            )
        if len(worked) < 3 or not self._at_times(_REUSED):
            return fresh
        parts: list[Any] = list(self.random.choice(worked))
        changed = self.random.randrange(len(parts) - 1)
        parts[changed] = fresh[changed]
        return Style(*parts)._replace(place=fresh.place)

    def remember(self, violated: bool, budget: int, style: Style) -> None:
        worked = self._worked[violated, budget]
        worked.append(style)
        if len(worked) > _REMEMBERED:
            worked.popleft()

    def between(self, low: float, high: float) -> float:
        """A number whose logarithm is uniform."""
        return low * math.pow(high / low, self.random.random())

    def _fresh(self, violated: bool) -> Style:
        uniform = self.random.random
        penalty = self.between(2, 40) if violated else self.between(0.2, 4)
        penalty *= self._at_times(0.75 if violated else 0.5)
        markup = math.exp(self.random.gauss(0, 0.2) * uniform() ** 2)
        return Style(
            flips=self.between(2, 10),
            markup=0 if self._at_times(0.5 if penalty else 0.15) else markup,
            penalty=penalty,
            spread_of_zeros=None if self._at_times(0.1) else uniform(),
            spread_of_ones=uniform(),
            derives=self._at_times(0.7),
            window=int(self.between(12, 100)) if self._at_times(0.25) else self._size,
            place=uniform(),
        )

    def _at_times(self, chance: float) -> bool:
        return self.random.random() < chance
