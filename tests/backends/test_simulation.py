import math
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import DensityMatrix, Kraus, Statevector

import cbqs_circuits as cbqs
from cbqs_circuits._backends.simulation import aer, memory
from cbqs_circuits._support.isolation import isolated
from tests.backends.circuits import Mixer, measured_circuit, unitary_circuits
from tests.brute_force import CASES, from_case

TEXTBOOK = Path(__file__).parents[1] / "data" / "textbook"
METHODS = pytest.mark.parametrize("method", ["paths", "statevector", "matrix_product_state"])


def by_bits(texts, step=1):
    return {tuple(map(int, text[::step])): p for text, p in texts.items() if p > 1e-13}


def close(probabilities):
    return pytest.approx(probabilities, abs=1e-9)


def assert_matches_qiskit(circuit, method):
    # The mixer turns by 1e-7, and a matrix product state drops amplitudes below 1e-8.
    tolerance = 1e-7 if method == "matrix_product_state" else 1e-12
    simulation = cbqs.simulate(circuit, method=method)
    expected = by_bits(Statevector(circuit).probabilities_dict(), -1)
    assert simulation.method == method
    assert simulation.probabilities == pytest.approx(expected, abs=tolerance)


def program_of(case, layout="narrow", dead_end="zero"):
    options = {"reference": case["reference"], "bias": case["bias"], "dead_end": dead_end}
    return cbqs.compile(from_case(case).problem(), layout, **options)


@pytest.mark.parametrize("dead_end", ["zero", "branch"])
@pytest.mark.parametrize("index", range(len(CASES)))
def test_the_branching_distributions(index, dead_end):
    case = CASES[index]
    found = cbqs.simulate(program_of(case, dead_end=dead_end).state_preparation()).probabilities
    assert found == close(by_bits(case["probabilities"][dead_end]))
    assert all(found[tuple(map(int, text))] > 0 for text in case["feasible"])


@pytest.mark.parametrize(("layout", "iterations"), [("narrow", 1), ("narrow", 3), ("balanced", 1)])
def test_iterates_follow_the_law_of_amplification(layout, iterations):
    case = CASES[9]
    instance, start = from_case(case), by_bits(case["probabilities"]["zero"])
    values = sorted({instance.objective.value(x) for x in start if instance.marked(x, None)})
    threshold = values[len(values) // 2]
    marked = [x for x in start if instance.marked(x, threshold)]
    angle = math.asin(math.sqrt(sum(start[x] for x in marked)))
    found = cbqs.simulate(program_of(case, layout).grover(threshold, iterations)).probabilities
    assert 0 < angle < 1.5
    assert sum(found[x] for x in marked) == close(math.sin((2 * iterations + 1) * angle) ** 2)


@METHODS
def test_any_gates_agree_with_qiskits_statevector(method):
    circuits = [*unitary_circuits().values(), *(random_circuit(7, 8, seed=s) for s in range(3))]
    for circuit in circuits:
        assert_matches_qiskit(circuit, method)


@pytest.mark.parametrize("method", ["statevector", "matrix_product_state"])
def test_the_state_carries_over_between_legs(method, monkeypatch):
    monkeypatch.setattr(aer, "_SHORTEST_LEG", 2)
    assert_matches_qiskit(Mixer().circuit().repeat(3), method)


@METHODS
def test_measurements_and_resets_act_where_they_stand(method):
    circuit = measured_circuit()
    circuit.h([4, 1])
    circuit.reset(2)
    circuit.cx(0, 2)
    state = DensityMatrix.from_int(0, 2**5)
    dephase = Kraus([[[1, 0], [0, 0]], [[0, 0], [0, 1]]])
    for i in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in i.qubits]
        state = state.evolve(dephase if i.name == "measure" else i.operation, qubits)
    expected = by_bits(state.probabilities_dict(), -1)
    assert cbqs.simulate(circuit, method=method).probabilities == close(expected)


def test_final_measurements_change_nothing():
    circuit = program_of(CASES[6]).state_preparation()
    circuit.add_register(ClassicalRegister(3, "out"))
    circuit.measure(range(3), range(3))
    circuit.measure_all()
    assert cbqs.simulate(circuit).probabilities == close(by_bits(CASES[6]["probabilities"]["zero"]))


@METHODS
def test_shots_are_seeded_and_follow_the_distribution(method):
    circuit = program_of(CASES[6]).state_preparation()
    drawn = cbqs.simulate(circuit, shots=100_000, seed=1, method=method)
    assert drawn == cbqs.simulate(circuit, shots=100_000, seed=1, method=method)
    assert drawn != cbqs.simulate(circuit, shots=100_000, seed=2, method=method)
    assert drawn.shots == sum(drawn.counts.values()) == 100_000
    expected = by_bits(CASES[6]["probabilities"]["zero"])
    assert drawn.probabilities == pytest.approx(expected, abs=0.01)
    assert "100,000 shots" in str(drawn)


@METHODS
def test_idle_qubits_cost_nothing(method):
    circuit = QuantumCircuit(500)
    assert cbqs.simulate(circuit, method=method).probabilities == {(0,) * 500: 1}
    circuit.x(499)
    assert cbqs.simulate(circuit, method=method).probabilities == {(0,) * 499 + (1,): 1}


def test_wide_circuits_with_little_entanglement(monkeypatch):
    circuit = QuantumCircuit(80)
    circuit.h(0)
    circuit.cx(range(79), range(1, 80))
    assert cbqs.simulate(circuit).probabilities == close({(0,) * 80: 0.5, (1,) * 80: 0.5})
    circuit.h(range(80))
    assert {sum(bits) % 2 for bits in cbqs.simulate(circuit, shots=50, seed=0).counts} == {0}
    monkeypatch.setattr(aer, "MAX_OUTCOMES", 1000)
    with pytest.raises(cbqs.LimitError, match="draw some of them with shots"):
        cbqs.simulate(circuit)


def test_a_wide_register_whose_tiny_amplitudes_crash_aer():
    problem = cbqs.Problem()
    problem.add_constraint(2**71 * problem.binary("x") >= 2**71 + 1)
    circuit = cbqs.compile(problem, "narrow", bias=0, dead_end="branch").state_preparation()
    for method in ("paths", "matrix_product_state"):
        assert cbqs.simulate(circuit, method=method).probabilities == close({(0,): 0.5, (1,): 0.5})


def test_a_failure_of_both_decompositions_is_an_error(monkeypatch):
    monkeypatch.setattr(aer, "isolated", lambda *arguments: isolated(os._exit, 1))
    with pytest.raises(cbqs.LimitError, match=r"Aer failed.*method=\"paths\""):
        cbqs.simulate(Mixer().circuit(), method="matrix_product_state")


def refusal(circuit, **options):
    with pytest.raises(cbqs.LimitError) as caught:
        cbqs.simulate(circuit, **options)
    return str(caught.value)


@pytest.fixture
def gibibyte(monkeypatch):
    free = SimpleNamespace(available=2**30)
    monkeypatch.setattr(memory.psutil, "virtual_memory", lambda: free)


def test_aer_is_not_refused_where_pruning_leaves_one_path(gibibyte):
    problem = cbqs.Problem()
    problem.add_constraint(sum(problem.binaries("x", 30)) == 30)
    circuit = cbqs.compile(problem, "compact").state_preparation()
    for method, taken in [("auto", "paths"), ("aer", "matrix_product_state")]:
        simulation = cbqs.simulate(circuit, method=method)
        assert (simulation.method, simulation.probabilities) == (taken, close({(1,) * 30: 1}))


def test_advice_fits_the_case(gibibyte):
    problem = cbqs.read(TEXTBOOK / "independent-set-12.lp")
    text = refusal(cbqs.compile(problem).state_preparation(), method="statevector")
    assert "memory" in text and 'method="paths"' in text and "distribution" in text
    assert 'layout="compact"' in text
    tour = cbqs.compile(cbqs.read(TEXTBOOK / "tsp-6.lp"), "narrow").state_preparation()
    assert "layout" not in refusal(tour, method="statevector")
    assert "too many for Aer" in refusal(tour.repeat(700), method="matrix_product_state")


def test_what_no_method_can_run_is_refused_at_once(gibibyte):
    wide = cbqs.compile(cbqs.problems.paper_benchmark(50), "narrow").state_preparation()
    for method in ("auto", "aer", "statevector", "matrix_product_state"):
        text = refusal(wide, method=method)
        assert "memory" in text and "verify" in text
        assert not any(word in text for word in ("layout", "distribution", 'method="paths"'))


def test_paths_that_outgrow_the_memory_later_are_stopped(monkeypatch):
    circuit = cbqs.compile(cbqs.read(TEXTBOOK / "tsp-6.lp"), "narrow").grover(None, 1)
    monkeypatch.setattr(memory, "room", lambda: 2**24)
    assert "paths would need" in refusal(circuit, method="paths")


def test_a_program_is_not_a_circuit():
    with pytest.raises(cbqs.OptionError, match=r"program\.grover\("):
        cbqs.simulate(program_of(CASES[6]))


@pytest.mark.parametrize("option", [{"shots": 0}, {"shots": 1.5}, {"seed": -1}, {"method": "mps"}])
def test_bad_options_are_refused(option):
    with pytest.raises(cbqs.OptionError, match=next(iter(option))):
        cbqs.simulate(Mixer().circuit(), **option)


def test_unbound_parameters_are_refused():
    circuit = QuantumCircuit(1)
    circuit.ry(Parameter("t"), 0)
    with pytest.raises(cbqs.OptionError, match="needs a value for t"):
        cbqs.simulate(circuit)


def test_a_users_own_fourier_register_is_no_reason_to_refuse_aer():
    bits, spread = QuantumRegister(1, "bits"), QuantumRegister(14, "spread")
    circuit = QuantumCircuit(bits, spread)
    circuit.h(spread)
    circuit.p(0.3, spread)
    circuit.cx(spread[0], bits[0])
    found = cbqs.simulate(circuit, method="matrix_product_state").probabilities
    assert found == pytest.approx({(0,): 0.5, (1,): 0.5})


def test_auto_returns_to_the_paths_if_aer_fails(monkeypatch):
    def fail(*arguments):
        raise cbqs.LimitError("Aer failed")

    circuit = QuantumCircuit(12)
    for _ in range(3):
        circuit.h(range(12))
        circuit.t(range(12))
        circuit.cx(range(11), range(1, 12))
    on_aer = cbqs.simulate(circuit)
    monkeypatch.setattr(aer, "statevector", fail)
    found = cbqs.simulate(circuit)
    assert (on_aer.method, found.method) == ("statevector", "paths")
    assert found.probabilities == pytest.approx(on_aer.probabilities, abs=1e-12)
