"""Small blocks, and the same circuits written directly in Qiskit."""

from dataclasses import dataclass

from qiskit import QuantumCircuit

from cbqs_circuits._gates.block import Block
from cbqs_circuits._gates.chunk import NAMES
from cbqs_circuits._gates.stream import stream


@dataclass(frozen=True)
class EveryGate(Block):
    angle: float = 0.3

    name = "every_gate"
    kind = "logic"

    @property
    def registers(self):
        return {"pair": 2}

    def _emit(self, out, pair):
        spare = out.take(1)
        out.h(pair)
        out.x(pair[0])
        out.z(pair[1])
        out.ry([self.angle, 2 * self.angle], pair)
        out.cry(self.angle, pair[0], pair[1])
        start = out.mark()
        out.ccx(pair[0], pair[1], spare)
        with out.computed(start):
            out.p(self.angle, spare)
        out.cx(pair[1], pair[0])


def every_gate(angle=0.3):
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.x(0)
    circuit.z(1)
    circuit.ry(angle, 0)
    circuit.ry(2 * angle, 1)
    circuit.cry(angle, 0, 1)
    circuit.ccx(0, 1, 2)
    circuit.p(angle, 2)
    circuit.ccx(0, 1, 2)
    circuit.cx(1, 0)
    return circuit


@dataclass(frozen=True)
class Nested(Block):
    name = "nested"
    kind = "logic"

    @property
    def registers(self):
        return {"left": 1, "right": 2}

    def _emit(self, out, left, right):
        out.add(EveryGate(), right[::-1])
        out.cx(right[0], left)
        out.add(EveryGate(0.7), [left[0], right[1]], inverted=True)


def nested():
    circuit = QuantumCircuit(4)
    circuit.compose(every_gate(), [2, 1, 3], inplace=True)
    circuit.cx(1, 0)
    circuit.compose(every_gate(0.7).inverse(), [0, 2, 3], inplace=True)
    return circuit


def streamed(parts, num_qubits):
    """The gates of ``parts``, appended through Qiskit's ordinary methods."""
    circuit = QuantumCircuit(num_qubits)
    for part in parts:
        for chunk in stream(part):
            for op, (target, *controls), angle in zip(*(a.tolist() for a in chunk), strict=True):
                arguments = [angle] * (NAMES[op] in ("p", "ry", "cry"))
                getattr(circuit, NAMES[op])(*arguments, *(c for c in controls if c >= 0), target)
    return circuit
