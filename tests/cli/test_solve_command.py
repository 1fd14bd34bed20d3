"""The flags of ``cbqs solve``."""

import json

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main


def test_the_flags_reach_the_search(tmp_path, capsys):
    path = tmp_path / "knapsack.txt"
    path.write_text("4 6\n10 4\n6 4\n3 1\n5 3\n")
    flags = "--format knapsack --algorithm iterated --no-beat --runs 2 --budget 3 --json"
    assert main(["solve", str(path), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    problem = cbqs.read(path, "knapsack")
    expected = cbqs.solve(problem, algorithm="iterated", beat=False, runs=2, budget=3).to_dict()
    assert printed.keys() == expected.keys()
    for key in ("algorithm", "runs", "values", "oracle_calls", "cycles"):
        assert printed[key] == expected[key]
