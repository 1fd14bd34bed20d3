"""Summing many weighted bits in a carry-save tree."""

from __future__ import annotations

import heapq

import numpy as np
from numpy.typing import NDArray

from .._gates.chunk import AND, CCX, CX, Qubits
from .._gates.parts import Builder
from ._adders import LookaheadSum
from ._base import Gate, bits_of, listed

# A bit of a column: the cycle in which it is ready, and its qubit.
_Bit = tuple[int, int]


def write_total(
    out: Builder,
    bits: Qubits,
    places: NDArray[np.intp],
    negative: NDArray[np.bool_],
    total: Qubits,
    *,
    since: int,
) -> None:
    """Write Σ ±2^places[i]·bits[i] into the clean register ``total``, modulo its size.

    All else that came after the mark ``since`` is undone.
    """
    kept = places < len(total)
    bits, places, negative = bits[kept], places[kept], negative[kept]
    # -b = ¬b - 1, so negative bits are flipped, and a constant makes up for it.
    out.x(bits[negative])
    constant = -sum(1 << place for place in places[negative].tolist())
    constant_places = np.flatnonzero(bits_of(constant, len(total)))
    ones = out.take(len(constant_places))
    out.x(ones)
    columns: list[list[_Bit]] = [[] for _ in total]
    for qubit, place in zip([*ones, *bits], [*constant_places, *places], strict=True):
        columns[place].append((0, int(qubit)))
    rows = _two_rows(out, columns)
    with out.computed(since):
        if len(total) > 1:
            out.add(LookaheadSum(len(total) - 1), rows[:-1, 0], rows[:-1, 1], total)
        out.cx(rows[-1], total[-1])


def _two_rows(out: Builder, columns: list[list[_Bit]]) -> Qubits:
    """Compress each column to two qubits, always adding the bits that are ready first."""
    gates: list[Gate] = []
    rows = []
    for place, column in enumerate(columns):
        heapq.heapify(column)
        while len(column) > 2:
            # An odd column starts with a half adder, so that its two latest bits need no adder
            # and no carry ripples along the columns.
            inputs = [heapq.heappop(column) for _ in range(3 - len(column) % 2)]
            carry = int(out.take(1)[0]) if place + 1 < len(columns) else None
            ready = _add_bits(gates, inputs, carry)
            heapq.heappush(column, (ready, inputs[-1][1]))
            if carry is not None:
                columns[place + 1].append((ready - 1, carry))
        rows.append([qubit for _, qubit in column] + out.take(2 - len(column)).tolist())
    out.gates(listed(gates))
    return np.array(rows, np.int32)


def _add_bits(gates: list[Gate], inputs: list[_Bit], carry: int | None) -> int:
    """Leave the sum of two or three bits on the last, and return the cycle when it is ready."""
    ready, partial = inputs[0]
    for (arrival, qubit), mark in zip(inputs[1:], (AND, 0), strict=False):
        if carry is not None:
            gates.append((CCX, carry, partial, qubit, mark))
        gates.append((CX, qubit, partial, -1, 0))
        ready, partial = max(ready, arrival) + 2, qubit
    return ready
