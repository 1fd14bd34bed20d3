"""The paper's search loops, written once over three engines."""

from .exact_distribution import Distribution, distribution
from .result import Incumbent, SearchResult
from .solving import solve

__all__ = ["Distribution", "Incumbent", "SearchResult", "distribution", "solve"]
