"""Scheduling gates into cycles, each as early as its qubits allow."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel
from .chunk import NAMES, Chunk
from .parts import Part
from .stream import stream

Counts = NDArray[np.int64]


def schedule(chunk: Chunk, front: Counts, counts: Counts, end: int) -> int:
    """Advance ``front``, each qubit's last busy cycle, and ``counts``, the gates by opcode.

    Returns the last cycle of any gate, or ``end`` if that is later.
    """
    return _schedule(chunk.ops, chunk.qubits, front, counts, end)


def cycles(part: Part, num_qubits: int) -> int:
    """The depth of ``part``."""
    front, counts, end = np.zeros(num_qubits, np.int64), np.zeros(len(NAMES), np.int64), 0
    for chunk in stream(part):
        end = schedule(chunk, front, counts, end)
    return end


@kernel
def _schedule(
    ops: NDArray[np.uint8], qubits: NDArray[np.int32], front: Counts, counts: Counts, end: int
) -> int:
    for i in range(len(ops)):
        # An absent control stands in as the target. Unsigned indices need no wrap-around check.
        target = np.uint32(qubits[i, 0])
        first = target if qubits[i, 1] < 0 else np.uint32(qubits[i, 1])
        second = target if qubits[i, 2] < 0 else np.uint32(qubits[i, 2])
        cycle = max(front[target], front[first], front[second]) + 1
        front[target] = front[first] = front[second] = cycle
        counts[ops[i]] += 1
        end = max(end, cycle)
    return end
