import itertools
import json
import math
import signal
import subprocess
import sys

import numpy as np
import pytest

import cbqs_circuits as cbqs
from benchmarks.campaign import Skip
from benchmarks.paper import annealing, estimates, supervision
from benchmarks.paper.instance import Instance, exact_objective
from benchmarks.paper.search import cycles_run
from benchmarks.paper.solvers import SOLVERS, _completed, _linearise, is_refusal
from benchmarks.paper.stock_annealing import Walk

SIZE = 9
PROBLEM = cbqs.problems.paper_benchmark(SIZE, 1)
INSTANCE = Instance.of(PROBLEM)
POINTS = list(itertools.product((0, 1), repeat=SIZE))
OPTIMUM = max(PROBLEM.evaluate(point) for point in POINTS if PROBLEM.is_feasible(point))
LIMITS = {"n": SIZE, "seed": 1, "time_limit": 60, "threads": 1, "memory_gb": 8}


def sums(point):
    return [int(np.array(point) @ matrix @ np.array(point)) for matrix in INSTANCE.matrices]


def test_the_matrices_are_the_problem():
    for point in POINTS:
        profit, upper, lower = sums(point)
        assert profit == PROBLEM.evaluate(point)
        fits = upper <= INSTANCE.capacity and lower >= INSTANCE.demand
        assert fits == PROBLEM.is_feasible(point)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_finds_the_optimum(solver):
    try:
        result = supervision.solver_run(solver=solver, **LIMITS)
    except Skip as reason:
        pytest.skip(str(reason))
    assert (result["stopped"], result["objective"][-1]) == ("optimal", OPTIMUM)
    assert exact_objective(PROBLEM, result["bits"]) == OPTIMUM
    assert result["seconds"] == sorted(result["seconds"])


def test_the_linear_model_has_the_same_solutions():
    for point in map(list, POINTS):
        shares, rows = iter(_completed(INSTANCE, point)[SIZE:]), []
        profit, _ = _linearise(INSTANCE, point, lambda _, s=shares: next(s), np.dot, rows.append)
        assert (profit, all(rows)) == (PROBLEM.evaluate(point), PROBLEM.is_feasible(point))


def test_a_missing_or_unlicensed_solver_is_skipped(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(Skip, match="Gurobi: gurobipy is not installed"):
        supervision.solver_run(solver="gurobi", **LIMITS)
    assert is_refusal(RuntimeError("Model too large for size-limited license"))
    assert not is_refusal(RuntimeError("Out of memory"))


def test_answers_are_judged_in_integers():
    feasible = ["".join(map(str, point)) for point in POINTS if PROBLEM.is_feasible(point)]
    worst, *_, best = sorted(feasible, key=lambda bits: exact_objective(PROBLEM, bits))
    answers = ["1" * SIZE, worst, best, worst]
    offers = [{"bits": bits, "seconds": seconds} for seconds, bits in enumerate(answers)]
    assert supervision.checked_incumbents(PROBLEM, offers) == {
        "objective": [exact_objective(PROBLEM, worst), OPTIMUM],
        "seconds": [1, 2],
        "bits": best,
        "rejected": 1,
    }


def test_a_solver_that_ignores_its_limit_is_ended_and_keeps_its_incumbent(tmp_path):
    script = (
        "import sys, time; from benchmarks.paper import supervision as s; s._GRACE_SECONDS = 0;"
        "session = s._Session(0, 1, 0.5, sys.argv[1]); session.start();"
        "session.offer([0.0, 0.9999]); time.sleep(100)"
    )
    ended = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "events"], cwd=supervision.ROOT
    )
    assert ended.returncode == -signal.SIGALRM
    assert json.loads((tmp_path / "events").read_text())["bits"] == "01"


def test_a_solver_is_stopped_at_the_memory_limit():
    pytest.importorskip("pyscipopt")
    result = supervision.solver_run(solver="scip", **LIMITS | {"n": 200, "memory_gb": 0.01})
    assert (result["stopped"], result["objective"]) == ("memory", [])


def test_the_walk_keeps_its_sums():
    walk = Walk(INSTANCE)
    for _ in range(200):
        walk.move()
        assert walk.state[-3:].tolist() == sums(walk.state[:-3])


def test_annealing_is_seeded_and_finds_a_small_optimum():
    pytest.importorskip("simanneal")
    first, second = (
        annealing.annealing_run(n=SIZE, seed=1, steps=20_000, schedule="scaled") for _ in "12"
    )
    assert first == second
    assert first["objective"] == OPTIMUM


def test_the_tuned_annealer_keeps_its_sums_and_finds_a_small_optimum():
    walk = annealing.Walk(INSTANCE, 0)
    for _ in walk.cool(5000, annealing.TUNED):
        assert walk.sums.tolist() == sums(walk.bits.astype(int))
    first, second = (
        annealing.annealer_run(n=SIZE, seed=1, time_limit=None, steps=20_000) for _ in "12"
    )
    assert first == second
    assert first["objective"] == [OPTIMUM]


def could_be_feasible(prefix):
    rest = SIZE - len(prefix)
    least, most = sums(prefix + (0,) * rest)[1], sums(prefix + (1,) * rest)[2]
    return least <= INSTANCE.capacity and most >= INSTANCE.demand


def test_surviving_fractions_match_enumeration():
    counted = [
        np.mean([could_be_feasible(prefix) for prefix in itertools.product((0, 1), repeat=depth)])
        for depth in range(1, SIZE + 1)
    ]
    assert estimates.surviving_fractions(INSTANCE, 0) == pytest.approx(counted)


def test_a_subset_of_the_survivors_estimates_their_share():
    instance = Instance.of(cbqs.problems.paper_benchmark(20))
    exact = estimates.surviving_fractions(instance, 0, population=2**20)
    assert estimates.surviving_fractions(instance, 0, 2000) == pytest.approx(exact, rel=0.25)


def test_formulas():
    assert [estimates.grover_calls(size) for size in (1, 4, 1024)] == [1, 3, 51]
    # With 4 of 1024 prefixes left: 3 outer calls, each of 25 for the prefix and 51 for the rest.
    assert estimates.nested_calls([1] * 9 + [4 / 1024], 20) == 3 * (25 + 51)
    assert estimates.branch_and_bound_calls(16, 2**16) == 2**10 * 16 * 8**2
    assert estimates.branch_and_bound_calls(16, 1) == math.sqrt(32) * 16 * 4**2


@pytest.mark.parametrize("cycles", [1, 500, 14_300, 706_100])
def test_break_even_is_the_first_round_that_quantum_wins(cycles):
    rate, cycle_time = 2e6, 6.5e-9
    wins = (
        j
        for j in itertools.count(1)
        if (2 * j + 1) * cycles / 2 * cycle_time <= (4 * j * j + 1) / rate
    )
    assert estimates.break_even_iterations(rate, cycles, cycle_time) == next(wins)


def test_half_an_iterate_a_call_is_near_the_count_of_the_searchs_own_circuits():
    result = cbqs.solve(cbqs.problems.paper_benchmark(12), layout="balanced")
    priced = estimates.projected_seconds(
        result.oracle_calls, cycles_run(n=12, seed=0)["balanced"], 1
    )
    assert priced == pytest.approx(result.cycles, rel=0.1)
