"""Bounds beyond which a step back harms neither the objective nor any row.

They cut solutions off, but never all the optimal ones.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..._support.numbers import Exact
from ..text.source import Bound
from .batch import Sum
from .draft import Column, Draft
from .implied import LARGEST
from .sums import scaled, span, term_span

# Each pass reads every term, and a chain of rows takes a pass for each link.
_BUDGET = 1_000_000


def close_dominated(draft: Draft, kept: Mapping[tuple[int, int], Exact]) -> bool:
    """Close what open sides can be closed, and say whether there were any.

    The side of column i in a direction, 1 or -1, is never moved inside ``kept[i, direction]``.
    """
    columns = draft.columns
    parts: list[tuple[Sum, Exact | None]] = [(cost(draft), None)]
    parts += [(scaled(r.terms, sign), limit) for r in draft.rows for sign, limit in r.sides()]
    closed, work = False, 0
    while work < _BUDGET:
        # As distances in the side's direction, so that both sides are treated alike.
        reach = {side: _start(columns, side, kept) for side in open_sides(columns)}
        opened = {i for i, _ in reach}
        parts = [part for part in parts if any(i in opened for m in part[0] for i in m)]
        for terms, limit in parts:
            work += len(terms)
            for side, needed in _needs(terms, limit, reach, columns):
                reach[side] = max(reach[side], needed)
        found = {side: far for side, far in reach.items() if far < LARGEST}
        for (i, direction), far in found.items():
            far = max(far, _start(columns, (i, direction), kept))
            far = 0 if far == -math.inf else far
            columns[i].restrict("<=" if direction > 0 else ">=", direction * far)
        if not found:
            break
        closed = True
    return closed


def cost(draft: Draft) -> Sum:
    """The objective, as something to minimise."""
    return scaled(draft.objective, -1 if draft.sense == "max" else 1)


def open_sides(columns: Sequence[Column]) -> list[tuple[int, int]]:
    """Each column and direction in which there is no bound."""
    return [
        (i, direction)
        for i, column in enumerate(columns)
        for direction, bound in ((-1, column.lower), (1, column.upper))
        if isinstance(bound, float)
    ]


def _start(
    columns: Sequence[Column], side: tuple[int, int], kept: Mapping[tuple[int, int], Exact]
) -> Bound:
    i, direction = side
    opposite = columns[i].lower if direction > 0 else -columns[i].upper
    return max(opposite, direction * kept[side]) if side in kept else opposite


def _needs(
    terms: Sum, limit: Exact | None, sides: Mapping[tuple[int, int], Bound], columns: list[Column]
) -> Iterator[tuple[tuple[int, int], Bound]]:
    """How far each side must reach for the row ``terms <= limit``, or for the cost."""
    tops = {m: term_span(m, w, columns)[1] for m, w in terms.items()}
    endless = sum(isinstance(top, float) for top in tops.values())
    total = sum(top for top in tops.values() if not isinstance(top, float))
    holding = defaultdict(list)
    for monomial in terms:
        for i in set(monomial):
            holding[i].append(monomial)
    for i, monomials in holding.items():
        for direction in (-1, 1):
            if (i, direction) not in sides:
                continue
            own = [top for m in monomials if not isinstance(top := tops[m], float)]
            is_bounded = endless == len(monomials) - len(own)
            excess = total - sum(own) - limit if is_bounded and limit is not None else None
            part = {m: terms[m] * direction ** m.count(i) for m in monomials}
            yield (i, direction), _need(part, i, excess, columns)


def _need(part: Sum, i: int, excess: Exact | None, columns: list[Column]) -> Bound:
    """A value of y, column i, down to which y may fall without making ``part`` do harm.

    It does none while it falls too, or while ``part + excess`` stays at most 0.
    """
    square = part.pop((i, i), 0)
    if any(monomial.count(i) > 1 for monomial in part) or square < 0:
        return math.inf
    slope: Sum = defaultdict(int)
    for monomial, weight in part.items():
        slope[tuple(j for j in monomial if j != i)] += weight
    least, most = span(slope, columns)
    if square:
        # The step from y to y - 1 saves at least square (2y - 1) + least.
        return math.inf if isinstance(least, float) else -((least - square) // (2 * square)) - 1
    if least >= 0:
        return -math.inf
    if excess is None or isinstance(most, float) or most >= 0:
        return math.inf
    enough = -(excess // most)
    return enough if least == most else max(enough, 0)
