"""The warning that a search without a time limit may take long."""

from __future__ import annotations

import itertools
import warnings

from .algorithms.run import most_iterations
from .settings import Settings

_MANY_SAMPLES = 10**7
# Samples a second on one thread, from sparse rows on a slow host to dense ones on a fast host.
_SLOW, _FAST = 10**5, 2 * 10**6
_UNITS = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))


def failed_samples(budget: int) -> float:
    """About how many samples a QSearch draws before it gives up."""
    calls = samples = 0.0
    for most in map(most_iterations, itertools.count(1)):
        calls += most + 2
        samples += 2 * (most + 1) * (2 * most + 1) / 3 + 1
        if calls >= budget:
            break
    return samples


def warn_if_long(settings: Settings) -> None:
    """The paper's searches end with a failed QSearch, which takes most of their time."""
    samples = failed_samples(settings.budget)
    if settings.engine == "sampling" and samples > _MANY_SAMPLES:
        least, most = (_span(samples / rate / settings.threads) for rate in (_FAST, _SLOW))
        warnings.warn(
            f"with no time limit, this search may run for {least} to {most}: it gives up only "
            f"after about {samples:.0e} samples with no improvement. Set a time limit or a smaller "
            "budget, or press Ctrl-C for the best solution so far",
            stacklevel=3,
        )


def _span(seconds: float) -> str:
    name, length = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{max(2, round(seconds / length)):,} {name}"
