"""Spending spare qubits on lanes and benches."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

from ..arithmetic import AddRegister
from .assembly import Assembly
from .costs import dense_costs, lane_width
from .fitting import Fitter
from .layout import Layout
from .ranges import Ranges

# Rough cycles that steer the choice of lanes and benches; no reported figure rests on them.
_DECISION, _ROW, _LANE_TURN = 30, 60, 200
MOST_BENCHES = 64


@dataclass(frozen=True)
class Filling:
    """Fills ``per_bit`` qubits a bit, and ``spare`` more, with lanes and benches."""

    per_bit: int
    spare: int

    def budget(self, size: int) -> int:
        return self.per_bit * size + self.spare

    def __call__(self, fitter: Fitter, bare: Layout, max_qubits: int | None) -> Assembly:
        budget = self.budget(fitter.ranges.size)
        return filled(fitter, bare, min(budget, max_qubits or budget))


def filled(fitter: Fitter, bare: Layout, budget: int) -> Assembly:
    """Plan from estimated sizes, and plan again with less if the real circuit is too wide."""
    plan, aim = _Planner(fitter.ranges), budget
    while True:
        layout = plan.layout(bare, aim)
        assembly = fitter.assemble(layout)
        if assembly.num_qubits <= budget or layout == bare:
            return assembly
        aim -= assembly.num_qubits - budget


def spreading(fitter: Fitter, bare: Layout, max_qubits: int | None) -> Assembly:
    """For a layout that is told how many qubits it may fill."""
    if max_qubits is not None:
        assembly = fitter.assemble(replace(bare, qubits=max_qubits))
        if assembly.num_qubits <= max_qubits:
            return assembly
    return fitter.assemble(bare)


class _Planner:
    """Shares spare qubits between lanes, which hide loading, and benches, which hide adding."""

    def __init__(self, ranges: Ranges) -> None:
        kept = ranges.rows if ranges.beating else [*ranges.rows, ranges.objective]
        rows = [row for row in kept if row.steps]
        dense = [(row, value, dense_costs(row, value)) for row in rows for value in (0, 1)]
        widths = [lane_width(*costs) for costs in dense if costs[2]]
        self._terms = sorted(cost.size for _, _, costs in dense for cost in costs.values())
        self._lane = sum(widths)
        self._rows = max(Counter(t for row in rows for t in row.steps).values(), default=1)
        widest = max((row.width for row in rows), default=1)
        source = min(max(widths, default=widest), widest)
        self._bench = AddRegister(source, widest, controlled=True).work + source // 2 + 2
        # The last term stands for the dead-end counter and the decision's flags.
        self._fixed = ranges.size + sum(row.width for row in rows) + 2 * ranges.size.bit_length()

    def layout(self, bare: Layout, qubits: int) -> Layout:
        options = [bare]
        for benches in range(1, min(self._rows, MOST_BENCHES) + 1):
            spare = qubits - self._fixed - benches * self._bench
            if spare >= 0:
                options.append(replace(bare, lanes=self._lanes(spare, benches), benches=benches))
        return min(options, key=self._period)

    def _lanes(self, spare: int, benches: int) -> int:
        if not self._terms:
            return 0
        useful = math.ceil(1.5 * (self._terms[-1] + _LANE_TURN) / self._adding(benches))
        return min(spare // self._lane, useful)

    def _adding(self, benches: int) -> int:
        return _DECISION + _ROW * math.ceil(self._rows / benches)

    def _period(self, layout: Layout) -> float:
        """Estimated cycles a step, summed over a sample of the dense steps."""
        adding = self._adding(layout.benches)
        sample = self._terms[:: len(self._terms) // 16 + 1] or [-_LANE_TURN]
        return sum(max(adding, (terms + _LANE_TURN) / (layout.lanes or 0.5)) for terms in sample)
