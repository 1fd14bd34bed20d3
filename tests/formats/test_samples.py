"""Our own sample of each format, against plain arithmetic."""

from fractions import Fraction

import pytest

import cbqs_circuits as cbqs
from tests.formats.helpers import DATA, SAMPLES, assert_means, domains, read_text


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.startswith("workshop")])
def test_workshop(name):
    problem = cbqs.read(DATA / name)
    assert domains(problem) == {"a": (0, 1), "b": (0, 1), "k": (-2, 3), "s": (0, 8)}
    assert_means(
        problem,
        "max",
        lambda a, b, k, s: 5 * a + 3 * b + 2 * k - Fraction(s, 2) + 4 * a * b - k * k + 7,
        lambda a, b, k, s: 2 * a + 3 * b + k + s <= 6 and 1 <= a + b + k <= 4 and b * k - a >= -2,
    )


def test_opb():
    problem = cbqs.read(DATA / "switches.opb")
    assert list(domains(problem)) == ["x1", "x2", "x3", "x4", "x5"]
    assert_means(
        problem,
        "min",
        lambda a, b, c, d, e: -3 * e + 2 * a * (1 - b) - c * a,
        lambda a, b, c, d, e: (
            a + 2 * b + 1000 * c >= 2
            and (1 - a) * (1 - e) - 2 * b * c * e + 1 - c >= 0
            and b + e == 1
        ),
    )


@pytest.mark.parametrize("name", ["pisinger.knapsack", "jooken.knapsack"])
def test_knapsack(name):
    assert_means(
        cbqs.read(DATA / name),
        "max",
        lambda a, b, c: 6 * a + Fraction(11, 2) * b + 4 * c,
        lambda a, b, c: 3 * a + 4 * b + 2 * c <= 7.5,
    )


def test_cnf():
    problem = cbqs.read(DATA / "clauses.cnf")
    assert list(domains(problem)) == ["x1", "x2", "x3", "x4"]
    assert_means(
        problem,
        None,
        lambda *x: 0,
        lambda a, b, c, d: bool((a or not b) and (b or c or not d) and not (a and c)),
    )


@pytest.mark.parametrize("end", ["\n", " 0", " 0\n%\n0\n"])
def test_the_ends_of_cnf(tmp_path, end):
    problem = read_text(tmp_path, "a.dimacs", f"p cnf 3 1\n1 -2{end}")
    assert_means(problem, None, lambda *x: 0, lambda a, b, c: a >= b)


@pytest.mark.parametrize("name", ["soft.wcnf", "soft2022.wcnf"])
def test_wcnf(name):
    assert_means(
        cbqs.read(DATA / name),
        "min",
        lambda a, b, c: 3 * (not a) + 5 * (a and not b and not c) + 2 * (b and c) + 4,
        lambda a, b, c: a + b + c >= 1 and not (a and b),
    )


def test_wide_soft_clauses_need_no_further_variables(tmp_path):
    text = "p wcnf 8 2\n3 1 2 3 4 5 6 7 -8 0\n2 1 2 3 4 5 6 8 0\n"
    problem = read_text(tmp_path, "a.wcnf", text)
    cost = lambda *x: (not any(x[:6])) * (3 * (x[7] > x[6]) + 2 * (not x[7]))  # noqa: E731
    assert_means(problem, "min", cost, lambda *x: True)


def test_mknap():
    assert_means(
        cbqs.read(DATA / "two.mknap", index=0),
        "max",
        lambda a, b, c: 6 * a + 5 * b + 4 * c,
        lambda a, b, c: 3 * a + 4 * b + 2 * c <= 7 and a + 5 * b + 2 * c <= 5,
    )
    assert_means(
        cbqs.read(DATA / "two.mknap", index=1),
        "max",
        lambda a, b: Fraction(17, 2) * a + 9 * b,
        lambda a, b: 4 * a + 6 * b <= 9,
    )


@pytest.mark.parametrize("index", [None, 2])
def test_a_file_of_several_problems_needs_a_valid_index(index):
    with pytest.raises(cbqs.OptionError, match=r"two.mknap: .* 2 problems: .* from 0 to 1"):
        cbqs.read(DATA / "two.mknap", index=index)


def test_qkp():
    assert_means(
        cbqs.read(DATA / "pairs.qkp"),
        "max",
        lambda a, b, c: 6 * a + 5 * b + 4 * c + a * b + 7 * b * c,
        lambda a, b, c: 3 * a + 4 * b + 2 * c <= 6,
    )
