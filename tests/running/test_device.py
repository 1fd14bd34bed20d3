import json
import math
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator

import cbqs_circuits as cbqs

LINE = CouplingMap.from_line(9)


@pytest.fixture(scope="module")
def backend():
    return GenericBackendV2(9, ["cz", "rz", "sx", "x"], coupling_map=LINE, seed=0)


def test_the_figures_are_those_of_a_circuit_that_works(backend):
    program = cbqs.compile(
        cbqs.problems.knapsack([2, 1], [1, 1], 1), "narrow", bias=0, order=[1, 0]
    )
    estimate = cbqs.estimate_device(program.measured(program.grover(1, 1)), backend)
    counts = AerSimulator().run(estimate.circuit, shots=20).result().get_counts()
    assert program.decode(counts).counts == {(1, 0): 20}

    ends, fidelity = {}, 1
    for instruction in estimate.circuit.data:
        on = tuple(estimate.circuit.find_bit(qubit).index for qubit in instruction.qubits)
        given = backend.target[instruction.name][on]
        ends |= dict.fromkeys(on, max(ends.get(q, 0) for q in on) + given.duration)
        fidelity *= 1 - given.error
    assert estimate.qubits == len(ends)
    assert estimate.duration == pytest.approx(max(ends.values()))
    assert estimate.fidelity == pytest.approx(fidelity) and 0 < fidelity < 1
    assert estimate.gates["cz"] == estimate.two_qubit_gates >= estimate.two_qubit_depth > 0
    assert json.loads(json.dumps(estimate.to_dict()))["fidelity"] == estimate.fidelity
    assert "product of fidelities" in str(estimate)


@pytest.mark.parametrize("device", [LINE, AerSimulator()], ids=["map", "aer"])
def test_a_device_without_calibration_gives_counts_alone(device):
    circuit = QuantumCircuit(4)
    circuit.rx(Parameter("a"), 0)
    circuit.cz(0, 1), circuit.cz(2, 3), circuit.barrier(1, 2), circuit.cz(1, 2)
    estimate = cbqs.estimate_device(circuit, device)
    assert (estimate.qubits, estimate.two_qubit_gates, estimate.two_qubit_depth) == (4, 3, 2)
    assert estimate.duration is estimate.fidelity is None
    pytest.importorskip("pandas")
    assert estimate.to_dataframe().two_qubit_gates.tolist() == [3]


def test_what_cannot_be_priced_is_refused(backend):
    pair, conditional = QuantumCircuit(2), QuantumCircuit(1, 1)
    pair.cry(math.pi / 3, 0, 1)
    with conditional.if_test((0, 1)):
        conditional.x(0)
    for circuit, device, cause in [
        (QuantumCircuit(10), backend, "has 10 qubits, and the device 9"),
        (pair, "heavy hex", "backend must be"),
        (pair, Target.from_configuration(["x"], 2), "cannot fit"),
        (conditional, backend, "control flow"),
        (None, backend, "must be a QuantumCircuit"),
    ]:
        with pytest.raises(cbqs.CBQSError, match=cause):
            cbqs.estimate_device(circuit, device)


@pytest.mark.parametrize(
    ("name", "threshold", "most"), [("independent-set-5", 1, 300), ("knapsack-4", 8, 600)]
)
def test_a_textbook_iterate_is_cheap_on_a_heavy_hex_lattice(name, threshold, most):
    problem = cbqs.read(Path(__file__).parent.parent / f"data/textbook/{name}.lp")
    iterate = cbqs.compile(problem, "compact").iterate(threshold)
    assert cbqs.estimate_device(iterate, CouplingMap.from_heavy_hex(5)).two_qubit_gates <= most
