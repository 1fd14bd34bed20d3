"""The public files of ``../shared/problems``."""

import random

import pytest

import cbqs_circuits as cbqs
from tests.formats.helpers import DATA, SHARED, listed, optimum
from tests.formats.scip import assert_scip_agrees

# SCIP holds coefficients as doubles, which these files exceed.
BEYOND_DOUBLES = ("example-lin", "example-nlc-1", "128ebits")


def problems(entry):
    """Each problem in the file, with its listed number of variables and optimum."""
    several = isinstance(entry["variables"], list)
    facts = ([entry[key]] if not several else entry[key] for key in ("variables", "optimum"))
    for index, (variables, best) in enumerate(zip(*facts, strict=True)):
        problem = cbqs.read(
            SHARED / entry["file"], entry["format"], index=index if several else None
        )
        yield problem, variables, best


@pytest.mark.parametrize("entry", listed("solve"))
def test_read_as_listed(entry):
    for problem, variables, listed_optimum in problems(entry):
        assert len(problem.variables) == variables
        assert (problem.sense or "feasibility") == entry["sense"]
        if problem.num_bits <= 10:
            best = optimum(problem)
            assert ("infeasible" if best is None else best) == pytest.approx(listed_optimum)


@pytest.mark.parametrize("entry", listed("refuse"))
def test_refused_as_listed(entry):
    with pytest.raises(cbqs.FileError, match=rf"{entry['file'].split('/')[1]}: line \d+: .*'"):
        cbqs.read(SHARED / entry["file"], entry["format"])


@pytest.mark.parametrize(
    "entry",
    [
        case
        for case in listed("solve")
        if not case.id
        or (
            case.id.startswith(("lp", "mps", "opb"))
            and not any(n in case.id for n in BEYOND_DOUBLES)
        )
    ],
)
def test_scip_reads_the_same(entry):
    assert_scip_agrees(SHARED / entry["file"], cbqs.read(SHARED / entry["file"]))


@pytest.mark.parametrize("name", ["workshop.mps", "switches.opb"])
def test_scip_reads_our_samples_the_same(name):
    assert_scip_agrees(DATA / name, cbqs.read(DATA / name), trials=16)


@pytest.mark.skipif(not SHARED.exists(), reason="no public problem files")
def test_qplib_agrees_with_the_same_instance_in_opb():
    ours, theirs = (cbqs.read(SHARED / kind / f"QPLIB_0067.{kind}") for kind in ("qplib", "opb"))
    # The OPB file numbers the variables by sorting QPLIB's names for them, b2 to b81, as text.
    order = sorted(range(80), key=lambda i: str(i + 2))
    rng = random.Random(0)
    for share in range(1, 20):
        bits = [int(rng.random() < share / 20) for _ in range(80)]
        assert ours.evaluate(bits) == theirs.evaluate([bits[i] for i in order])
        assert ours.is_feasible(bits) == theirs.is_feasible([bits[i] for i in order])


@pytest.mark.parametrize("entry", listed("solve"))
def test_compiles_and_verifies(entry):
    for problem, _, _ in problems(entry):
        verification = cbqs.verify(cbqs.compile(problem), paths=4)
        assert verification.ok, verification.failures
