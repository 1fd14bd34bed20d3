"""Running gates along single paths, on which no two qubits are entangled."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..._gates.chunk import CRY, RY, Chunk, H, P, Qubits, Z
from ..._gates.parts import Part
from ..._gates.stream import stream
from ..._support.jit import kernel

# Rounding leaves errors below 1e-10; a rotation further off than this is a fault.
TOLERANCE = 1e-7

_ROTATED = -1
Floats = NDArray[np.float64]


class Fault(Exception):
    """The gates did something that no correct circuit does."""

    def __init__(self, path: int, message: str, qubit: int | None = None) -> None:
        super().__init__(message)
        self.path, self.qubit = path, qubit


class PathState:
    """On each path, every qubit is Ry(angle)|0⟩ for an angle of its own, with one overall phase.

    A rotated qubit that is used as a control would entangle, so that is a fault. A bit that has
    branched is projected onto the path's value first.
    """

    def __init__(self, paths: int, num_qubits: int) -> None:
        self.angles = np.zeros((paths, num_qubits))
        self.phases = np.zeros(paths)

    def only(self, path: int) -> PathState:
        """A copy of one path, with its phase reset."""
        copy = PathState(1, self.angles.shape[1])
        copy.angles[0] = self.angles[path]
        return copy

    def run(self, part: Part) -> None:
        for chunk in stream(part):
            self._apply(chunk)

    def project(self, qubit: int, values: NDArray[np.bool_]) -> Floats:
        """Set ``qubit`` to each path's value, and return the magnitude of its amplitude."""
        half = self.angles[:, qubit] / 2
        amplitudes = np.where(values, np.sin(half), np.cos(half))
        self.angles[:, qubit] = math.pi * values
        self.phases += math.pi * (amplitudes < 0)
        return np.abs(amplitudes)

    def expect(self, qubits: Qubits, angles: Floats | float, complaint: str) -> None:
        """Check that ``qubits`` are at ``angles[path]``, up to the sign that a full turn gives."""
        wrong = np.abs(np.sin((self.angles[:, qubits] - angles) / 2)) > TOLERANCE
        if wrong.any():
            path, place = np.argwhere(wrong)[0]
            raise Fault(int(path), complaint, int(qubits[place]))

    def signs(self) -> NDArray[np.complex128]:
        """Each path's overall phase, when all its qubits are basis states."""
        turns = np.rint(self.angles / math.pi).astype(np.int64) >> 1
        return np.exp(1j * self.phases) * (1 - 2 * (turns.sum(axis=1) & 1))

    def _apply(self, chunk: Chunk) -> None:
        path, qubit = _run(*chunk, self.angles, self.phases)
        if path >= 0:
            raise Fault(path, "a qubit is read while it is not 0 or 1", qubit)


@kernel
def _run(
    ops: NDArray[np.uint8],
    qubits: NDArray[np.int32],
    turns: Floats,
    state: Floats,
    phases: Floats,
) -> tuple[int, int]:
    """Apply the gates to each path. Returns the path and qubit of a fault, or (-1, -1)."""
    for path in range(len(state)):
        angles = state[path]
        for i in range(len(ops)):
            op, target, active = ops[i], qubits[i, 0], True
            # A phase gate reads its own qubit as the other gates read their controls.
            for place in range(0 if op == P else 1, 3):
                qubit = qubits[i, place]
                if qubit < 0:
                    break
                value = _value(angles, qubit)
                if value == _ROTATED:
                    return path, qubit
                active &= value == 1
            if active and op == P:
                phases[path] += turns[i]
            elif active:
                angles[target] = _turned(op, angles[target], turns[i])
    return -1, -1


@kernel
def _turned(op: int, angle: float, turn: float) -> float:
    """The angle after a real one-qubit gate, kept near zero by its period of 4π."""
    if op == CRY or op == RY:  # noqa: SIM109
        angle += turn
    elif op == Z:
        angle = -angle
    else:
        angle = (math.pi / 2 if op == H else math.pi) - angle
    return angle - 4 * math.pi * np.rint(angle * (0.25 / math.pi))


@kernel
def _value(angles: Floats, qubit: int) -> int:
    """The qubit's bit, with its rounding error cleared; or ``_ROTATED``."""
    half_turns = np.rint(angles[qubit] * (1 / math.pi))
    if abs(angles[qubit] - half_turns * math.pi) > TOLERANCE:
        return _ROTATED
    angles[qubit] = half_turns * math.pi
    return int(half_turns) & 1
