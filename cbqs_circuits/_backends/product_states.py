"""What a gate does on a path: the one meaning behind ``verify`` and the simulator.

On a path, each qubit is Ry(angle)|0⟩, and the path has one phase. A gate acts on many paths at
once. A qubit that is 0 or 1 on all of them takes one bit a path, 64 to a word. A rotated qubit
takes one *turn* a path: its angle as a whole number with 2⁶⁴ for the period 4π, so that sums wrap
by themselves, and a rotation and its inverse cancel exactly.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._gates.chunk import CCX, CRY, RY, H, P, Z
from .._support.jit import kernel

Words = NDArray[np.uint64]
Flags = NDArray[np.bool_]

#: The angle of one unit of a turn.
UNIT = 4 * math.pi / 2.0**64
# Rows after those of the qubits. An absent control, -1, finds the row that is 1 on all paths.
LIVE, SIGN, _SPARE = -1, -2, -3
PHASE, _MASK = -1, -2
# Why ``run_gates`` stopped.
DONE, ROTATED, NOT_CLEAN, NOT_CLEARED = range(4)

_ZERO, _ONE, _PI_BIT, _SIGN_BIT = (np.uint64(k) for k in (0, 1, 62, 63))
_PI, _HALF_PI = np.uint64(1 << 62), np.uint64(1 << 61)
_NO_MASK = -2


class ProductStates(NamedTuple):
    """Qubit q is in ``turns[q]`` if ``rotated[q]``, and in ``planes[q]`` if not.

    A path's phase is ``turns[PHASE]``, and -1 more where ``planes[SIGN]`` is set.
    """

    planes: Words
    turns: Words
    rotated: Flags

    @staticmethod
    def zeros(paths: int, num_qubits: int) -> ProductStates:
        planes = np.zeros((num_qubits + 3, (paths + 63) // 64), np.uint64)
        planes.view(np.uint8)[LIVE, : (paths + 7) // 8] = np.packbits(
            np.ones(paths, bool), bitorder="little"
        )
        turns = np.zeros((num_qubits + 2, paths), np.uint64)
        return ProductStates(planes, turns, np.zeros(num_qubits + 1, bool))


@kernel
def run_gates(
    ops: NDArray[np.uint8],
    qubits: NDArray[np.int32],
    angles: NDArray[np.float64],
    settled: Flags,
    planes: Words,
    turns: Words,
    rotated: Flags,
    tolerance: np.uint64,
    check_marks: bool,
) -> tuple[int, int, int]:
    """Apply gates until one would entangle. Returns how many ran, why it stopped, and the qubit.

    A rotated qubit that is read must be 0 or 1 within ``tolerance``, on every path. So must the
    target of rotation i just after it, where ``settled`` is long enough and ``settled[i]``.
    """
    masked = _NO_MASK
    for i in range(len(ops)):
        op, target = ops[i], np.int64(qubits[i, 0])
        first, second = np.int64(qubits[i, 1]), np.int64(qubits[i, 2])
        if op == P:
            # A phase gate reads its own qubit as the other gates read their controls.
            first, target = target, PHASE
        if rotated[first] and not settle(planes, turns, rotated, first, tolerance):
            return i, ROTATED, first
        if rotated[second] and not settle(planes, turns, rotated, second, tolerance):
            return i, ROTATED, second
        if target == masked and op != P:
            masked = _NO_MASK
        if op == CRY or op == RY or op == P or op == H:  # noqa: SIM109
            if op != P and not rotated[target]:
                unsettle(planes, turns, rotated, target)
            if op == H:
                for path in range(turns.shape[1]):
                    turns[target, path] = _HALF_PI - turns[target, path]
            else:
                # Runs of rotations share their control.
                if masked != first:
                    _spread(planes, first, turns, np.int64(_MASK))
                    masked = first
                turn = to_turn(angles[i])
                for path in range(turns.shape[1]):
                    turns[target, path] += turns[_MASK, path] & turn
            if i < len(settled) and settled[i]:  # noqa: SIM102
                if not settle(planes, turns, rotated, target, tolerance):
                    return i + 1, ROTATED, target
        elif op == Z:
            if rotated[target]:
                for path in range(turns.shape[1]):
                    turns[target, path] = _ZERO - turns[target, path]
            else:
                for word in range(planes.shape[1]):
                    planes[SIGN, word] ^= planes[target, word]
        elif check_marks and op == CCX and angles[i] != 0:
            broken = NOT_CLEAN if angles[i] > 0 else NOT_CLEARED
            if rotated[target] and not settle(planes, turns, rotated, target, tolerance):
                return i, broken, target
            stray = _ZERO
            for word in range(planes.shape[1]):
                before = planes[target, word]
                after = before ^ planes[first, word] & planes[second, word]
                planes[target, word] = after
                stray |= before if broken == NOT_CLEAN else after
            if stray:
                return i, broken, target
        elif rotated[target]:
            for word in range(planes.shape[1]):
                planes[_SPARE, word] = planes[first, word] & planes[second, word]
            _spread(planes, np.int64(_SPARE), turns, np.int64(_MASK))
            masked = _NO_MASK
            for path in range(turns.shape[1]):
                turn = turns[target, path]
                turns[target, path] = _PI - turn if turns[_MASK, path] else turn
        else:
            for word in range(planes.shape[1]):
                planes[target, word] ^= planes[first, word] & planes[second, word]
    return len(ops), DONE, -1


@kernel
def to_turn(angle: float) -> np.uint64:
    if abs(angle) > 64:
        # Division would lose the digits that matter.
        angle = 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
    periods = angle / (4 * math.pi)
    return np.uint64(np.int64((periods - np.rint(periods)) * 2.0**63)) << _ONE


@kernel
def settle(planes: Words, turns: Words, rotated: Flags, qubit: int, tolerance: np.uint64) -> bool:
    """Turn a rotated qubit into bits, if it is 0 or 1 on every path. Full turns give signs.

    ``tolerance`` is a power of two.
    """
    stray = _ZERO
    for word in range(planes.shape[1]):
        ones, signs, start = _ZERO, _ZERO, np.uint64(64 * word)
        for k in range(np.uint64(min(64, turns.shape[1] - 64 * word))):
            turn = turns[qubit, start + k] + tolerance
            stray |= turn
            ones |= (turn >> _PI_BIT & _ONE) << k
            signs |= (turn >> _SIGN_BIT) << k
        planes[qubit, word], planes[_SPARE, word] = ones, signs
    if stray & (_PI - _ONE) >= tolerance + tolerance:
        return False
    for word in range(planes.shape[1]):
        planes[SIGN, word] ^= planes[_SPARE, word]
    rotated[qubit] = False
    return True


@kernel
def unsettle(planes: Words, turns: Words, rotated: Flags, qubit: int) -> None:
    """Turn a qubit's bits into angles."""
    _spread(planes, qubit, turns, qubit)
    for path in range(turns.shape[1]):
        turns[qubit, path] &= _PI
    rotated[qubit] = True


@kernel
def _spread(planes: Words, source: int, turns: Words, row: int) -> None:
    """Fill each path's word of ``row`` with copies of its bit in ``source``."""
    for word in range(planes.shape[1]):
        bits, start = planes[source, word], np.uint64(64 * word)
        for k in range(np.uint64(min(64, turns.shape[1] - 64 * word))):
            turns[row, start + k] = _ZERO - (bits >> k & _ONE)
