"""What is written reads back as the same problem, here and in SCIP."""

import importlib.util
import math
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cbqs_circuits as cbqs
from tests.formats.helpers import DATA, INPUTS, contents, optimum, points
from tests.formats.scip import assert_scip_agrees

AWKWARD = [
    "x[0]",
    "x(0)",
    "x(0)#0",
    "end",
    "st",
    "Bin",
    "max",
    "inf",
    "e1",
    "2",
    "obj",
    "free",
    "x2",
    "Constant",
]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)
WHOLE = st.integers(-5, 5) | st.integers(-(2**130), 2**130)
DECIMAL = WHOLE | st.builds(Fraction, WHOLE, st.sampled_from([2, 5, 1000]))
ANY = DECIMAL | st.fractions(max_denominator=7)

seeded = settings(max_examples=60, derandomize=True, deadline=None)


@st.composite
def problems(draw, objective_numbers, degree, integers=False, products=False):
    problem = cbqs.Problem(draw(st.text(max_size=3)))
    binaries, variables = [], []
    for name in draw(st.lists(NAMES, min_size=1, max_size=3, unique=True)):
        lower = draw(WHOLE) if integers and draw(st.booleans()) else None
        if lower is None:
            binaries.append(problem.binary(name))
        else:
            problem.integer(name, lower, lower + draw(st.integers(0, 2)))
        variables.append(problem.variable(name))

    def terms(numbers, among):
        monomials = st.lists(st.sampled_from(among), max_size=degree).map(math.prod)
        return draw(st.lists(st.tuples(numbers, monomials), max_size=3))

    def expression(numbers):
        total = sum((w * m for w, m in terms(numbers, variables)), 0 * variables[0])
        if products and binaries:
            total += draw(numbers) * cbqs.product(terms(numbers, binaries))
        return total

    if choose := draw(st.sampled_from([None, problem.maximize, problem.minimize])):
        choose(expression(objective_numbers))
    for name in draw(st.lists(st.none() | NAMES, max_size=3)):
        row = expression(ANY)
        problem.add_constraint(draw(st.sampled_from([row <= 0, row >= 0, row == 0])), name)
    return problem


def written_and_read(problem, folder, name):
    cbqs.write(problem, folder / name)
    return cbqs.read(folder / name)


def assert_equivalent(copy, problem):
    assert (copy.name, copy.variables, copy.sense) == (
        problem.name,
        problem.variables,
        problem.sense,
    )
    assert [row.name for row in copy._constraints] == [row.name for row in problem._constraints]
    for point in points(problem):
        values = list(point.values())
        assert copy.evaluate(point) == problem.evaluate(point)
        for ours, theirs in zip(problem._constraints, copy._constraints, strict=True):
            assert ours.holds(values) == theirs.holds(values)


@seeded
@given(problem=problems(ANY, 4, integers=True, products=True))
def test_json_holds_any_problem(tmp_path_factory, problem):
    copy = written_and_read(problem, tmp_path_factory.getbasetemp(), "a.json")
    assert (copy.name, contents(copy)) == (problem.name, contents(problem))


@seeded
@given(problem=problems(DECIMAL, 2, integers=True))
def test_lp_round_trip(tmp_path_factory, problem):
    assert_equivalent(written_and_read(problem, tmp_path_factory.getbasetemp(), "a.lp"), problem)


@seeded
@given(problem=problems(WHOLE, 4))
def test_opb_round_trip(tmp_path_factory, problem):
    assert_equivalent(written_and_read(problem, tmp_path_factory.getbasetemp(), "a.opb"), problem)


@pytest.mark.parametrize("name", ["a.json", "a.lp"])
def test_a_problem_without_variables(tmp_path, name):
    problem = cbqs.Problem()
    problem.add_constraint([True, False])
    assert_equivalent(written_and_read(problem, tmp_path, name), problem)


def test_version_1_of_the_json_stays_as_it_is(tmp_path):
    cbqs.write(cbqs.read(DATA / "workshop.mps"), tmp_path / "a.json")
    assert (tmp_path / "a.json").read_text() == (DATA / "workshop.json").read_text()


@pytest.mark.parametrize(
    ("name", "magic"), [("a.lp.gz", b"\x1f\x8b"), ("A.JSON.BZ2", b"BZh"), ("a.opb.xz", b"\xfd7z")]
)
def test_compression(tmp_path, name, magic):
    problem = cbqs.problems.paper_benchmark(4)
    assert_equivalent(written_and_read(problem, tmp_path, name), problem)
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("name", "names"),
    [("a.lp", [f"x({i})" for i in range(20)]), ("a.opb", [f"x{i + 1}" for i in range(20)])],
)
def test_scip_reads_what_we_write(tmp_path, name, names):
    problem = cbqs.Problem()
    x = problem.binaries("x", 20)
    problem.maximize(sum(i * x[i] * x[i - 1] for i in range(20)) - 3 * x[2] + 7)
    problem.add_constraint(x.sum() / 3 - x[0] * x[1] <= 3.5, "a third")
    problem.add_constraint(x[3] + x[4] == 1)
    cbqs.write(problem, tmp_path / name)
    assert_scip_agrees(tmp_path / name, problem, names, trials=12)


SOLVE_WITH_HIGHS = """
import sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) != highspy.HighsStatus.kError
    highs.run()
    print(highs.getObjectiveValue())
"""


def test_scip_and_highs_find_the_optimum_of_what_we_write(tmp_path):
    scip = pytest.importorskip("pyscipopt")
    if not importlib.util.find_spec("highspy"):
        pytest.skip("needs highspy")
    names = ["written-constant.lp", "all-fixed.mps", "indicator.lp", "defined-continuous.lp"]
    problems = [cbqs.read(INPUTS / name) for name in (*names, "name-keyword.lp", "lazy-level.lp")]
    paths = [tmp_path / f"{k}.lp" for k in range(len(problems))]
    for problem, path in (*zip(problems, paths, strict=True), (problems[0], tmp_path / "a.opb")):
        cbqs.write(problem, path)
        model = scip.Model()
        model.hideOutput()
        model.readProblem(str(path))
        model.optimize()
        assert model.getObjVal() == pytest.approx(optimum(problem))
    # The HiGHS in highspy clashes with the one in OR-Tools, which other tests load.
    found = subprocess.check_output([sys.executable, "-c", SOLVE_WITH_HIGHS, *paths]).split()
    assert list(map(float, found)) == pytest.approx(list(map(optimum, problems)))


@pytest.mark.parametrize("name", ["gencons", "GenConstrs", "gens", "ints", "bins"])
def test_names_that_gurobi_or_cplex_take_for_sections_are_replaced(tmp_path, name):
    problem = cbqs.Problem()
    problem.maximize(problem.binary(name))
    assert_equivalent(written_and_read(problem, tmp_path, "a.lp"), problem)
    assert f"Binaries\n _{name}\n" in (tmp_path / "a.lp").read_text()


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.lp", "+ 7 Constant\n"), ("a.opb", "+7 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+1 x3 = 1")],
)
def test_a_constant_is_written_as_a_fixed_variable(tmp_path, name, text):
    problem = cbqs.read(INPUTS / "written-constant.lp")
    assert contents(written_and_read(problem, tmp_path, name)) == contents(problem)
    assert text in (tmp_path / name).read_text()


def test_our_own_numbers_are_never_taken_for_a_solver_s(tmp_path):
    problem = cbqs.Problem()
    k = problem.integer("k", 0, 2**31 - 1)
    problem.minimize(Fraction("0.10000000000000001") * k + 1)
    problem.add_constraint([k <= 5, k <= 10**30])
    assert contents(written_and_read(problem, tmp_path, "a.lp")) == contents(problem)


@pytest.mark.parametrize(
    ("name", "objective", "message"),
    [
        ("a.lp", lambda p, x: x[0] * x[1] * x[2], "the objective has degree 3: write it as JSON"),
        ("a.lp", lambda p, x: x[0] / 3, "no finite decimal"),
        ("a.lp", lambda p, x: cbqs.product([(2, x[0])]), "has a product term"),
        ("a.opb", lambda p, x: cbqs.product([(2, x[0])]), "has a product term"),
        ("a.opb", lambda p, x: x[0] / 2, "not whole"),
        ("a.opb", lambda p, x: p.integer("k", 0, 2), "'k' is not binary"),
        ("a.json", lambda p, x: 10**5000 * x[0], "4,000 digits"),
        ("a.mps", lambda p, x: x[0], "give one of json, lp, opb"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, name, objective, message):
    problem = cbqs.Problem()
    problem.minimize(objective(problem, problem.binaries("x", 3)))
    (tmp_path / name).write_text("old")
    with pytest.raises(cbqs.CBQSError, match=message):
        cbqs.write(problem, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
