"""Exact rows for conditional constraints and for ``!=``, without helper variables."""

from __future__ import annotations

from typing import NamedTuple

from .._support.numbers import Exact, simplest
from .function import Function
from .variable import VariableTable


class Statement(NamedTuple):
    """``function sense bound``, unless ``waiver``, a count that is never negative, is above 0."""

    function: Function
    sense: str
    bound: Exact
    waiver: Function | None = None

    def sides(self, table: VariableTable) -> list[tuple[str, Statement]]:
        """Statements of one row each, with endings for their names."""
        if self.sense != "==" or self.waiver is None:
            return [("", self)]
        low, high = self.function.bounds(table.variables)
        lower, upper = self._replace(sense=">="), self._replace(sense="<=")
        if low >= self.bound:
            return [("", upper)]
        return [("", lower)] if high <= self.bound else [("_lower", lower), ("_upper", upper)]

    def row(self, table: VariableTable) -> tuple[Function, str, Exact]:
        """The one row that says the same."""
        function, sense, bound, waiver = self
        if waiver is None:
            return function, sense, bound
        # The waiver buys just the room that the worst assignment needs. So a waived row cuts no
        # branch, and one that is in force cuts the same branches as without a condition.
        low, high = function.bounds(table.variables)
        room = min(bound - high, 0) if sense == "<=" else max(bound - low, 0)
        return function.plus(waiver, simplest(room)), sense, bound
