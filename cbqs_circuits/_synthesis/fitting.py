"""Assembling one problem in several layouts, to choose among them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from .._gates.schedule import cycles
from .._model.branching import Rule
from .._model.normal import NormalForm
from .assembly import Assembly
from .layout import Layout
from .ranges import Ranges, analyse


class Fitter:
    """Assembles one problem in the layouts that are asked for, each once."""

    def __init__(self, form: NormalForm, rule: Rule, order: Sequence[int]) -> None:
        self._form, self._rule, self._order = form, rule, order
        self._built: dict[Layout, Assembly] = {}
        self.terms = sum(row.polynomial.size for row in form.all_rows)

    @cached_property
    def ranges(self) -> Ranges:
        return analyse(self._form, self._rule)

    def fitted(self, layout: Layout, max_qubits: int | None = None) -> Assembly:
        """``layout``, using no more than ``max_qubits`` if it can."""
        return layout.fit(self, layout, max_qubits) if layout.fit else self.assemble(layout)

    def assemble(self, layout: Layout) -> Assembly:
        """``layout`` just as it is."""
        if layout not in self._built:
            if layout.checks_all:
                ranges = analyse(self._form, self._rule, check_all=True)
            else:
                ranges = self.ranges
            self._built[layout] = Assembly(ranges, self._rule, self._order, layout)
        return self._built[layout]

    def cycles(self, assembly: Assembly) -> int:
        """The cycles of an iterate whose oracle reads the objective."""
        oracle = assembly.oracle(self.ranges.least_threshold)
        return cycles(assembly.iterate(oracle), assembly.num_qubits)
