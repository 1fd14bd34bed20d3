"""Work that would exhaust time or memory is refused before it starts."""

from fractions import Fraction

import numpy as np
import pytest

import cbqs_circuits as cbqs


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p, a, b: (a + b + 1) ** 1000, "the power 1000"),
        (lambda p, a, b: (a**200) ** 1000, "the power 1000"),
        (lambda p, a, b: (2**1_000_000 * a) ** 100, "the power 100"),
        (lambda p, a, b: p.binaries("x", 100).sum() ** 8, "the power 8"),
        (lambda p, a, b: p.binaries("x", 5000).sum() ** 2, "multiplying out"),
        (lambda p, a, b: p.integer("k", 0, 2**1_000_000), "a bound of 'k'"),
        (lambda p, a, b: p.integer("k", 2**1_000_000, 0), "a bound of 'k'"),
        (lambda p, a, b: p.integers("k", 100, 0, 10**3999), "integers' bits"),
        (lambda p, a, b: p.integers("k", (10**6, 10**6), 1, 1), "variables in the array"),
        (lambda p, a, b: p.binaries("x", range(10**30)), "variables in the array"),
        (lambda p, a, b: p.binaries("x", (3000, 1)) * np.ones(3000), "elements in an array"),
        (lambda p, a, b: cbqs.problems.product_knapsack(10**6), "row 'risk'.*1,000,000"),
        (lambda p, a, b: cbqs.problems.random_problem("assignment", 10**6), "n for a random"),
    ],
)
def test_refusals(act, message):
    problem = cbqs.Problem()
    with pytest.raises(cbqs.LimitError, match=message):
        act(problem, problem.integer("a", 0, 3), problem.integer("b", 0, 3))


def test_large_products_are_exact():
    problem = cbqs.Problem()
    x, k = problem.binaries("x", 25), problem.integers("k", 2, -2, 3)
    weights = np.arange(25).astype(object) * 2**40

    def work(x, k):
        return (weights @ x + k[0] / 3 - 7) ** 3 + (k[0] - 2 * k[1] + x[0] + 1) ** 12

    problem.maximize(work(x, k))
    for bits in np.random.default_rng(0).integers(2, size=(3, 31)):
        values = problem.decode(bits)
        expected = work(values[x].astype(object), [Fraction(v) for v in values[k].tolist()])
        assert problem.evaluate(bits) == expected


def test_the_highest_power_of_a_short_expression_is_allowed():
    problem = cbqs.Problem()
    a, b = problem.binaries("x", 2)
    problem.maximize(problem.integer("k", 0, 3) ** 1000 + (a + b + 1) ** 1000)
    assert problem.evaluate([1, 1, 0, 1]) == 2**1000 + 3**1000
