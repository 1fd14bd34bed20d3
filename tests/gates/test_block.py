import numpy as np
import pytest
from qiskit import QuantumCircuit

from cbqs_circuits._gates.chunk import as_qubits
from cbqs_circuits._gates.parts import Builder, Numbering, Routine, Workspace, standalone
from tests.gates.samples import EveryGate, Nested, every_gate, streamed


def builder(first_work):
    return Builder(Workspace(numbering=Numbering(first_work)))


def test_every_gate_means_what_it_does_in_qiskit():
    assert streamed([standalone(EveryGate())], 3) == every_gate()


def test_arguments_broadcast_and_empty_layers_vanish():
    out = builder(4)
    out.x(as_qubits([]))
    out.cry([0.1, 0.2, 0.3], 0, [1, 2, 3])
    expected = QuantumCircuit(4)
    for target, angle in enumerate([0.1, 0.2, 0.3], 1):
        expected.cry(angle, 0, target)
    assert len(out.parts) == 1
    assert streamed(out.parts, 4) == expected


def test_a_scope_gives_its_qubits_back():
    out = builder(5)
    assert out.take(1).tolist() == [5]
    with out.scope():
        assert out.take(2).tolist() == [6, 7]
    assert out.take(3).tolist() == [6, 7, 8]


def test_computed_undoes_only_what_came_between_the_mark_and_the_body():
    out = builder(2)
    out.h(0)
    start = out.mark()
    out.ry(0.5, 0)
    out.cx(0, 1)
    with out.computed(start):
        out.z(1)
        out.take(1)
    expected = QuantumCircuit(2)
    expected.h(0)
    expected.ry(0.5, 0)
    expected.cx(0, 1)
    expected.z(1)
    expected.cx(0, 1)
    expected.ry(-0.5, 0)
    assert streamed(out.parts, 2) == expected
    assert out.workspace.held == 0


def test_inner_blocks_share_work_qubits_but_leave_held_ones_alone():
    assert (Nested().work, Nested().num_qubits) == (1, 4)
    out = builder(2)
    out.take(1)
    out.add(EveryGate(), [0, 1])
    assert out.parts[0].qubits.tolist() == [0, 1, 3]


def test_mistakes_in_a_block_stop_it():
    with pytest.raises(AssertionError, match="EveryGate"):
        builder(3).add(EveryGate(), [0, 1, 2])
    with pytest.raises(AssertionError, match="more work qubits"):
        Workspace(as_qubits([4])).take(2)


def test_a_routine_names_the_qubits_that_it_touches():
    out = builder(6)
    out.add(EveryGate(), [1, 3])
    out.x(4)
    registers = {"bits": np.arange(4), "slack": np.arange(4, 6), "work": np.arange(6, 9)}
    routine = Routine("U", out.parts, registers)
    assert routine.qubits.tolist() == [1, 3, 4, 6]
    named = {name: qubits.tolist() for name, qubits in routine.registers_by_name().items()}
    assert named == {"bits_1": [1], "bits_3": [3], "slack": [4], "work": [6]}
    assert Routine("empty", [], registers).qubits.tolist() == [0]
