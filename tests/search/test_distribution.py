import json
import math
from pathlib import Path

import numpy as np
import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._model.branching import DEAD_ENDS, PRODUCT_BOUNDS, Rule
from cbqs_circuits._model.normal import normal_form
from cbqs_circuits._search.engines.tree import Tree, leaf_number, path_probabilities
from tests.search.cases import KINDS, assignments, knapsack, random_problem, rule_distribution

CASES = json.loads((Path(__file__).parents[1] / "data" / "branching.json").read_text())


@pytest.mark.parametrize("case", CASES)
def test_the_recorded_distributions(case):
    problem = cbqs.Problem()
    x = problem.binaries("x", case["n"])
    for function, sense, bound in case["constraints"]:
        row = sum(w * math.prod(x[i] for i in bits) for w, bits in function["terms"])
        problem.add_constraint({"<=": row <= bound, ">=": row >= bound, "==": row == bound}[sense])
    for dead_end, expected in case["probabilities"].items():
        options = {"reference": case["reference"], "bias": case["bias"], "dead_end": dead_end}
        found = cbqs.distribution(cbqs.compile(problem, "narrow", **options)).probabilities
        assert {"".join(map(str, k)): p for k, p in found.items()} == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_the_tree_follows_the_rule(kind):
    for seed in range(12):
        form = normal_form(random_problem(kind, 1 + seed % 5, seed))
        reference = tuple(np.random.default_rng(seed).integers(0, 2, form.size).tolist())
        for bound in PRODUCT_BOUNDS if "product" in kind else ("fixed",):
            tree = Tree(form, bound)
            for dead_end in DEAD_ENDS:
                rule = Rule(reference, 1.5, dead_end, bound)
                reached, free = tree.choices(dead_end)
                leaves = np.flatnonzero(reached)
                found = dict(
                    zip(leaves, path_probabilities(leaves, free[leaves], rule), strict=True)
                )
                expected = rule_distribution(form, rule)
                assert found == pytest.approx({leaf_number(k): p for k, p in expected.items()})
        for bits in assignments(form.size):
            leaf, violation = leaf_number(bits), form.violation(bits)
            found = tree.scores[leaf], tree.violations[leaf], tree.feasible[leaf]
            assert found == (form.score(bits), violation, violation == 0)


@pytest.mark.parametrize(("oracle", "threshold"), [("objective", 1), ("violation", -2)])
def test_amplification_equals_the_circuit_s(oracle, threshold):
    problem = cbqs.Problem()
    x = problem.binaries("x", 3)
    problem.maximize(x[0] + x[1] + 2 * x[2])
    problem.add_constraint(3 * x[0] + x[1] + 3 * x[2] == 3)
    options = {"reference": [0, 0, 1], "dead_end": "branch", "order": [1, 2, 0]}
    program = cbqs.compile(problem, "narrow", **options)
    exact = cbqs.distribution(program, threshold, 2, oracle=oracle)
    simulated = cbqs.simulate(program.grover(threshold, 2, oracle=oracle)).probabilities
    assert dict(exact.probabilities) == pytest.approx(simulated)
    for total, test in (
        (exact.success_probability, exact.is_marked),
        (exact.feasible_probability, problem.is_feasible),
    ):
        assert total == pytest.approx(sum(p for bits, p in simulated.items() if test(bits)))
    assert 0 < exact.marked_probability < 1


def test_marking_none_or_all_changes_nothing():
    program = cbqs.compile(knapsack())
    prepared = dict(cbqs.distribution(program).probabilities)
    for threshold, success in ((4, 0), (None, 1)):
        after = cbqs.distribution(program, threshold, 3)
        assert (after.success_probability, after.best_iterations) == (success, 0)
        assert after.probabilities == prepared


def test_the_best_number_of_iterates_is_the_first_peak():
    program = cbqs.compile(knapsack(), bias=20)
    best = cbqs.distribution(program, 3).best_iterations
    chances = [cbqs.distribution(program, 3, j).success_probability for j in range(2 * best)]
    assert best == np.argmax(chances) > 10


def test_outcomes_that_g_never_gives_are_missing():
    exact = cbqs.distribution(cbqs.compile(knapsack()), 3, 1)
    for key in ((1, 1, 1), (1, 0), "011", None):
        assert key not in exact.probabilities
    assert not exact.is_feasible((1, 1, 1))
    assert str(exact).splitlines()[9].split() == ["011", "0.59692", "yes", "yes"]
    with pytest.raises(cbqs.OptionError, match="expected 3 bits"):
        exact.is_marked((1, 0))


def test_too_many_bits_are_refused():
    problem = cbqs.problems.knapsack([1] * 27, [1] * 27, 3)
    with pytest.raises(cbqs.LimitError, match="27, beyond the limit of 26"):
        cbqs.distribution(cbqs.compile(problem))
    with pytest.raises(cbqs.LimitError, match="27, beyond the limit of 26"):
        cbqs.solve(problem, "exact")


@pytest.mark.parametrize("option", [{"threshold": "3"}, {"iterations": -1}, {"oracle": "best"}])
def test_bad_options_are_named(option):
    with pytest.raises(cbqs.OptionError, match=next(iter(option))):
        cbqs.distribution(cbqs.compile(knapsack()), **option)
