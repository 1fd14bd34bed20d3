"""Circuits that mix our gates with everything that a user may add."""

from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import random_clifford, random_unitary

from cbqs_circuits._gates.block import Block


@dataclass(frozen=True)
class Mixer(Block):
    """Every opcode, on three qubits."""

    name, kind = "mixer", "logic"

    @property
    def registers(self):
        return {"a": 3}

    def _emit(self, out, a):
        out.h(a[:2])
        out.ry(0.3, a[2])
        out.cry([0.1, -1e-7], a[:2], a[2])
        out.x(a[0])
        out.ccx(a[2], a[0], a[1])
        out.p(1 / 3, a[1])
        out.cx(a[1], a[0])
        out.z(a[0])


def unitary_circuits():
    """Four-qubit circuits without measurements, by name."""
    mixer = Mixer().gate()
    nested = QuantumCircuit(3, global_phase=0.4)
    nested.append(mixer, [1, 2, 0])
    nested.cp(0.7, 0, 2)
    impostor = QuantumCircuit(2, name="cx")
    impostor.swap(0, 1)
    additions = {
        "moved": mixer,
        "inverted": mixer.inverse(),
        "controlled": mixer.control(1, annotated=False),
        "annotated control": mixer.control(1, ctrl_state=0, annotated=True),
        "annotated inverse": nested.to_gate().inverse(annotated=True),
        "annotated power": mixer.power(2, annotated=True),
        "nested gate": nested.to_gate(),
        "nested instruction": nested.to_instruction(),
        "named like a basis gate": impostor.to_gate(),
        "open control": library.CXGate(ctrl_state=0),
        "mcx": library.MCXGate(3),
        "qft": library.QFTGate(3),
        "permutation": library.PermutationGate([2, 0, 1]),
        "clifford": random_clifford(2, seed=1),
        "unitary": library.UnitaryGate(random_unitary(4, seed=1)),
        "phase": library.GlobalPhaseGate(0.9),
    }
    circuits = {}
    for name, operation in additions.items():
        circuit = circuits[name] = QuantumCircuit(4, global_phase=0.2)
        circuit.append(mixer, [0, 1, 2])
        circuit.append(operation, [3, 1, 0, 2][: operation.num_qubits])
        circuit.cx(3, 0)
    singles = circuits["one-qubit gates"] = Mixer().circuit()
    for gate in library.get_standard_gate_name_mapping().values():
        if gate.num_qubits == 1 and gate.name not in ("measure", "reset", "delay"):
            singles.append(gate.base_class(*np.arange(1, len(gate.params) + 1) / 7), [1])
            singles.cx(1, 0)
    return circuits


def measured_circuit():
    """Measurements that share a bit, a reset and barriers."""
    circuit = QuantumCircuit(5, 2)
    circuit.append(Mixer().gate(), [4, 0, 2])
    circuit.measure(4, 0)
    circuit.measure(3, 0)
    circuit.reset(3)
    circuit.barrier(3, 1)
    circuit.append(Mixer().gate(), [1, 2, 3])
    circuit.measure_all()
    return circuit
