import json
from fractions import Fraction

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import cbqs_circuits as cbqs
from tests.brute_force import random_instance


@pytest.fixture(scope="module")
def program():
    """One iterate at threshold 1 gives (0, 1, 0) for certain."""
    problem = cbqs.Problem()
    x = problem.binaries("x", 3)
    problem.maximize(x[0] + 2 * x[1])
    problem.add_constraint(x[0] + x[1] <= 1)
    return cbqs.compile(problem, "narrow", bias=[0, 0, float("inf")])


@pytest.fixture(scope="module")
def pair():
    problem = cbqs.Problem()
    x = problem.binaries("x", 2)
    problem.maximize(x[0] + 2 * x[1])
    problem.add_constraint(x[0] + x[1] <= 1)
    return cbqs.compile(problem, "narrow", bias=0, order=[1, 0]), x


@pytest.mark.parametrize("sampler", [StatevectorSampler(seed=0), SamplerV2(seed=0)])
def test_samplers_run_it_as_it_is(program, sampler):
    circuit = program.grover(1, 1)
    result = sampler.run([program.measured(circuit)], shots=50).result()
    array = result[0].data.meas
    for form in (result, result[0], array, array.get_counts(), array.get_int_counts()):
        assert program.decode(form).counts == {(0, 1, 0): 50}
    assert circuit.num_clbits == 0


def test_a_pass_manager_takes_it_to_a_device(program):
    size = program.num_qubits
    device = GenericBackendV2(size, coupling_map=CouplingMap.from_line(size), seed=0)
    manager = generate_preset_pass_manager(1, device, seed_transpiler=0)
    result = AerSimulator().run(manager.run(program.measured(program.grover(1, 1))), shots=9)
    for form in (result.result(), result.result().data()["counts"]):
        assert program.decode(form).counts == {(0, 1, 0): 9}


def test_a_users_own_instructions_and_measurements_stay(program):
    circuit = QuantumCircuit(program.num_qubits).compose(program.grover(1, 1))
    circuit.add_register(ClassicalRegister(1, "seen"))
    circuit.measure(1, 0)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    measured = program.measured(circuit)
    assert [(r.name, r.size) for r in measured.cregs] == [("seen", 1), ("meas", 3)]
    counts = AerSimulator().run(measured, shots=5).result().get_counts()
    assert counts == {"011 1": 5}
    assert program.decode(counts).counts == {(1, 1, 0): 5}


def test_measuring_all_qubits_first_does_no_harm(program):
    circuit = program.state_preparation()
    assert program.measured(circuit.measure_all(inplace=False)) == program.measured(circuit)


def test_parameters_stay_unbound_and_a_sweep_is_not_pooled(program):
    circuit = program.grover(1, 1)
    circuit.ry(Parameter("a"), 2)
    run = SamplerV2().run([(program.measured(circuit), [[0], [3.141592653589793]])], shots=4)
    with pytest.raises(cbqs.OptionError, match="2 sets of parameters"):
        program.decode(run.result()[0])
    assert program.decode(run.result()[0].data.meas[1]).counts == {(0, 1, 1): 4}


def test_circuits_that_cannot_be_measured_are_refused(program, pair):
    routed = transpile(program.grover(1, 0), coupling_map=CouplingMap.from_line(program.num_qubits))
    for circuit, cause in [
        (program, "must be a QuantumCircuit"),
        (pair[0].state_preparation(), "not this program's"),
        (routed, "call measured first"),
    ]:
        with pytest.raises(cbqs.OptionError, match=cause):
            program.measured(circuit)
    with pytest.raises(cbqs.LimitError, match="more than 10 gates"):
        program.measured(program.grover(), max_gates=10)


def test_text_has_bit_0_on_the_right_and_a_tuple_has_it_first(pair):
    program, x = pair
    decoded = program.decode({"01": 5, (0, 1): 2, "10": 1, "11": 9, "00": 0})
    assert decoded.counts == {(1, 1): 9, (1, 0): 5, (0, 1): 3}
    assert (decoded.shots, decoded.feasible_shots) == (17, 8)
    assert (decoded.best.objective, decoded.best.count, decoded.best.values[x[1]]) == (2, 3, 1)
    assert decoded.best.values == {"x[0]": 0, "x[1]": 1}
    assert repr(decoded) == "<Measurements: 17 shots, 3 outcomes, best 2>"
    assert "11 9 no 3" in " ".join(str(decoded).split())


@pytest.mark.parametrize("counts", [{}, {"11": 2}])
def test_there_is_no_best_without_a_feasible_outcome(pair, counts):
    decoded = pair[0].decode(counts)
    assert decoded.best is None and decoded.to_dict()["best"] is None
    assert "feasible shots" in decoded._repr_html_()


@pytest.mark.parametrize("seed", range(6))
def test_outcomes_agree_with_the_problem(seed):
    problem = random_instance(seed, products=seed % 2).problem()
    program = cbqs.compile(problem, "narrow", order=[2, 0, 3, 1], beat=0 if seed > 3 else None)
    decoded = program.decode(BitArray.from_samples(range(16), 4))
    assert len(decoded.outcomes) == 16
    for outcome in decoded.outcomes:
        assert outcome.feasible == problem.is_feasible(outcome.bits)
        assert outcome.objective == problem.evaluate(outcome.bits)
    values = [outcome.objective for outcome in decoded.outcomes if outcome.feasible]
    best = {"max": max, "min": min}[problem.sense](values, default=None)
    assert (decoded.best and decoded.best.objective) == best


def test_the_result_leaves_as_json_and_as_a_frame():
    pytest.importorskip("pandas")
    problem = cbqs.Problem()
    problem.minimize(Fraction(1, 3) * problem.integer("count", -1, 2))
    decoded = cbqs.compile(problem).decode({"00": 3, "10": 4})
    data = json.loads(json.dumps(decoded.to_dict()))
    assert data["counts"] == {"01": 4, "00": 3}
    assert data["best"]["objective"] == "-1/3" and data["best"]["values"] == {"count": -1}
    assert decoded.to_dataframe().to_dict("list") == {
        "bits": ["01", "00"],
        "count": [4, 3],
        "feasible": [True, True],
        "objective": [Fraction(1, 3), Fraction(-1, 3)],
        "values[count]": [1, -1],
    }


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ({"010": 1}, "has 3 bits, and the problem 2"),
        ({4: 1}, "has 3 bits"),
        ({"0a": 1}, "not a string of bits"),
        ({-1: 1}, "not a string of bits"),
        ({"01": 0.5}, "must be an integer"),
        ({"01": -1}, "at least 0"),
        (["01"], "not list"),
    ],
)
def test_results_that_are_no_counts_of_the_bits_are_refused(pair, result, cause):
    with pytest.raises(cbqs.OptionError, match=cause):
        pair[0].decode(result)


def test_the_table_names_variables_and_shows_only_an_objective_that_exists():
    problem = cbqs.problems.satisfiability([[1, 2]])
    shots = cbqs.compile(problem).decode({"10": 3, "00": 1})
    assert "objective" not in str(shots) and "yes  x[1]" in str(shots)
    assert repr(shots) == "<Measurements: 4 shots, 2 outcomes, 3 feasible>"
    simulation = cbqs.simulate(cbqs.compile(problem).state_preparation())
    assert "feasible" in str(simulation) and "objective" not in str(simulation)
