"""Adders whose carries are temporary ANDs, so that clearing them is free (Gidney 2018)."""

from __future__ import annotations

from collections.abc import Sequence

from .._gates.chunk import AND, CCX, CX, UNDO_AND, Chunk, Qubits, X
from .._gates.parts import Builder
from ._base import Gate, listed

#: Bits of an addend that need no qubit.
ONE, ZERO = -1, -2


def temporary_add(out: Builder, a: Sequence[int], b: Qubits) -> None:
    """b += a, with n - 1 paid Toffolis of 2n - 3, on n - 2 work qubits.

    ``a`` is only read, so a qubit may stand in it many times. It may be shorter than ``b``, and
    its lowest bit is not ``ZERO``.
    """
    gates, bits = _Gates(), b.tolist()
    a = [*a, *[ZERO] * (len(b) - len(a))]
    # Adding 1 to the lowest bit carries that bit itself.
    own = bits[:1] if a[0] == ONE and len(b) > 2 else []
    carries = [ZERO, *own, *out.take(max(len(b) - 2 - len(own), 0)).tolist(), bits[-1]]
    places = list(zip(a, bits[:-1], carries, carries[1:], strict=False))[len(own) :]
    for place in places:
        gates.carry(*place, mark=0 if place[-1] == bits[-1] else AND)
    gates.flip(bits[-1], a[-1])
    for addend, bit, carry, following in reversed(places):
        if following != bits[-1]:
            gates.clear(addend, bit, carry, following)
        gates.flip(carry, addend)
        gates.flip(bit, addend if carry == ZERO else carry)
    for bit in own:
        gates.flip(bit, ONE)
    out.gates(gates.chunk())


def controlled_temporary_add(out: Builder, control: int, a: Qubits, b: Qubits) -> None:
    """b += a where ``control`` is 1, with at most len(a) + len(b) paid Toffolis.

    The carries are those of the plain sum. Only the bits of the sum, and the carry that leaves
    ``a`` behind, are controlled.
    """
    carries = [ZERO, *out.take(min(len(a), len(b) - 1)).tolist()]
    places = list(zip(a.tolist(), b.tolist(), carries, carries[1:], strict=False))
    rising, falling = _Gates(), _Gates()
    for place in places:
        rising.carry(*place, mark=AND)
    out.gates(rising.chunk())
    upper, start = b[len(places) :], out.mark()
    if len(upper) > 1:
        both = out.take(1)
        out.and_(control, carries[-1], both)
        with out.computed(start):
            temporary_add(out, both.tolist(), upper)
    else:
        if len(a) == len(b):
            out.cx(a[-1], carries[-1])
        with out.computed(start):
            out.ccx(control, carries[-1], upper)
    for addend, bit, carry, following in reversed(places):
        falling.clear(addend, bit, carry, following)
        falling.flip(bit, ZERO if carry == ZERO else addend)
        falling.flip(bit, control, addend if carry == ZERO else carry)
        falling.flip(carry, addend)
    out.gates(falling.chunk())


class _Gates:
    """Gates listed one by one, folded where a qubit is ``ONE`` or ``ZERO``."""

    def __init__(self) -> None:
        self._rows: list[Gate] = []

    def flip(self, target: int, first: int, second: int = ONE, mark: float = 0) -> None:
        if ZERO not in (target, first, second):
            first, second = (second, first) if first == ONE else (first, second)
            op = X if first == ONE else CX if second == ONE else CCX
            self._rows.append((op, target, first, second, mark if op == CCX else 0))

    def carry(self, addend: int, bit: int, carry: int, following: int, mark: float) -> None:
        """The majority is a ⊕ (a ⊕ b)(a ⊕ c). Unless c is ``ZERO``, b and c stay so changed."""
        if carry == ZERO:
            self.flip(following, addend, bit, mark)
        else:
            self.flip(bit, addend)
            self.flip(carry, addend)
            self.flip(following, bit, carry, mark)
            self.flip(following, addend)

    def clear(self, addend: int, bit: int, carry: int, following: int) -> None:
        if carry == ZERO:
            self.flip(following, addend, bit, UNDO_AND)
        else:
            self.flip(following, addend)
            self.flip(following, bit, carry, UNDO_AND)

    def chunk(self) -> Chunk:
        return listed(self._rows)
