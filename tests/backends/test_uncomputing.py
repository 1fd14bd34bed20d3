"""Circuits that undo their temporary ANDs by measurement."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import cbqs_circuits as cbqs
from cbqs_circuits._backends.counting.logical import logical_counts
from cbqs_circuits.arithmetic import AddRegister, MultiControlledX


def final_states(circuit, runs):
    """The state that each run ends in, whatever its measurements gave."""
    circuit = circuit.copy()
    circuit.save_statevector(pershot=True)
    result = AerSimulator(method="statevector").run(circuit, shots=runs, seed_simulator=0).result()
    return [np.asarray(state) for state in result.data()["statevector"]]


def knapsack():
    return cbqs.problems.knapsack([1, 1, 1], [2, 1, 1], 2), 1


def quadratic():
    problem = cbqs.Problem()
    x = problem.binaries("x", 3)
    problem.maximize(x[0] + x[1] * x[2])
    problem.add_constraint(x[0] * x[2] + x[1] * x[2] - x[1] <= 0)
    return problem, 0


@pytest.mark.parametrize(("case", "layout"), [(knapsack, "toffoli"), (quadratic, "narrow")])
def test_two_iterates_end_in_the_same_state_on_aer(case, layout):
    problem, threshold = case()
    circuit = cbqs.compile(problem, layout).grover(threshold, 2)
    measured, counted = cbqs.lower(circuit, uncompute="measure"), cbqs.resources(circuit)
    gates = measured.count_ops()
    assert gates["ccx"] == counted.paid_toffolis == counted.gates["ccx"] - gates["measure"]
    logical = logical_counts(circuit)
    assert (logical["toffolis"], logical["measurements"]) == (gates["ccx"], gates["measure"])
    (unitary,) = final_states(cbqs.lower(circuit), 1)
    for state in final_states(measured, 2):
        assert np.allclose(state, unitary)


@pytest.mark.parametrize("inverted", [False, True])
def test_the_file_holds_the_same_circuit(tmp_path, inverted):
    block = AddRegister(2, 3, controlled=True, carry="temporary")
    circuit = QuantumCircuit(QuantumRegister(block.num_qubits, "undo"), ClassicalRegister(1, "c"))
    circuit.ry(0.3, range(6))
    circuit.h(range(6))
    circuit.append(block.gate().inverse() if inverted else block.gate(), circuit.qubits)
    cbqs.write_qasm(circuit, tmp_path / "c.qasm", uncompute="measure")
    read, lowered = qasm3.load(str(tmp_path / "c.qasm")), cbqs.lower(circuit, uncompute="measure")
    assert [(i.name, set(i.qubits)) for i in read.data] == [
        (i.name, set(i.qubits)) for i in lowered.data
    ]
    assert [r.name for r in read.cregs] == [r.name for r in lowered.cregs] == ["c", "undo_"]
    for state in final_states(read, 8):
        assert np.allclose(state, Statevector(circuit).data)


def test_repeated_gates_and_plain_toffolis_are_all_counted():
    circuit = QuantumCircuit(9)
    gate = MultiControlledX(5).gate()
    for _ in range(10):
        circuit.append(gate, circuit.qubits)
    circuit.ccx(0, 1, 2)
    circuit.ry(-1, 0)
    assert cbqs.resources(circuit).paid_toffolis == 10 * 4 + 1
    assert cbqs.lower(circuit, uncompute="measure").count_ops()["measure"] == 10 * 3
    assert "measure" not in cbqs.lower(circuit).count_ops()


def test_bad_options_are_refused(tmp_path):
    circuit = MultiControlledX(3).circuit()
    with pytest.raises(cbqs.OptionError, match="uncompute must be one of 'unitary', 'measure'"):
        cbqs.lower(circuit, uncompute=True)
    with pytest.raises(cbqs.OptionError, match="needs OpenQASM version 3"):
        cbqs.write_qasm(circuit, tmp_path / "c.qasm", 2, uncompute="measure")
    assert not list(tmp_path.iterdir())
