"""What the readers of models in memory share. Those models hold doubles, and have no lines."""

from __future__ import annotations

import math
from typing import Any

from ..._support.errors import ModelError
from ..._support.numbers import exact
from ..draft.batch import Sum
from ..draft.draft import Draft, DraftRow
from ..text.source import SOLVER_INFINITY, Bound

SENSES = {"LE": "<=", "GE": ">=", "EQ": "=="}


def new_draft(name: str = "") -> Draft:
    return Draft(lambda place, message: ModelError(message), name)


def bound(value: Any, infinity: float = SOLVER_INFINITY) -> Bound:
    """A variable's bound, which the libraries take for infinite from 1e20 up."""
    if abs(value) >= infinity:
        return math.inf if value > 0 else -math.inf
    return exact(value)


def add_row(draft: Draft, name: str | None, terms: Sum, sides: dict[str, Any]) -> None:
    """Add a row, with its sides by their senses."""
    row = DraftRow(name, 0, terms)
    for sense, side in sides.items():
        row.restrict(sense, bound(side, math.inf))
    draft.rows.append(row)
    if any(abs(side) >= SOLVER_INFINITY for side in sides.values()):
        draft.vast_rows.append(row)
