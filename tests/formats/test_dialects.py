"""The corners of the LP, MPS and OPB specifications."""

from fractions import Fraction

import pytest

from tests.formats.helpers import assert_means, contents, domains, lp, read_text


def mps(bounds="", rows=" L c", sides="RHS\n r c 9", marked=True):
    marker = " m 'MARKER' 'INTORG'\n" * marked
    columns = f"COLUMNS\n{marker} x obj 1 c 1\n"
    return f"NAME\nROWS\n N obj\n{rows}\n{columns}{sides}\nBOUNDS\n{bounds}\nENDATA\n"


@pytest.mark.parametrize(
    "text",
    [
        "max\n3x+.5y+[4x*y]/2\nst\nc:1e1x-2.y<=9\nbin\nx y\nend",
        "MAXIMISE obj: 3 x + 5E-1 y + [ 4 y*x ] / 2\nS.T. c: 10 x - 2 y < 9\nBINARY x y\nEND",
        "Maximum\n 3\nx + 0.5\ny - [ -4 x\n* y ]/2\nsuch that\nc:"
        "\n10 x\n+ - 2 y\n=<\n9\nbin x y\nend",
        "Maximize\n [ 6 x^2 + 2 x * y + 2 x * y + y ^ 2 ] / 2\nLazy Constraints\n"
        " c: 9 x - 2 y + x + 1 <= 10 \\ remark\nBinaries\n x y\nSemi-Continuous\nSOS\nEnd\n\\ last",
        "Maximize\n 3 * x + 0.5 y + 2 x * y\nSubject To:\n c: 9 >= 10 x - 2 y\n"
        " free: x + y >= -inf\nBounds\n x <= 1 y <= 1.9\nIntegers\n x y\nEnd",
    ],
)
def test_lp_spellings_give_one_problem(tmp_path, text):
    clean = "Maximize\n 3 x + 0.5 y + [ 4 x * y ] / 2\nSubject To\n c: 10 x - 2 y <= 9\n"
    expected = read_text(tmp_path, "clean.lp", clean + "Binaries\n x y\nEnd\n")
    assert_means(expected, "max", lambda x, y: 3 * x + y / 2 + 2 * x * y, lambda x, y: x <= y)
    assert contents(read_text(tmp_path, "other.lp", text)) == contents(expected)


def test_lp_names(tmp_path):
    names = ["x[0]", "y[-1,a]", "z(2,-3)", "e1", "inflow", "max", "p/q", "größe", "a#1@{b}", "bins"]
    text = lp(
        f"cap-1[a:b]: [{names[0]}*{names[1]}]+{'+'.join(names)}>=1",
        objective=" + ".join(f"2 {name}" for name in names),
        kinds=f"Binaries\n {' '.join(names)} unused",
    )
    problem = read_text(tmp_path, "names.lp", text)
    assert list(domains(problem)) == [*names, "unused"]
    assert problem.evaluate([1] * 11) == 20
    assert problem._constraints[0].name == "cap-1[a:b]"


def test_coefficients_are_exact(tmp_path):
    big = 2**200 + 1
    problem = read_text(tmp_path, "a.lp", lp(f"{big} x <= {big - 1}", "x <= 1", "0.1 x + 1e-40"))
    assert problem.evaluate([1]) == Fraction(1, 10) + Fraction(1, 10**40)
    assert problem.is_feasible([0]) and not problem.is_feasible([1])


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("", (0, 9)),
        ("x free", (-4, 9)),
        ("-INF <= x <= +Infinity", (-4, 9)),
        ("-1e30 <= x <= 1e+20", (-4, 9)),
        ("x >= -1.5\n x <= 2.5", (-1, 2)),
        ("3 >= x", (0, 3)),
        ("x = 2", (2, 2)),
        ("x <= 3\n x <= 50", (0, 50)),
        (f"x <= {10**30}", (0, 10**30)),
    ],
)
def test_lp_bounds(tmp_path, bounds, expected):
    assert domains(read_text(tmp_path, "a.lp", lp("-9 <= 2 x <= 19", bounds))) == {"x": expected}


@pytest.mark.parametrize(
    ("rows", "bounds"), [("x + c <= 3", "x <= 3\n c = 0.5"), ("x + c <= 3\n 2 c = 1", "x <= 3")]
)
def test_a_fixed_continuous_variable_is_a_constant(tmp_path, rows, bounds):
    problem = read_text(tmp_path, "a.lp", lp(rows, bounds, "3 c + [ 2 c * x ] / 2"))
    assert_means(problem, "min", lambda x: Fraction(3 + x, 2), lambda x: x <= 2)


def test_rows_without_variables(tmp_path):
    problem = read_text(tmp_path, "a.lp", lp("0 <= 3\n x <= 2\n empty: >= -1", "x <= 5"))
    assert problem.num_constraints == 3
    assert_means(problem, "min", lambda x: x, lambda x: x <= 2)


def test_an_empty_objective_asks_for_any_solution(tmp_path):
    assert read_text(tmp_path, "a.lp", lp("x <= 1", objective="obj:")).sense is None


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.lp", lp(bounds="2.5 <= x <= 5", kinds="Generals\n x\nSemi-Continuous\n x")),
        ("a.mps", mps(" LO b x 3\n SC b x 5")),
        ("a.mps", mps(" LO b x 3\n SI b x 5", marked=False)),
    ],
)
def test_a_semi_integer_is_zero_or_within_its_bounds(tmp_path, name, text):
    problem = read_text(tmp_path, name, text)
    assert domains(problem) == {"x": (0, 5)}
    assert_means(problem, "min", lambda x: x, lambda x: x in (0, 3, 4, 5))


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("", (0, 1)),
        (" BV b x 1.0", (0, 1)),
        (" BV x", (0, 1)),
        (" UP b x 5", (0, 5)),
        (" up x 5", (0, 5)),
        (" LO b x 2", (2, 9)),
        (" UP b x -2", (-11, -2)),
        (" UP b x -2\n LO b x -3", (-3, -2)),
        (" FX b x 4", (4, 4)),
        (" FR b x", (-11, 9)),
        (" MI b x", (-11, 9)),
        (" PL b x", (0, 9)),
        (" LI b x -1 $ remark\n UI b x 1D1", (-1, 10)),
        (" UP b x 1e30", (0, 9)),
    ],
)
def test_mps_bounds(tmp_path, bounds, expected):
    text = mps(bounds, sides="RHS\n r c 9\nRANGES\n r c 20")
    assert domains(read_text(tmp_path, "a.mps", text)) == {"x": expected}


@pytest.mark.parametrize(
    ("kind", "width", "low", "high"),
    [
        ("L", 2, 3, 5),
        ("L", -2, 3, 5),
        ("G", 2, 5, 7),
        ("G", -2, 5, 7),
        ("E", 2, 5, 7),
        ("E", -2, 3, 5),
    ],
)
def test_mps_ranges(tmp_path, kind, width, low, high):
    text = mps(" UP b x 9", f" {kind} c", f"RHS\n c 5\nRANGES\n c {width}")
    assert_means(read_text(tmp_path, "a.mps", text), "min", lambda x: x, lambda x: low <= x <= high)


@pytest.mark.parametrize("head", ["OBJSENSE MAX", "objsense\nmaximize", "*SENSE:Maximize"])
def test_mps_sense(tmp_path, head):
    assert read_text(tmp_path, "a.mps", f"{head}\n{mps()}").sense == "max"


def test_mps_names_its_objective_and_warns_of_other_free_rows(tmp_path):
    with pytest.warns(UserWarning, match="free row 'obj'"):
        problem = read_text(tmp_path, "a.mps", "OBJNAME c\n" + mps(rows=" N c"))
    assert_means(problem, "min", lambda x: x - 9, lambda x: True)


@pytest.mark.parametrize("bound", [" UP b x 9", " PL b x"])
def test_mps_adds_up_repeated_entries_and_skips_free_rows(tmp_path, bound):
    text = mps(bound, " N free\n L c").replace("c 1\n", "c 1.5\n x free 7 c .5\n x obj 2\n")
    with pytest.warns(UserWarning, match="free row 'free'"):
        problem = read_text(tmp_path, "a.mps", text)
    assert_means(problem, "min", lambda x: 3 * x, lambda x: 2 * x <= 9)


@pytest.mark.parametrize(
    "text",
    [
        "MIN:+2x1-1x10~x2;+1x2+1x10>=1;",
        "min: 2 x1 -1 x10 +1 x10 x2 x2\n +5 x1 ~x1 ;\n* remark\n 1 x2\n 1 x10 ≥ +1 ; * remark",
        "min: +2*x1 -1 * x10 * ~ x2;\nx2 + x10 >= 1e0;",
    ],
)
def test_opb_spellings_give_one_problem(tmp_path, text):
    problem = read_text(tmp_path, "a.opb", text)
    assert list(domains(problem)) == ["x1", "x2", "x10"]
    assert_means(problem, "min", lambda a, b, c: 2 * a - c * (1 - b), lambda a, b, c: b + c >= 1)


def test_opb_extensions(tmp_path):
    problem = read_text(tmp_path, "a.opb", "max: 0.5 up -1 down +3 ;\n+1 up +1 down <= 1 ;")
    assert list(domains(problem)) == ["up", "down"]
    assert_means(problem, "max", lambda u, d: u / 2 - d + 3, lambda u, d: u + d <= 1)
