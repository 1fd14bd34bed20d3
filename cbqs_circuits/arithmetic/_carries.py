"""The carry circuits inside adders and comparators."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .._gates.chunk import AND, CCX, UNDO_AND, Chunk, Qubits
from .._gates.parts import Builder


def look_ahead(
    out: Builder, propagate: Qubits, generate: Qubits, live: int, *, last_only: bool = False
) -> None:
    """Turn ``generate[i]`` into the carry out of position i, in logarithmic depth.

    ``live`` has a bit set for each position that may generate a carry. The last qubit is never
    read, so it may hold anything. With ``last_only`` all the others end as they began.
    """
    if len(generate) > 1:
        gates, work = _network(len(generate), live, last_only)
        with out.scope():
            out.gates(gates.moved(np.concatenate([propagate, generate, out.take(work)])))


@lru_cache(maxsize=256)
def _network(size: int, live: int, last_only: bool) -> tuple[Chunk, int]:
    """Toffolis on [propagate, generate, work], and the number of work qubits.

    This is Brent and Kung's prefix tree with the last carry at its root, so that one comes first.
    """
    spans: list[tuple[int, int, int]] = []
    up: list[tuple[int, int, int]] = []
    down: list[tuple[int, int, int]] = []

    def visit(low: int, high: int) -> int:
        """Return the qubit that says whether a carry passes through positions low to high - 1."""
        if high - low == 1:
            return low
        middle = low + (1 << (high - low - 1).bit_length() - 1)
        lower, upper = visit(low, middle), visit(middle, high)
        if live >> low & (1 << middle - low) - 1:
            up.append((size + high - 1, upper, size + middle - 1))
        if low == 0:
            return -1
        down.append((size + middle - 1, lower, size + low - 1))
        spans.append((2 * size + len(spans), lower, upper))
        return spans[-1][0]

    visit(0, size)
    if last_only:
        down = [gate for gate in up if gate[0] != 2 * size - 1]
    gates = np.array(spans + up + down[::-1] + spans[::-1]).reshape(-1, 3)
    marks = np.repeat([AND, 0, UNDO_AND], [len(spans), len(up) + len(down), len(spans)])
    return Chunk.of(CCX, gates[:, 0], gates[:, 1], gates[:, 2], marks), len(spans)


def lookahead_subtract(out: Builder, a: Qubits, b: Qubits) -> None:
    """b -= a, where ``a`` may be shorter. The top bit is final about a quarter of the way through.

    The borrows of b - a are the carries of ¬b + a, and also those of (b - a) + a, which clear them.
    """
    low, top = b[:-1], b[-1:]
    shared = min(len(a), len(low))
    borrows = np.concatenate([out.take(max(len(low) - 1, 0)), top])[: len(low)]
    out.x(low)
    marks = np.where(borrows[:shared] == top, 0, AND)
    out.gates(Chunk.of(CCX, borrows[:shared], a[:shared], low[:shared], marks))
    out.cx(a[:shared], low[:shared])
    if len(a) == len(b):
        out.cx(a[-1], top)
    look_ahead(out, low, borrows, (1 << shared) - 1)
    out.cx(borrows[:-1], low[1:])
    _clear_borrows(out, a[: len(borrows[:-1])], low, borrows[:-1])


def _clear_borrows(out: Builder, a: Qubits, low: Qubits, borrows: Qubits) -> None:
    """Turn ``low`` from ¬(b - a) into b - a, and uncompute the carries of adding ``a`` to it."""
    # Nothing reads whether position 0 propagates. Elsewhere ¬a does the flip, which saves a cycle.
    inner = slice(1, max(len(a), 1))
    out.x(np.concatenate([low[:1], a[inner], low[inner.stop :]]))
    out.cx(a[inner], low[inner])
    out.x(a[inner])
    carrying = Builder(out.workspace)
    carrying.and_(a, low[: len(a)], borrows[: len(a)])
    carrying.cx(a[inner], low[inner])
    look_ahead(carrying, low[:-1], borrows, (1 << len(a)) - 1)
    out.undo(carrying.parts)


def ripple_add(out: Builder, a: Qubits, b: Qubits) -> None:
    """b += a on n bits each, with 2n - 3 Toffolis and one work qubit."""
    if len(b) <= 2:
        out.ccx(a[:-1], b[:-1], b[1:])
        out.cx(a, b)
        return
    inner = slice(1, len(b) - 1)
    # wires[i - 1] holds aᵢ ⊕ carryᵢ; the last carry lands on the top bit itself.
    wires = np.concatenate([out.take(1), a[1:-2]])
    out.cx(a[1:], b[1:])
    out.and_(a[0], b[0], wires[0])
    out.cx(a[inner], wires)
    out.cx(a[-2], b[-1])
    out.ccx(wires, b[inner], np.concatenate([wires[1:], b[-1:]]))
    out.cx(wires, b[inner])
    # With w on the wire and p = aᵢ ⊕ bᵢ, bᵢ now holds w ⊕ p, and w·p = w·¬(w ⊕ p).
    passed = b[1:-2]
    out.x(passed)
    out.ccx(wires[-2::-1], passed[::-1], wires[:0:-1])
    out.x(passed)
    out.cx(a[inner][::-1], wires[::-1])
    out.undo_and(a[0], b[0], wires[0])
    out.cx(a[:-1], b[:-1])


def controlled_ripple_add(out: Builder, control: Qubits, a: Qubits, b: Qubits) -> None:
    """b += a where ``control`` is 1, with 3n - 2 Toffolis: only the sum bits are controlled."""
    if len(b) == 1:
        out.ccx(control, a, b)
        return
    # For i ≥ 1, wires[i] holds aᵢ ⊕ carryᵢ, which is what bᵢ must change by.
    wires = np.concatenate([a[:1], out.take(1), a[1:-1]])
    start = out.mark()
    out.cx(a[1:-1], b[1:-1])
    out.cx(a[1:], wires[1:])
    with out.computed(start):
        out.ccx(wires[:-1], b[:-1], wires[1:])
        steps = np.empty((len(b), 2, 3), np.int32)
        steps[:, 0] = np.column_stack([np.repeat(control, len(b)), wires, b])
        steps[1:, 1] = np.column_stack([wires[:-1], b[:-1], wires[1:]])
        # From the top down: write a sum bit, then clear the carry into it.
        out.ccx(*steps[::-1].reshape(-1, 3)[:-1].T)
