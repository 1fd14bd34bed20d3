"""Files in the dialects of real writers. ``index.json`` gives each one's cause and optimum."""

import json
from fractions import Fraction

import pytest

import cbqs_circuits as cbqs
from tests.formats.helpers import INPUTS, assert_means, domains, lp, optimum, read_text

INDEX = json.loads((INPUTS / "index.json").read_text())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name, e in INDEX.items() if "read" in e["expect"]])
def test_read_with_the_right_optimum(name):
    assert optimum(cbqs.read(INPUTS / name)) == INDEX[name]["optimum"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("side-infinite.lp", "'x' is unbounded"),
        ("tour-unbounded.lp", "'u' is unbounded.*integer_bound=N"),
        ("lp-solve-comment.lp", "lp_solve's own format"),
    ],
)
def test_refused_with_a_remedy(name, message):
    with pytest.raises(cbqs.FileError, match=message):
        cbqs.read(INPUTS / name)


@pytest.mark.parametrize(
    "names",
    [
        ["1st", "2e", "3_4"],
        ["New-York", "a-1", "a+b"],
        ["50%", ".5x", "a:b"],
        ["New York", "y 1", "x[San Jose,1]"],
        ["bin", "end", "st"],
        ["gen", "bounds", "free"],
        ["sos", "max", "semi"],
    ],
    ids="".join,
)
@pytest.mark.parametrize("indent", ["", " "])
def test_odd_lp_names(tmp_path, names, indent):
    a, b, c = names
    text = (
        f"Maximize\n{indent}obj: 3 {a} + {b} - 2 {c} + 1\nSubject To\n"
        f"{indent}{a}: {b} + {a} + [ {c} * {a} ] <= 3\nBounds\n 0 <= {a} <= 1\n 0 <= {b} <= 3\n"
        f" -1 <= {c} <= 2\nGenerals\n{indent}{b}\n{indent}{c}\nBinaries\n{indent}{a}\nEnd\n"
    )
    problem = read_text(tmp_path, "a.lp", text)
    assert domains(problem) == {a: (0, 1), b: (0, 3), c: (-1, 2)}
    assert problem._constraints[0].name == a
    assert_means(
        problem, "max", lambda a, b, c: 3 * a + b - 2 * c + 1, lambda a, b, c: b + a + c * a <= 3
    )


def test_highs_lists_a_variable_under_the_section_of_its_name(tmp_path):
    text = "max\n obj: +5 bin +4 gen\nst\nbounds\n gen <= 3\nbin\n bin\ngen\n gen\nsemi\nend\n"
    assert domains(read_text(tmp_path, "a.lp", text)) == {"bin": (0, 1), "gen": (0, 3)}


def test_an_error_beyond_an_odd_name_shows_that_name(tmp_path):
    with pytest.raises(cbqs.FileError, match=r"line 4: .*not '2nd'"):
        read_text(tmp_path, "a.lp", lp("x 2nd <= 1", objective="3 2nd", kinds="Binaries\n x 2nd"))


def test_long_mps_names_with_spaces(tmp_path):
    text = (
        "ROWS\n N  obj\n L  my capacity\nCOLUMNS\n    San Jose, CA  obj   -5  my capacity   2\n"
        "RHS\n    rhs   my capacity   7\nBOUNDS\n UI bnd   San Jose, CA   9\nENDATA\n"
    )
    problem = read_text(tmp_path, "a.mps", text)
    assert (domains(problem), optimum(problem)) == ({"San Jose, CA": (0, 9)}, -15)


def test_doubles_printed_with_17_digits_mean_their_short_decimals(tmp_path):
    row = "0.10000000000000001 x + 0.20000000000000001 y = 0.29999999999999999"
    problem = read_text(tmp_path, "a.lp", lp(row, "", "0.10000000000000002 x", "Binaries\n x y"))
    assert optimum(problem) == Fraction("0.10000000000000002")


@pytest.mark.parametrize(
    ("row", "count"), [("x <= 1e20", 0), ("-1E+30 <= x <= 1", 1), ("2e25 x <= 1e25", 1)]
)
def test_vast_sides_in_lp(tmp_path, row, count):
    assert read_text(tmp_path, "a.lp", lp(row, "x <= 5")).num_constraints == count


@pytest.mark.parametrize(
    ("weight", "sides", "count"),
    [(1, "RHS\n c 1e+30", 0), (1, "RHS\n c 3\nRANGES\n c 1e30", 1), (1e25, "RHS\n c 1e25", 1)],
)
def test_vast_sides_in_mps(tmp_path, weight, sides, count):
    text = f"ROWS\n N obj\n L c\nCOLUMNS\n x c {weight}\n{sides}\nBOUNDS\n BV b x\nENDATA"
    assert read_text(tmp_path, "a.mps", text).num_constraints == count


OPB = "min: +40 x1 -200 x2;\n+1 x1 +1 x2 >= +1;\n"


@pytest.mark.parametrize(
    ("scale", "offset", "remark"),
    [(0.01, 30, ""), (100, 0.3, "* NOTE: new objective = (old objective - offset) * scale\n")],
)
def test_opb_scale_and_offset(tmp_path, scale, offset, remark):
    text = f"* Obj. scale : {scale}\n* Obj. offset : {offset}\n{remark}{OPB}"
    cost = lambda a, b: Fraction(4 * a - 20 * b + 3, 10)  # noqa: E731
    assert_means(read_text(tmp_path, "a.opb", text), "min", cost, lambda a, b: a + b >= 1)


def test_an_opb_scale_of_doubtful_meaning_gives_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="without the 'Obj. scale'"):
        assert optimum(read_text(tmp_path, "a.opb", f"* Obj. Scale : 100\n{OPB}")) == -200


def test_scip_keeps_an_ordered_set_in_a_comment(tmp_path):
    problem = read_text(tmp_path, "a.opb", f"{OPB}* [SOS1] <c2>: <x1> (1), <x2> (2);\n")
    assert_means(problem, "min", lambda a, b: 40 * a - 200 * b, lambda a, b: a + b == 1)
