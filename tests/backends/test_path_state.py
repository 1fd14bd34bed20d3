"""Gates along single paths: their meaning, and the marks on Toffolis."""

import math
from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from cbqs_circuits._backends.verification.path_state import Fault, PathState
from cbqs_circuits._gates.chunk import AND, CCX, CRY, CX, RY, UNDO_AND, Chunk, H, P, X, Z
from cbqs_circuits._gates.qiskit_gate import append_chunk


def test_every_gate_acts_as_in_qiskit():
    random, chunks = np.random.default_rng(0), []
    for op in random.integers(0, 8, 200):
        # Qubits 0 to 2 stay basis states, and 3 and 4 rotate.
        basis = random.permutation(3)
        rotates = op in (H, RY, CRY) or (op != P and random.random() < 0.5)
        controls = basis[1 : 1 + (op in (CX, CRY, CCX)) + (op == CCX)]
        angle = random.normal() * 50 * (op in (P, RY, CRY))
        chunks.append(
            Chunk.of(op, random.integers(3, 5) if rotates else basis[0], *controls, angle=angle)
        )
    gates, circuit = Chunk.join(chunks), QuantumCircuit(5)
    append_chunk(circuit, gates, circuit.qubits)
    state = PathState(70, 5)
    state.angles[:] = math.pi * (np.arange(70)[:, None] >> np.arange(5) & 1)
    state.run(gates)
    qubits = [np.array([np.cos(a / 2), np.sin(a / 2)]) for a in state.angles.T]
    for qubit in range(5):
        values = np.abs(qubits[qubit][1]) > 0.5
        sizes = state.project(qubit, values)
        qubits[qubit] = np.array([~values, values]) * sizes
    for path in (0, 13, 69):
        found = state.signs()[path] * reduce(np.kron, [q[:, path] for q in reversed(qubits)])
        expected = Statevector.from_int(path % 32, 32).evolve(circuit).data
        assert found[found != 0] == pytest.approx(expected[found != 0], abs=1e-11)


@pytest.mark.parametrize(
    ("mark", "good", "bad", "words"),
    [
        (AND, (1, 1, 0), (1, 1, 1), "not 0 before"),
        (AND, (0, 1, 0), (0, 1, 1), "not 0 before"),
        (AND, (1, 1, 2), (0, 0, 0.5), "not 0 before"),
        (UNDO_AND, (1, 1, 1), (1, 1, 0), "leaves its target set"),
        (UNDO_AND, (0, 1, 0), (1, 0, 1), "leaves its target set"),
    ],
)
def test_an_untrue_mark_is_a_fault(mark, good, bad, words):
    def run(angle, odd_one):
        state = PathState(100, 3)
        state.angles[:] = math.pi * np.array(good)
        state.angles[77] = math.pi * np.array(odd_one)
        state.run(Chunk.of(CCX, 2, 0, 1, angle))

    run(mark, good)
    run(0, bad)
    with pytest.raises(Fault, match=words) as caught:
        run(mark, bad)
    assert (caught.value.path, caught.value.qubit) == (77, 2)


def test_a_rotated_control_is_a_fault():
    state = PathState(3, 3)
    state.angles[1, 0] = math.pi
    gates = [Chunk.of(CRY, 1, 0, angle=0.1), Chunk.of(X, 1), Chunk.of(Z, 1), Chunk.of(CX, 2, 1)]
    with pytest.raises(Fault, match="not 0 or 1") as caught:
        state.run(Chunk.join(gates))
    assert (caught.value.path, caught.value.qubit) == (1, 1)
