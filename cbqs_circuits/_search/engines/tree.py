"""The whole branching tree of a small problem, as tables with one axis for each bit.

Bit t is axis -(t + 1), so a flattened table is indexed by Σ xₜ·2ᵗ. A table has length 1 along
the bits on which it does not depend, which keeps sparse rows and early steps cheap.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.branching import Rule, initial_slack, step_costs
from ..._model.limits import check_limit
from ..._model.normal import NormalForm, Product, Row
from ..._model.polynomial import Monomial, Polynomial, weight_type
from ..evaluation import Bits, is_wide, reach

Table = NDArray[Any]

MAX_BITS = 26
# Beyond 64 bits each entry is a Python integer, several times larger and slower.
MAX_WIDE_BITS = 24


def leaf_number(bits: Iterable[Any]) -> int:
    return sum(int(bit) << t for t, bit in enumerate(bits))


def leaf_bits(leaf: int, size: int) -> Bits:
    return (leaf >> np.arange(size) & 1).astype(bool)


class Tree:
    """Which values fit at each node, and each leaf's score and violation.

    ``check`` is called between the long steps.
    """

    def __init__(
        self, form: NormalForm, product_bound: str, check: Callable[[], None] = lambda: None
    ) -> None:
        limit = MAX_WIDE_BITS if is_wide(form) else MAX_BITS
        check_limit("bits for the exact distribution (sample instead)", form.size, limit)
        self._form, self._adaptive, self._check = form, product_bound == "adaptive", check
        self._shape = (2,) * form.size
        rooms = defaultdict(list)
        for row in form.rows:
            for decided, room in self._rooms(row):
                rooms[decided].append(room >= 0)
        #: Entry t: whether the first t bits fit every row.
        self._alive = [self._constant(True, bool)]
        for decided in range(form.size + 1):
            self._alive.append(reduce(np.logical_and, [*rooms.pop(decided, ()), self._alive[-1]]))
        del self._alive[0]

    @cached_property
    def feasible(self) -> Table:
        return self._flat(self._alive[-1])

    @cached_property
    def scores(self) -> Table:
        return self._flat(self._slack(self._form.objective))

    @cached_property
    def violations(self) -> Table:
        total = self._constant(0, weight_type(reach(*self._form.rows)))
        for row in sorted(self._form.rows, key=lambda row: max(step_costs(row), default=0)):
            total = total + np.minimum(self._slack(row), 0)
        return self._flat(total)

    def choices(self, dead_end: str) -> tuple[Table, Table]:
        """For each leaf: whether a path reaches it, and the mask of its freely chosen bits."""
        reached, free = self._constant(True, bool), self._constant(0, np.uint32)
        for t, alive in enumerate(self._alive[1:]):
            self._check()
            axis = -1 - t
            zero, one = (np.take(alive, [end], axis) for end in (0, -1))
            chosen = zero == one if dead_end == "branch" else zero & one
            reached = reached & (chosen | (self._bit(t) == one))
            free = free | chosen.astype(np.uint32) << t
        return self._flat(reached), self._flat(free)

    def _rooms(self, row: Row) -> Iterator[tuple[int, Table]]:
        """Each number of decided bits at which the row's room changes, with that room."""
        dtype = weight_type(reach(row))
        slack = self._constant(initial_slack(row), dtype)
        yield 0, self._less_bounds(slack, row, 0)
        for t, costs in step_costs(row).items():
            self._check()
            of_zero, of_one = (self._values(cost, dtype) for cost in costs)
            slack = slack - np.where(self._bit(t), of_one, of_zero)
            yield t + 1, self._less_bounds(slack, row, t + 1)

    def _slack(self, row: Row) -> Table:
        self._check()
        slack = self._values(-row.polynomial, weight_type(reach(row)))
        return self._less_bounds(slack, row, self._form.size)

    def _less_bounds(self, slack: Table, row: Row, decided: int) -> Table:
        for product in row.products:
            slack = slack - self._bound(product, decided, slack.dtype)
        return slack

    def _bound(self, product: Product, decided: int, dtype: Any) -> Table:
        """``branching.lower_bound`` at every node of one level."""
        settled = self._constant(product.coefficient, dtype)
        low = high = self._constant(1, dtype)
        for factor in sorted(product.factors, key=lambda factor: factor.bits[-1]):
            on, off = self._constant(factor.on, dtype), self._constant(factor.off, dtype)
            seen = [self._bit(t) for t in factor.bits if t < decided]
            if len(seen) == len(factor.bits):
                settled = settled * np.where(reduce(np.logical_and, seen), on, off)
                continue
            if self._adaptive and seen:
                on = np.where(reduce(np.logical_and, seen), on, off)
            ends = (low * on, low * off, high * on, high * off)
            low, high = reduce(np.minimum, ends), reduce(np.maximum, ends)
        return settled if low is high else np.minimum(settled * low, settled * high)

    def _values(self, polynomial: Polynomial, dtype: Any) -> Table:
        return self._sum([((), polynomial.constant), *polynomial.items()], dtype)

    def _sum(self, terms: list[tuple[Monomial, int]], dtype: Any) -> Table:
        """Horner's scheme by last bit, so that the table doubles only once for each bit."""
        total = self._constant(sum(weight for bits, weight in terms if not bits), dtype)
        by_last = defaultdict(list)
        for bits, weight in terms:
            if bits:
                by_last[bits[-1]].append((bits[:-1], weight))
        for t in sorted(by_last):
            with_bit = total + self._sum(by_last[t], dtype)
            total = np.concatenate(np.broadcast_arrays(total, with_bit), axis=-1 - t)
        return total

    def _bit(self, t: int) -> Table:
        return np.array([False, True]).reshape((1,) * (self._form.size - t) + (2,) + (1,) * t)

    def _constant(self, value: int, dtype: Any) -> Table:
        # The spare first axis keeps this an array when there are no bits.
        return np.full((1,) * (self._form.size + 1), value, dtype)

    def _flat(self, table: Table) -> Table:
        return np.broadcast_to(table, (1, *self._shape)).reshape(-1)


def path_probabilities(leaves: Table, free: Table, rule: Rule) -> NDArray[np.float64]:
    """The probability of each of the reachable ``leaves``, whose free choices are ``free``."""
    size = len(rule.reference)
    leave, follow = sorted(rule.free_chances(0)) if size else (1.0, 1.0)
    departures = (leaves ^ np.uint32(leaf_number(rule.reference))) & free
    powers = np.arange(size + 1)
    left = (leave**powers)[np.bitwise_count(departures)]
    return left * (follow**powers)[np.bitwise_count(free ^ departures)]
