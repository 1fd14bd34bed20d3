import math
from pathlib import Path

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits import plots


def groups(ax):
    """Each group's heights before and after."""
    pairs = zip(ax.containers[::2], ax.containers[1::2], strict=True)
    return {late.get_label(): (list(e.datavalues), list(late.datavalues)) for e, late in pairs}


def test_bars_follow_the_law_of_amplification():
    program = cbqs.compile(cbqs.problems.knapsack([4, 3, 2], [3, 2, 2], 4), bias=0)
    ax = plots.amplification(program, threshold=4)
    success = math.sin(5 * math.asin(math.sqrt(1 / 8))) ** 2
    bars = groups(ax)
    assert list(bars) == ["feasible", "marked"]
    assert bars["marked"] == ([1 / 8], [pytest.approx(success)])
    assert bars["feasible"][0] == [1 / 8, 1 / 8, 1 / 8, 1 / 2]
    assert bars["feasible"][1] == pytest.approx([(1 - success) * k / 7 for k in (1, 1, 1, 4)])
    labels = [text.get_text() for text in ax.get_xticklabels()]
    assert labels == ["000\n0", "001\n2", "010\n3", "100\n4", "011\n5"]
    assert "12.5% before (pale), 94.5% after 2 iterates" in ax.get_title()


def test_a_minimisation_in_another_order_runs_from_worst_to_best():
    problem = cbqs.Problem()
    a, b = problem.binary("a"), problem.binary("b")
    problem.minimize(0.5 * a + 2 * b)
    ax = plots.amplification(cbqs.compile(problem, order=[1, 0]), threshold=1, iterations=1)
    labels = [text.get_text() for text in ax.get_xticklabels()]
    assert labels == ["11\n2.5", "01\n2", "10\n0.5", "00\n0"]


def test_many_outcomes_are_gathered_and_none_is_lost():
    problem = cbqs.problems.paper_benchmark(10)
    program = cbqs.compile(problem, bias=0, dead_end="branch")
    exact = cbqs.distribution(program).probabilities
    values = sorted(problem.evaluate(bits) for bits in exact if problem.is_feasible(bits))
    threshold = values[len(values) // 2]
    bars = groups(plots.amplification(program, threshold, 1))
    assert list(bars) == ["infeasible", "feasible", "marked"]
    assert sum(len(early) for early, _ in bars.values()) <= 24
    infeasible = sum(p for bits, p in exact.items() if not problem.is_feasible(bits))
    assert sum(bars["infeasible"][0]) == pytest.approx(infeasible)
    for moment in (0, 1):
        assert sum(sum(pair[moment]) for pair in bars.values()) == pytest.approx(1)


def test_a_tour_of_36_bits():
    problem = cbqs.read(Path(__file__).parent.parent / "data/textbook/tsp-6.lp")
    ax = plots.amplification(cbqs.compile(problem, "narrow", bias=0), threshold=236)
    assert sum(groups(ax)["marked"][1]) > 0.99
    assert ax.get_xticklabels()[-1].get_text().endswith("(235)")


def test_nothing_marked():
    program = cbqs.compile(cbqs.problems.knapsack([1], [1], 1), bias=0)
    ax = plots.amplification(program, threshold=1)
    assert groups(ax) == {"feasible": ([0.5, 0.5], [0.5, 0.5])}
    assert "0% after 0 iterates" in ax.get_title()
    assert "No outcome beats 1: the threshold is strict" in ax.get_title()
