"""Multiplying a register by a constant, in place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._gates.chunk import NO_QUBITS, Qubits
from .._gates.parts import Builder
from .._support.errors import check_choice
from .._support.numbers import brief
from ._adders import AddConstant
from ._base import MAX_QUADRATIC_WIDTH, Checked, trailing_zeros, with_control
from ._fourier import FourierTransform, ladder, ladder_angles
from ._logic import gated


@dataclass(frozen=True)
class Scale(Checked):
    """|v⟩ → |v·numerator/denominator⟩ in place, where that is an integer below 2^width.

    Registers: ``control`` if ``controlled``, and the unsigned ``value``. Both constants are
    positive. Powers of two are cyclic shifts, and the odd part is a multiplication modulo a power
    of two, in O(n²) gates. ``method="fourier"`` needs no work qubits and O(n) cycles, or
    O(n log n) under a control; "ripple" and "temporary" use only X, CX and Toffoli gates, in
    the adders of those names.

    >>> Scale(5, 3, 2).apply(10), Scale(5, 3, 2).accepts(7)
    ((15,), False)
    """

    width: int
    numerator: int
    denominator: int = 1
    controlled: bool = False
    method: str = "fourier"

    name = "scale"
    kind = "multiplier"

    def __post_init__(self) -> None:
        self._check_width(limit=MAX_QUADRATIC_WIDTH)
        self._check_integer("numerator", 1)
        self._check_integer("denominator", 1)
        self._check_flags("controlled")
        check_choice("method", self.method, ("fourier", "ripple", "temporary"))

    @property
    def registers(self) -> dict[str, int]:
        return with_control(self.controlled, value=self.width)

    def accepts(self, *values: int) -> bool:
        *control, value = values
        scaled, rest = divmod(value * self.numerator, self.denominator)
        return not all(control) or (rest == 0 and scaled < 1 << self.width)

    def apply(self, *values: int) -> tuple[int, ...]:
        *control, value = values
        return *control, value * self.numerator // self.denominator if all(control) else value

    @property
    def _operand(self) -> str:
        return brief(self.numerator) + f"/{brief(self.denominator)}" * (self.denominator != 1)

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        control, value = registers[0] if self.controlled else NO_QUBITS, registers[-1]
        up, down = trailing_zeros(self.numerator), trailing_zeros(self.denominator)
        # The Fourier state has this period, so one bit more than the register's fixes its sign.
        period = 2 << self.width
        factor = (self.numerator >> up) * pow(self.denominator >> down, -1, period) % period
        _shift(out, control, value, min(up - down, 0))
        if factor != 1 and self.method == "fourier":
            _fourier_multiply(out, control, value, factor)
        elif factor != 1:
            _ripple_multiply(out, control, value, factor, self.method)
        _shift(out, control, value, max(up - down, 0))


def _shift(out: Builder, control: Qubits, value: Qubits, places: int) -> None:
    """Move each bit up by ``places``, cyclically: reverse the whole, then its two parts."""
    if cut := places % len(value):
        for part in (value, value[:cut], value[cut:]):
            half = len(part) // 2
            left, right = part[:half], part[::-1][:half]
            out.cx(left, right)
            if len(control):
                out.ccx(control, right, left)
            else:
                out.cx(right, left)
            out.cx(left, right)


def _ripple_multiply(out: Builder, control: Qubits, value: Qubits, factor: int, carry: str) -> None:
    """Bit k is worth 2ᵏ·factor: itself, and factor // 2 added to the bits above it."""
    for k in reversed(range(len(value) - 1)):
        higher = value[k + 1 :]
        if addend := (factor >> 1) % (1 << len(higher)):
            with gated(out, control, value[k : k + 1]) as bit:
                out.add(AddConstant(len(higher), addend, True, carry), bit, higher)


def _fourier_multiply(out: Builder, control: Qubits, value: Qubits, factor: int) -> None:
    """Transform with all angles scaled, which gives the transform of the product, and undo that."""
    width = len(value)
    scaled = ladder_angles(factor, width)
    # A qubit's own bit turns it by π, not by π·factor: a sign, if they differ by an odd 2π.
    if factor % 4 == 3 and len(control):
        out.h(value)
        out.cx(control, value)
        out.h(value)
    elif factor % 4 == 3:
        out.z(value)
    out.z(value[1:])
    if len(control):
        plain = ladder_angles(1, width)
        _switched_ladder(out, control, value, (plain + scaled) / 2, (plain - scaled) / 2)
    else:
        out.gates(ladder(value, scaled))
    out.add(FourierTransform(width, exact=False), value, inverted=True)
    out.z(value[1:])


def _switched_ladder(
    out: Builder,
    control: Qubits,
    value: Qubits,
    mean: NDArray[np.float64],
    offset: NDArray[np.float64],
) -> None:
    """A ladder with the angles mean + offset where ``control`` is 0, and mean - offset elsewhere.

    Rotations between two flips of their target are negated. A bit must finish both passes as a
    control before it turns, so one sandwich for each target would take O(n²) cycles. Halving the
    register lets a whole half share its passes.
    """
    if len(value) < 2:
        return
    half = len(value) // 2
    _switched_ladder(out, control, value[half:], mean, offset)
    lower, upper = np.divmod(np.arange(half * (len(value) - half))[::-1], len(value) - half)
    upper += half
    for angles in (mean, offset):
        turns = angles[upper - lower]
        used = np.abs(turns) > 0
        out.cry(turns[used], value[lower[used]], value[upper[used]])
        out.cx(control, value[half:][::-1])
    _switched_ladder(out, control, value[:half], mean, offset)
