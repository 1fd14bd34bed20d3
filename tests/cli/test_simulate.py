"""``cbqs simulate``."""

import json
from pathlib import Path

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main

TEXTBOOK = Path(__file__).parents[1] / "data" / "textbook"


@pytest.fixture
def run(capsys):
    def run(name, flags, status=0):
        assert main(["simulate", str(TEXTBOOK / f"{name}.lp"), *flags.split()]) == status
        out, error = capsys.readouterr()
        return error if status else json.loads(out) if "--json" in flags else out

    return run


def test_the_best_tours_are_amplified(run):
    data = run("tsp-6", "--threshold 236 --bias 0 --iterations 2 --json")
    assert data["method"] == "paths"
    assert [(row["objective"], row["feasible"]) for row in data["likeliest"][:2]] == [
        (235, True)
    ] * 2


def test_json_is_the_results_dict(run):
    program = cbqs.compile(cbqs.read(TEXTBOOK / "knapsack-4.lp"), "narrow")
    result = cbqs.simulate(program.grover(7, 2), registers=["capacity"], amplitudes=True)
    flags = "--threshold 7 --iterations 2 --register capacity --amplitudes --json"
    assert run("knapsack-4", flags) == result.to_dict()


def test_aer_gets_the_layout_with_the_fewest_qubits(run):
    data = run("independent-set-5", "--method statevector --json")
    assert (data["layout"], data["method"]) == ("compact", "statevector")


def test_a_strict_threshold_is_explained(run):
    assert "threshold 9, which is strict" in run("knapsack-4", "--threshold 9")


def test_advice_names_flags(run):
    text = run("independent-set-12", "--method statevector --layout narrow", status=2)
    assert "--method paths" in text and "--layout compact" in text
    assert "=" not in text and "distribution" not in text
