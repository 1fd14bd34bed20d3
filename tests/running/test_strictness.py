import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main
from cbqs_circuits.problems import knapsack

pytestmark = pytest.mark.filterwarnings("error:the threshold is strict")


@pytest.mark.parametrize("method", ["oracle", "iterate", "grover"])
@pytest.mark.parametrize(("sign", "sense"), [(1, "maximize"), (-1, "minimize")])
def test_the_optimum_as_a_threshold_warns_the_caller(method, sign, sense):
    problem = cbqs.Problem()
    x = problem.binaries("x", 2)
    getattr(problem, sense)(sign * (x[0] + 2.5 * x[1]))
    problem.add_constraint(x[0] + x[1] <= 1)
    build = getattr(cbqs.compile(problem), method)
    build(sign * 2.4), build(None)
    with pytest.warns(UserWarning, match=f"strict.*better than {sign * 2.5},") as caught:
        build(sign * 2.5)
    assert caught[0].filename == __file__


def test_a_large_problem_warns_from_its_range():
    program = cbqs.compile(knapsack([1] * 40, [1] * 40, 40), "narrow")
    program.oracle(39)
    with pytest.warns(UserWarning, match="strict"):
        program.oracle(40)


def test_the_command_prints_a_note_in_place_of_the_warning(tmp_path, capsys):
    cbqs.write(knapsack([1, 2], [1, 1], 1), tmp_path / "two.json")
    assert main(["compile", str(tmp_path / "two.json"), "--threshold", "2"]) == 0
    assert "Note: the threshold is strict" in capsys.readouterr().out
