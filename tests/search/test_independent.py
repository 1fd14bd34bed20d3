"""Independent runs give one result, wherever they are carried out."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import cbqs_circuits as cbqs

PROBLEM = cbqs.problems.knapsack(range(20, 32), [7, 3, 9, 4, 8, 5, 6, 9, 2, 7, 8, 4], 30)
SHORT = {"seed": 1, "budget": 1, "runs": 6}


def story(result):
    return result.incumbents, result.oracle_calls, result.samples, result.values, result.runs


def test_runs_are_charged_one_after_another():
    one, all_six = cbqs.solve(PROBLEM, **SHORT | {"runs": 1}), cbqs.solve(PROBLEM, **SHORT)
    first, later = (
        all_six.incumbents[: len(one.incumbents)],
        all_six.incumbents[len(one.incumbents) :],
    )
    assert first == one.incumbents and later and all_six.runs == 6
    assert (
        one.oracle_calls < later[0].oracle_calls and later[-1].oracle_calls < all_six.oracle_calls
    )
    objectives = [incumbent.objective for incumbent in all_six.incumbents]
    assert objectives == sorted(set(objectives))
    assert PROBLEM.evaluate(all_six.closest) == all_six.objective
    assert pickle.loads(pickle.dumps(all_six)).cycles > later[-1].cycles > one.cycles


def test_a_target_or_a_callback_ends_the_runs():
    whole, seen = cbqs.solve(PROBLEM, **SHORT), []
    with ThreadPoolExecutor(2) as pool:
        assert story(cbqs.solve(PROBLEM, **SHORT, executor=pool, callback=seen.append)) == story(
            whole
        )
        reached = cbqs.solve(PROBLEM, **SHORT, executor=pool, target=seen[1].objective)
        stopped = cbqs.solve(PROBLEM, **SHORT, executor=pool, callback=lambda i: i == seen[1])
    assert seen == whole.incumbents
    for result, reason in ((reached, "target"), (stopped, "callback")):
        assert (result.stopped, result.runs, result.incumbents) == (reason, 2, seen[:2])


def test_an_executor_that_fails_is_named():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(cbqs.OptionError, match=r"executor.*shutdown"):
        cbqs.solve(PROBLEM, executor=pool)


def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, scheduler_kwargs={"dashboard": False}, **local
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        for options in (SHORT, SHORT | {"algorithm": "iterated", "runs": 2}):
            spread = cbqs.solve(PROBLEM, **options, executor=client.get_executor())
            here = cbqs.solve(PROBLEM, **options)
            assert (story(spread), spread.cycles) == (story(here), here.cycles)
        with pytest.raises(cbqs.OptionError, match="get_executor"):
            cbqs.solve(PROBLEM, executor=client)
