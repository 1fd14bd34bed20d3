"""The phase oracles S_F and the reflection S_0."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._gates.chunk import Qubits
from .._gates.parts import Builder, Part, Workspace
from ..arithmetic import FourierAddConstant, LessThan
from .accumulator import Accumulator, write_constant
from .logic import Condition, Logic, Wire, is_zero
from .preparation import Preparation
from .ranges import signed_width

# Up to this many bits, S_0 is one tree. Beyond, it goes in groups to keep the work near √n.
_ONE_TREE = 32


class Oracles:
    """Builds the routines that stand between G and G†, on G's work qubits.

    Creating it adds work qubits until each routine fits for every threshold.
    """

    def __init__(self, preparation: Preparation) -> None:
        self._preparation, self._style = preparation, preparation.layout.style
        numbering = preparation.numbering
        work = np.arange(preparation.first_work, numbering.count, dtype=np.int32)
        self._workspace = Workspace(work, numbering)
        self.objective(preparation.ranges.least_threshold)
        self.objective(None)
        self.violation(self._fixed_violation() - 1)
        self.reflection()
        self.work = self._workspace.qubits
        self._workspace = Workspace(self.work)

    def objective(self, to_beat: int | None) -> list[Part]:
        """Phase -1 on the feasible assignments whose score is above ``to_beat``."""
        preparation, logic = self._preparation, self._logic()
        ranges = preparation.ranges.objective
        if preparation.ranges.doomed or (to_beat is not None and to_beat >= ranges.greatest):
            return []
        better: Condition = True
        if to_beat is not None and to_beat >= preparation.ranges.least_threshold:
            better = self._above(logic.out, to_beat)
        with logic.out.computed(0):
            logic.negate_phase([*self._feasible(), better], 0)
        return logic.out.parts

    def violation(self, to_beat: int) -> list[Part]:
        """Phase -1 on the assignments whose negative slacks sum to more than ``to_beat``."""
        preparation, logic = self._preparation, self._logic()
        out, to_beat = logic.out, to_beat - self._fixed_violation()
        rows = [] if preparation.ranges.always_feasible else preparation.rows
        least = sum(row.ranges.least for row in rows)
        better: Condition = to_beat < least
        if least <= to_beat < 0:
            register = out.take(signed_width(least, -least - 1))
            total = Accumulator(register, self._style, fourier=self._style.rotates)
            total.start(out, -to_beat - 1)
            for row in rows:
                slack = row.slack.qubits
                total.add_register(out, slack[:-1], +1, Wire(int(slack[-1])))
                total.add_constant(out, -1 << len(slack) - 1, Wire(int(slack[-1])))
            total.to_binary(out)
            better = Wire(int(register[-1]), 0)
        with out.computed(0):
            logic.negate_phase([better], 0)
        return out.parts

    def reflection(self) -> list[Part]:
        """2|0⟩⟨0| - 1 on the bits."""
        logic, bits = self._logic(), self._preparation.registers["bits"]
        zeros = is_zero(bits)
        if len(bits) > _ONE_TREE and not self._style.thrifty:
            size = 2 * math.isqrt(len(bits))
            zeros = [logic.all_of(zeros[k : k + size]) for k in range(0, len(bits), size)]
        with logic.out.computed(0):
            logic.negate_phase(zeros, 0)
        logic.negate_phase([], 0)
        return logic.out.parts

    def _logic(self) -> Logic:
        self._workspace.held = 0
        return Logic(Builder(self._workspace), self._style.thrifty)

    def _fixed_violation(self) -> int:
        """The violation of the rows that have no variables."""
        return sum(row.initial for row in self._preparation.ranges.rows if not row.steps)

    def _feasible(self) -> list[Condition]:
        preparation = self._preparation
        if preparation.ranges.pruned:
            return is_zero(preparation.dead_ends)
        return is_zero(row.slack.qubits[-1] for row in preparation.rows)

    def _above(self, out: Builder, to_beat: int) -> Condition:
        preparation = self._preparation
        if preparation.ranges.beating:
            margin = preparation.rows[-1].slack.qubits
            to_beat -= preparation.ranges.beats + 1
            if not preparation.layout.objective_in_oracle:
                return _exceeds(out, margin, to_beat)
            if preparation.ranges.pruned:
                # The margin of a feasible path is not negative, so this cannot wrap.
                out.add(FourierAddConstant(len(margin), -to_beat - 1), margin)
                return Wire(int(margin[-1]), 0)
        if preparation.objective:
            return _exceeds(out, preparation.objective.slack.qubits, to_beat)
        ranges = preparation.ranges.objective
        spread = ranges.greatest - ranges.least
        register = out.take(signed_width(-spread, spread - 1))
        shifted = replace(ranges, initial=ranges.initial - to_beat - 1)
        row = preparation.row_circuit(shifted, register, out.take, {})
        for t in ranges.steps:
            with row.step(out, t, int(preparation.bits[t]), out.workspace):
                pass
        return Wire(int(register[-1]), 0)


def _exceeds(out: Builder, score: Qubits, to_beat: int) -> Condition:
    bound, flag = out.take(len(score)), out.take(1)
    # Against a register, the comparison has one shape whatever the threshold.
    write_constant(out, bound, to_beat)
    out.add(LessThan(len(score), signed=True), bound, score, flag)
    return Wire(int(flag[0]))
