"""The short examples give the right answers, checked by plain arithmetic."""

import itertools
import runpy
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name):
        script = EXAMPLES / f"{name}.py"
        assert len(list(filter(None, script.read_text("utf-8").splitlines()))) <= 15
        names = runpy.run_path(str(script))
        assert Path(f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"{name}.qasm").read_text().startswith("OPENQASM 3.0;")
        # The answer is amplified, and no lucky shot.
        shots = names["program"].decode(names["result"])
        good = [o for o in shots.outcomes if o.feasible and o.objective == shots.best.objective]
        assert sum(outcome.count for outcome in good) > shots.shots / 2
        return names

    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    yield run
    pyplot.close("all")


def test_tour(run):
    names = run("tour")

    def length(route):
        return sum(names["distances"][a][b] for a, b in itertools.pairwise(route))

    routes = [[0, *stops, 0] for stops in itertools.permutations(range(1, 5))]
    assert names["route"] in routes and 21 in map(length, routes)
    assert length(names["route"]) == names["best"].objective == min(map(length, routes))
    assert names["program"].num_qubits == 29


def test_colouring(run):
    names = run("colouring")
    colours, borders = names["colours"], names["borders"]
    assert set(colours) == set(borders) and set(colours.values()) == {"red", "green", "blue"}
    assert len(borders.edges) == 9 and all(colours[u] != colours[v] for u, v in borders.edges)


def test_portfolio(run):
    names = run("portfolio")
    history, picked = names["history"], names["picked"]

    def score(assets):
        returns = history[list(assets)].sum(axis=1)
        return returns.mean() - 0.5 * returns.var()

    assert tuple(picked.index[picked == 1]) == max(itertools.combinations(history, 3), key=score)


def test_queens(run):
    rows, columns = zip(*run("queens")["queens"], strict=True)
    assert rows == (0, 1, 2, 3) and columns in [(1, 3, 0, 2), (2, 0, 3, 1)]


def test_bakery(run):
    best = run("bakery")["best"]
    profits = {
        (bread, cake, pie): 3 * bread + 5.5 * cake + 4 * pie
        for bread, cake, pie in itertools.product(range(13), repeat=3)
        if 2 * bread + 3 * cake + 2 * pie <= 12 and bread + 4 * cake + 3 * pie <= 11
    }
    assert profits[tuple(best.values.values())] == best.objective == max(profits.values())
