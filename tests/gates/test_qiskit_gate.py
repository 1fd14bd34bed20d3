import copy
import io
import pickle

import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator

from cbqs_circuits._gates.chunk import NAMES
from cbqs_circuits._gates.parts import Routine, standalone
from cbqs_circuits._gates.qiskit_gate import LazyGate, circuit_of
from tests.gates.samples import EveryGate, Nested, every_gate, nested


@pytest.fixture(params=["block", "routine"])
def circuit(request):
    if request.param == "block":
        return Nested().circuit()
    call = standalone(Nested())
    registers = call.registers_by_name()
    return circuit_of([Routine("nested", call.parts(), registers)], registers, "nested")


def nested_on(circuit):
    return circuit.copy_empty_like().compose(nested())


def test_it_has_named_registers_and_the_right_matrix(circuit):
    assert [(r.name, r.size) for r in circuit.qregs] == [("left", 1), ("right", 2), ("work", 1)]
    assert Operator(circuit) == Operator(nested())


def test_decompose_goes_one_level_at_a_time(circuit):
    once = circuit.decompose()
    assert once.count_ops() == {"every_gate": 1, "cx": 1, "every_gate_dg": 1}
    assert once.decompose(["every_gate", "every_gate_dg"]) == nested_on(circuit)


def test_drawings_show_names(circuit):
    assert "nested" in str(circuit.draw("text")).lower()
    assert "every_gate†" in str(circuit.decompose().draw("text"))


@pytest.mark.parametrize("level", [0, 1, 2])
def test_transpile(circuit, level):
    flat = transpile(circuit, basis_gates=list(NAMES), optimization_level=level)
    assert set(flat.count_ops()) <= set(NAMES)
    assert Operator(flat) == Operator(nested())


def test_inverse(circuit):
    inverse = circuit.inverse()
    assert isinstance(inverse.data[0].operation, LazyGate)
    assert Operator(inverse) == Operator(nested()).adjoint()
    assert inverse.inverse().count_ops() == {"nested": 1}


def test_control(circuit):
    controlled = QuantumCircuit(5)
    controlled.append(circuit.data[0].operation.control(1, annotated=False), range(5))
    assert Operator(controlled) == Operator(nested().control(1, annotated=False))


def through_pickle(circuit):
    return pickle.loads(pickle.dumps(circuit))


@pytest.mark.parametrize("duplicate", [QuantumCircuit.copy, copy.deepcopy, through_pickle])
def test_copies_stay_lazy(circuit, duplicate):
    twin = duplicate(circuit)
    gate = twin.data[0].operation
    assert isinstance(gate, LazyGate)
    assert gate._definition is None
    assert twin == circuit
    assert Operator(twin) == Operator(nested())


def test_gates_of_one_name_stay_distinct():
    circuit = QuantumCircuit(3)
    circuit.append(EveryGate(0.3).gate(), range(3))
    circuit.append(EveryGate(0.7).gate(), range(3))
    expected = every_gate(0.3).compose(every_gate(0.7))
    assert EveryGate(0.3).gate() == EveryGate(0.3).gate() != EveryGate(0.7).gate()

    file = io.BytesIO()
    qpy.dump(circuit, file)
    assert Operator(qpy.load(io.BytesIO(file.getvalue()))[0]) == Operator(expected)

    simulator = AerSimulator(method="statevector")
    circuit.save_statevector()
    result = simulator.run(transpile(circuit, simulator, optimization_level=0)).result()
    assert result.get_statevector() == Statevector(expected)
