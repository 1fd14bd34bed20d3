"""Writing OPB files that other programs read as the same problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._model.problem import Problem, default_row_name
from ..._support.numbers import Exact
from ..limits import MAX_DEGREE
from ..text.notes import note
from ..text.source import quoted, written_number
from .shared import (
    TermList,
    all_terms,
    check_functions,
    in_integers,
    inexpressible,
    named_functions,
    notes,
)


def opb_pieces(problem: Problem) -> Iterator[str]:
    """The text of an OPB file."""
    _check_opb(problem)
    names = [f"x{i + 1}" for i in range(len(problem.variables))]
    rows = problem._constraints
    # OPB has no constants, and Gurobi misreads x + ~x. So a last row fixes a last variable at 1.
    constant, one = problem._objective.constant, f"x{len(names) + 1}"
    counts = f"#variable= {len(names) + bool(constant)} #constraint= {len(rows) + bool(constant)}"
    yield f"* {counts}{_opb_product_counts(problem)}\n"
    keys = ((str(k + 1), default_row_name(k)) for k in range(len(rows)))
    for line in notes(problem, names, keys):
        yield f"* {line}"
    if constant:
        yield "* " + note("objective", "constant", one)
    if problem.sense:
        text = _opb_terms(list(problem._objective.items()), names)
        text += f" {_signed(constant)} {one}" if constant else ""
        yield f"{problem.sense}: {text} ;\n"
    for row in rows:
        terms, bound = in_integers(row, -1 if row.sense == "<=" else 1)
        relation = "=" if row.sense == "==" else ">="
        yield f"{_opb_terms(terms, names)} {relation} {written_number(bound)} ;\n"
    if constant:
        yield f"+1 {one} = 1 ;\n"


def _check_opb(problem: Problem) -> None:
    check_functions(problem, "OPB", MAX_DEGREE)
    if not problem.variables:
        raise inexpressible("OPB", "it has no variables")
    for variable in problem.variables:
        if not variable._is_binary:
            raise inexpressible("OPB", f"{quoted(variable.name)} is not binary")
    if any(weight.denominator != 1 for _, weight in all_terms(problem._objective)):
        raise inexpressible("OPB", "the objective has a coefficient that is not whole")


def _signed(weight: Exact) -> str:
    return f"{'' if weight < 0 else '+'}{written_number(weight)}"


def _opb_terms(terms: TermList, names: Sequence[str]) -> str:
    words = (f"{_signed(w)} {' '.join([names[i] for i in monomial])}" for monomial, w in terms)
    return " ".join(words) or "+0 x1"


def _opb_product_counts(problem: Problem) -> str:
    """The part of the header that announces a non-linear problem."""
    groups = (g for _, f in named_functions(problem) for g in f.numerator.groups if g.degree > 1)
    products = {tuple(monomial) for group in groups for monomial in group.variables.tolist()}
    if not products:
        return ""
    return f" #product= {len(products)} sizeproduct= {sum(map(len, products))}"
