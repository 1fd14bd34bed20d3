import copy
import io
import pickle

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Gate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator

import cbqs_circuits as cbqs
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


def plain(circuit):
    """The same circuit of ordinary gates, each with its definition in place."""
    twin = circuit.copy_empty_like()
    for instruction in circuit.copy().data:
        gate = instruction.operation
        if isinstance(gate, LazyGate):
            gate, lazy = Gate(gate.name, gate.num_qubits, [], gate.label), gate
            gate.definition = plain(lazy.definition)
        twin.append(gate, instruction.qubits)
    return twin


def of_the_gate(change):
    def changed(circuit):
        gate = change(circuit.data[0].operation)
        result = QuantumCircuit(gate.num_qubits)
        result.append(gate, result.qubits)
        return result

    return changed


def redefined(gate):
    gate = gate.copy()
    gate.definition = gate.definition.reverse_bits()
    return gate.copy()


def through_qpy(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    return qpy.load(io.BytesIO(file.getvalue()))[0]


LOOKING_INSIDE = {
    "reverse_ops": QuantumCircuit.reverse_ops,
    "reverse_ops twice": lambda c: c.reverse_ops().reverse_ops(),
    "reverse_ops, copy, inverse": lambda c: c.reverse_ops().copy().inverse(),
    "inverse, reverse_ops": lambda c: c.inverse().reverse_ops(),
    "repeat, reverse_ops": lambda c: c.repeat(2).reverse_ops(),
    "reverse_bits": QuantumCircuit.reverse_bits,
    "annotated inverse": lambda c: c.inverse(annotated=True),
    "power": lambda c: c.power(2),
    "annotated control": lambda c: c.control(1, annotated=True),
    "decompose": lambda c: c.decompose(reps=2),
    "tensor": lambda c: c.tensor(QuantumCircuit(1)),
    "wrap, reverse_ops": lambda c: c.compose(c, wrap=True).reverse_ops(),
    "dag": lambda c: dag_to_circuit(circuit_to_dag(c).reverse_ops()),
    "qpy": through_qpy,
    "qasm2": lambda c: qasm2.loads(
        qasm2.dumps(c), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    ),
    "qasm3": lambda c: qasm3.loads(qasm3.dumps(c)),
    "Gate.reverse_ops": of_the_gate(lambda gate: gate.reverse_ops()),
    "Gate.repeat": of_the_gate(lambda gate: gate.repeat(3)),
    "Gate.power": of_the_gate(lambda gate: gate.power(-2, annotated=True)),
    "Gate.copy": of_the_gate(lambda gate: gate.copy("other").to_mutable().reverse_ops()),
    "Gate.definition": of_the_gate(redefined),
}


@pytest.mark.parametrize("method", LOOKING_INSIDE)
def test_it_acts_as_a_plain_gate_does_for_qiskit_and_for_us(method):
    change = LOOKING_INSIDE[method]
    ours, expected = change(Nested().circuit()), Operator(change(plain(Nested().circuit())))
    assert Operator(cbqs.lower(ours)) == expected
    assert Operator(ours) == expected


def test_it_equals_its_plain_twin(circuit):
    assert circuit == plain(circuit) == circuit
    assert circuit.reverse_ops() == plain(circuit).reverse_ops() != circuit
    assert isinstance(circuit.data[0].operation, LazyGate)
