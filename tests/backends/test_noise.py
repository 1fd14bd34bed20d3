"""Noise acts on the gates that its model names, whatever gates the circuit came in."""

from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, pauli_error

import cbqs_circuits as cbqs

TEXTBOOK = Path(__file__).parents[1] / "data" / "textbook"


def model(error, *names):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(error, list(names))
    return noise


@pytest.fixture(scope="module")
def search():
    """A circuit that finds the one best solution with certainty."""
    problem = cbqs.Problem()
    x = problem.binaries("x", 2)
    problem.maximize(x[0] + 2 * x[1])
    problem.add_constraint(3 * x[0] + 2 * x[1] <= 4)
    return cbqs.compile(problem, "compact", bias=0).grover(1, 1)


def success(circuit, noise, **options):
    return cbqs.simulate(circuit, 400, seed=0, noise=noise, **options).probabilities.get((0, 1), 0)


@pytest.mark.parametrize(("name", "width"), [("cx", 2), ("cz", 2), ("ecr", 2), ("u", 1), ("sx", 1)])
def test_an_error_on_any_basis_gate_acts(search, name, width):
    assert success(cbqs.lower(search), model(depolarizing_error(0.3, width), name)) < 0.5
    assert success(search, model(depolarizing_error(1e-9, width), name)) == 1


def test_a_known_channel_gives_its_probabilities():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.cry(3.141592653589793, 0, 2)
    circuit.measure_all()
    noise = model(pauli_error([("XI", 0.25), ("II", 0.75)]), "cry")
    for method in ("statevector", "auto"):
        found = cbqs.simulate(circuit, 2000, seed=1, noise=noise, method=method)
        assert found.probabilities == pytest.approx({(1, 0, 1): 0.75, (1, 0, 0): 0.25}, abs=0.04)
    assert found == cbqs.simulate(circuit, 2000, seed=1, noise=AerSimulator(noise_model=noise))
    with pytest.raises(cbqs.OptionError, match="lacks cry"):
        cbqs.simulate(circuit, 5, noise=noise, method="density_matrix")


def test_readout_errors(search):
    noise = NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[1, 0], [1, 0]]))
    assert cbqs.simulate(search, 10, noise=noise).counts == {(0, 0): 10}


def test_a_backend_is_routed_to_and_keeps_the_order_of_the_bits(search):
    line = CouplingMap.from_line(search.num_qubits + 1)
    backend = GenericBackendV2(line.size(), coupling_map=line, seed=0)
    assert 0.6 < success(search, backend) < 1
    with pytest.raises(cbqs.OptionError, match="cannot be translated"):
        success(search, GenericBackendV2(2, seed=0))


@pytest.mark.parametrize("idle", [0, 40])
def test_conditions_on_measurements_run_shot_by_shot(idle):
    circuit = QuantumCircuit(2 + idle, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.x(1)
    assert {bits[:2] for bits in cbqs.simulate(circuit, 100, seed=0).counts} == {(0, 0), (1, 1)}
    with pytest.raises(cbqs.OptionError, match=r"control flow.*needs shots"):
        cbqs.simulate(circuit)


@pytest.mark.parametrize(
    "options",
    [{"noise": 0.01}, {"shots": None}, {"method": "paths"}, {"amplitudes": True}],
    ids=str,
)
def test_bad_options_are_refused(search, options):
    with pytest.raises(cbqs.OptionError, match="noise"):
        cbqs.simulate(search, **{"shots": 5, "noise": NoiseModel()} | options)


def test_too_many_qubits_are_refused_with_a_layout_that_fits():
    circuit = cbqs.compile(cbqs.read(TEXTBOOK / "independent-set-12.lp")).state_preparation()
    with pytest.raises(cbqs.LimitError, match=r'memory.*layout="compact"'):
        cbqs.simulate(circuit, 5, noise=NoiseModel())
