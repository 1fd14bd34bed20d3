"""Whole circuits, simulated, against brute force: on Aer wherever the statevector is small."""

import math
from fractions import Fraction

import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Statevector

import cbqs_circuits as cbqs
from tests.brute_force import CASES, Function, Instance, from_case, random_instance

KNAPSACK = Instance(
    4,
    "max",
    Function([(3, [0]), (1, [1]), (2, [2]), (1, [3])]),
    [(Function([(2, [0]), (1, [1]), (3, [2]), (2, [3])]), "<=", 4)],
)
MIXED = Instance(
    3,
    "min",
    Function([(Fraction(1, 2), [0]), (-1, [1, 2])]),
    [(Function([(1, [0]), (2, [1]), (-1, [0, 2])]), "==", 2)],
)
PRODUCT = Instance(
    3,
    "max",
    Function([(1, [0]), (1, [2])], [(1, [(2, [1])])]),
    [(Function([(1, [2])], [(-1, [(3, [0]), (-2, [1, 2])])]), "<=", 2)],
)


def amplified(distribution, marked, iterations):
    share = sum(p for x, p in distribution.items() if marked(x))
    after = math.sin((2 * iterations + 1) * math.asin(math.sqrt(min(share, 1)))) ** 2
    return {
        x: p * after / share if marked(x) else p * (1 - after) / (1 - share)
        for x, p in distribution.items()
    }


def assert_gives(circuit, expected):
    method = "statevector" if circuit.num_qubits <= 16 else "paths"
    found = cbqs.simulate(circuit, method=method).probabilities
    for x in found.keys() | expected.keys():
        assert found.get(x, 0) == pytest.approx(expected.get(x, 0), abs=1e-7), x


@pytest.mark.parametrize("dead_end", ["zero", "branch"])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("layout", ["balanced", "compact", "narrow"])
def test_the_listed_distributions(layout, case, dead_end):
    options = {"reference": case["reference"], "bias": case["bias"], "dead_end": dead_end}
    program = cbqs.compile(from_case(case).problem(), layout, **options)
    found = cbqs.simulate(program.state_preparation()).probabilities
    named = {"".join(map(str, x)): p for x, p in found.items() if p > 1e-9}
    assert named == pytest.approx(case["probabilities"][dead_end], abs=1e-7)
    assert set(case["feasible"]) <= set(named)


@pytest.mark.parametrize(
    ("instance", "layout", "threshold", "iterations"),
    [
        *[(KNAPSACK, "narrow", 3, j) for j in range(4)],
        *[(MIXED, layout, -0.5, 1) for layout in ("narrow", "balanced", "paper", "toffoli")],
        (MIXED, "narrow", None, 2),
        (PRODUCT, "narrow", 2, 1),
        (KNAPSACK, "compact", 3, 2),
        (MIXED, "compact", -0.5, 2),
        (PRODUCT, "compact", 2, 1),
    ],
)
def test_iterates_follow_the_amplification_law(instance, layout, threshold, iterations):
    program = cbqs.compile(instance.problem(), layout, bias=1)
    start = instance.distribution([0] * instance.n, 1)
    expected = amplified(start, lambda x: instance.marked(x, threshold), iterations)
    assert_gives(program.grover(threshold, iterations), expected)


@pytest.mark.parametrize("seed", [2, 4, 5, 7])
def test_the_oracle_marks_the_right_assignments_with_products(seed):
    instance = random_instance(seed, n=3, terms=2, products=1, largest=3)
    program = cbqs.compile(instance.problem(), "narrow", bias=0.5, product_bound="adaptive")
    start = instance.distribution([0] * 3, 0.5, adaptive=True)
    threshold = sorted(map(instance.objective.value, instance.assignments()))[3]
    expected = amplified(start, lambda x: instance.marked(x, threshold), 1)
    assert_gives(program.grover(threshold, 1), expected)


@pytest.mark.parametrize("layout", ["balanced", "compact", "narrow", "toffoli"])
def test_without_pruning_or_bias_it_is_plain_grover(layout):
    program = cbqs.compile(KNAPSACK.problem(), layout, prune=False, bias=0)
    uniform = dict.fromkeys(KNAPSACK.assignments(), 1 / 16)
    assert_gives(program.grover(3, 2), amplified(uniform, lambda x: KNAPSACK.marked(x, 3), 2))


@pytest.mark.parametrize("layout", ["balanced", "compact", "narrow", "toffoli"])
def test_an_objective_to_beat_is_one_more_row(layout):
    program = cbqs.compile(KNAPSACK.problem(), layout, beat=2, bias=1)
    assert "objective" not in program.registers
    stricter = KNAPSACK._replace(constraints=[*KNAPSACK.constraints, (KNAPSACK.objective, ">=", 3)])
    start = stricter.distribution([0] * 4, 1)
    assert_gives(program.grover(3, 1), amplified(start, lambda x: KNAPSACK.marked(x, 3), 1))


def test_a_bias_for_each_bit_can_freeze_one():
    problem = cbqs.Problem()
    problem.binaries("x", 3)
    options = {"bias": [math.inf, 0, 2], "reference": [1, 0, 0], "order": [2, 0, 1]}
    expected = {(1, a, b): (0.25 if b else 0.75) / 2 for a in (0, 1) for b in (0, 1)}
    assert_gives(cbqs.compile(problem, **options).state_preparation(), expected)


def test_the_violation_oracle_amplifies_the_less_violated():
    program = cbqs.compile(MIXED.problem(), "narrow", bias=1, dead_end="branch")
    start = MIXED.distribution([0] * 3, 1, "branch")
    expected = amplified(start, lambda x: MIXED.violation(x) > -2, 1)
    assert_gives(program.grover(-2, 1, oracle="violation"), expected)


def test_amplitudes_have_the_right_signs_by_qiskits_own_definitions():
    program = cbqs.compile(KNAPSACK.problem(), "narrow", bias=1)
    chances = KNAPSACK.distribution([0] * 4, 1)
    prepared = Statevector(program.state_preparation())
    places = np.flatnonzero(np.abs(prepared.data) > 1e-9)
    assignments = [tuple(int(place) >> i & 1 for i in range(4)) for place in places]
    assert np.allclose(prepared.data[places], [math.sqrt(chances[x]) for x in assignments])

    flipped = prepared.data.copy()
    flipped[places] *= [-1 if KNAPSACK.marked(x, 3) else 1 for x in assignments]
    assert np.allclose(prepared.evolve(program.oracle(3)).data, flipped)
    reflected = 2 * np.vdot(prepared.data, flipped) * prepared.data - flipped
    basis = ["u", "cx", "ccx", "cry"]
    iterate = transpile(program.iterate(3), basis_gates=basis, optimization_level=0)
    assert np.allclose(prepared.evolve(iterate).data, reflected)


def test_another_order_keeps_the_bits_in_the_problems_order():
    order, reference = [2, 0, 3, 1], [1, 0, 0, 0]
    program = cbqs.compile(KNAPSACK.problem(), "narrow", order=order, reference=reference, bias=2)
    (row, sense, bound) = KNAPSACK.constraints[0]
    moved = Function([(w, [order.index(i)]) for w, (i,) in row.terms])
    by_step = KNAPSACK._replace(constraints=[(moved, sense, bound)])
    expected = by_step.distribution([reference[i] for i in order], 2)
    in_place = {tuple(x[order.index(i)] for i in range(4)): p for x, p in expected.items()}
    assert_gives(program.state_preparation(), in_place)
    assert program.reference == tuple(reference)
