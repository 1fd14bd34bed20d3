"""A model as a file or library states it, and its way to a ``Problem``."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ..._model.limits import MAX_BITS, check_limit
from ..._model.normal import check_expansion
from ..._model.problem import Problem
from ..._model.variable import Variable
from ..._support.errors import CBQSError
from ..._support.numbers import Exact, number_text
from ..text.source import Bound, quoted, ratio
from .batch import NO_TERMS, Sum, functions
from .implied import Inequality, imply_bounds

SEVERAL_OBJECTIVES = "a problem has one objective: combine these into a weighted sum"


class _Interval:
    lower: Bound
    upper: Bound

    def restrict(self, sense: str, value: Bound) -> None:
        """Set the side that ``<=`` or ``>=`` names, or both for any other sense."""
        if sense != "<=":
            self.lower = value
        if sense != ">=":
            self.upper = value


@dataclass(slots=True)
class Column(_Interval):
    """A variable as it is declared. A *semi* variable may also be 0, outside its bounds."""

    name: str
    place: int
    lower: Bound = 0
    upper: Bound = math.inf
    integer: bool = False
    semi: bool = False

    def make_binary(self) -> None:
        self.integer = True
        if self.lower < 0:
            self.lower = 0
        if self.upper > 1:
            self.upper = 1


@dataclass(slots=True)
class DraftRow(_Interval):
    """``lower <= terms <= upper``."""

    name: str | None
    place: int
    terms: Sum = field(default_factory=dict)
    lower: Bound = -math.inf
    upper: Bound = math.inf


class Draft:
    """Columns, rows and an objective. ``error`` makes the error for a place and a message."""

    def __init__(self, error: Callable[[int, str], CBQSError], name: str = "") -> None:
        self.error = error
        self.name = name
        self.columns: list[Column] = []
        self.index: dict[str, int] = {}
        self.rows: list[DraftRow] = []
        self.sense: str | None = None
        self.objective: Sum = {}
        # Further terms, whose owner is 0 for the objective and k + 1 for row k.
        self.matrix = NO_TERMS

    def column(self, name: str, place: int) -> int:
        """The index of this variable, which starts as continuous in 0..∞ if it is new."""
        index = self.index.get(name)
        if index is None:
            index = self.index[name] = len(self.columns)
            if index >= MAX_BITS:
                check_limit("variables in the problem", index + 1, MAX_BITS)
            self.columns.append(Column(name, place))
        return index

    def problem(self, order: Sequence[int] | None = None) -> Problem:
        """The problem, with the columns in ``order``, or an error for what cannot be compiled."""
        self._check_sides()
        constants = self._settle_columns()
        kept = [i for i in order or range(len(self.columns)) if i not in constants]
        problem = Problem(self.name)
        problem._table.add(self._variables(kept))
        names = np.zeros(len(self.columns), np.int32)
        names[kept] = np.arange(len(kept))
        sums = self._sums()
        if constants:
            sums = [_substituted(terms, constants) for terms in sums]
        objective, *rows = functions(sums, names, problem._table.is_binary, self.matrix)
        problem._set_objective(self.sense, objective)
        for row, function in zip(self.rows, rows, strict=True):
            for name, sense, bound in _constraints(row):
                problem._add_row(name, function, sense, bound)
        _check_growth(problem)
        return problem

    def _sums(self) -> list[Sum]:
        return [self.objective, *(row.terms for row in self.rows)]

    def _unpack_matrix(self) -> None:
        """Move the matrix into the rows. That is slow, so only work that reads rows asks for it."""
        sums, (owners, columns, weights) = self._sums(), self.matrix
        for owner, column, weight in zip(owners.tolist(), columns.tolist(), weights, strict=True):
            add_term(sums[owner], (column,), weight)
        self.matrix = NO_TERMS

    def _check_sides(self) -> None:
        for row in self.rows:
            if row.lower == math.inf or row.upper == -math.inf:
                name = quoted(row.name) if row.name else "this row"
                raise self.error(row.place, f"no value meets the infinite side of {name}: fix it")

    def _settle_columns(self) -> dict[int, Exact]:
        """Give each column finite bounds, and return those that are fixed at a fraction."""
        if not all(column.integer for column in self.columns):
            self._unpack_matrix()
            self._fix_by_equalities()
        for index, column in enumerate(self.columns):
            if column.semi and column.integer:
                self._allow_zero(index, column)
            if not (column.integer and column.lower == 0 and column.upper == 1):
                self._check_domain(column)
        lower, upper = [c.lower for c in self.columns], [c.upper for c in self.columns]
        if -math.inf in lower or math.inf in upper:
            self._unpack_matrix()
            imply_bounds(lower, upper, self._inequalities())
            for column, low, high in zip(self.columns, lower, upper, strict=True):
                column.lower, column.upper = low, high
                self._check_bounded(column)
        return {i: v for i, v in enumerate(lower) if type(v) is Fraction and v.denominator > 1}

    def _fix_by_equalities(self) -> None:
        """Take a row ``a x = b`` as fixing a continuous x, which is how Pyomo writes a constant."""
        for row in self.rows:
            if row.lower == row.upper and len(row.terms) == 1:
                ((monomial, weight),) = row.terms.items()
                if len(monomial) == 1 and weight:
                    column, value = self.columns[monomial[0]], ratio(row.lower, weight)
                    if not column.integer and column.lower <= value <= column.upper:
                        column.lower = column.upper = value

    def _allow_zero(self, index: int, column: Column) -> None:
        """Widen the bounds to 0, and cut out the gap up to the old bound b with x(x - b) ≥ 0."""
        self._check_domain(column)
        edge = column.lower if column.lower > 1 else column.upper if column.upper < -1 else 0
        if edge:
            terms: Sum = {(index, index): 1, (index,): -int(edge)}
            self.rows.append(DraftRow(f"{column.name}_semi", column.place, terms, lower=0))
        column.lower, column.upper = min(column.lower, 0), max(column.upper, 0)

    def _check_domain(self, column: Column) -> None:
        lower, upper = column.lower, column.upper
        if column.integer:
            column.lower = lower if isinstance(lower, float) else math.ceil(lower)
            column.upper = upper if isinstance(upper, float) else math.floor(upper)
        if column.lower > column.upper or lower == math.inf or upper == -math.inf:
            raise self.error(
                column.place,
                f"{quoted(column.name)} has no value within its bounds "
                f"{_bound_text(lower)} and {_bound_text(upper)}: correct them",
            )
        if not column.integer and (lower != upper or column.semi):
            raise self.error(
                column.place,
                f"{quoted(column.name)} is {'semi-' * column.semi}continuous, and circuits hold "
                "only integers: declare it integer or binary (rescaled, if it needs fractions), "
                "or fix it to one value",
            )

    def _check_bounded(self, column: Column) -> None:
        for side, bound in (("lower", column.lower), ("upper", column.upper)):
            if isinstance(bound, float):
                raise self.error(
                    column.place,
                    f"the integer {quoted(column.name)} is unbounded: it has no {side} bound, and "
                    "none was found to follow from the linear rows; declare one",
                )

    def _inequalities(self) -> list[Inequality]:
        found = []
        for row in self.rows:
            if all(len(monomial) < 2 or not weight for monomial, weight in row.terms.items()):
                for sign, side in ((1, row.upper), (-1, row.lower)):
                    if not isinstance(side, float):
                        weights = {m[0]: sign * w for m, w in row.terms.items() if m and w}
                        found.append(Inequality(weights, sign * (side - row.terms.get((), 0))))
        return found

    def _variables(self, kept: list[int]) -> list[Variable]:
        variables: dict[str, Variable] = {}
        for column in map(self.columns.__getitem__, kept):
            if column.name in variables:
                raise self.error(column.place, f"two variables are named {quoted(column.name)}")
            variables[column.name] = Variable(column.name, int(column.lower), int(column.upper))
        return list(variables.values())


def add_term(terms: Sum, monomial: tuple[int, ...], weight: Exact) -> None:
    """Add ``weight`` times ``monomial`` to ``terms``."""
    terms[monomial] = terms[monomial] + weight if monomial in terms else weight


def unsupported(what: str) -> str:
    """The message that refuses an SOS, an indicator or the like."""
    return f"{what} cannot be compiled: state it as ordinary constraints over binary variables"


def _constraints(row: DraftRow) -> list[tuple[str | None, str, Exact]]:
    """The row's finite sides, each with a name."""
    name, lower, upper = row.name, row.lower, row.upper
    if isinstance(lower, float):
        return [] if isinstance(upper, float) else [(name, "<=", upper)]
    if isinstance(upper, float):
        return [(name, ">=", lower)]
    if lower == upper:
        return [(name, "==", lower)]
    return [(name and f"{name}_lower", ">=", lower), (name and f"{name}_upper", "<=", upper)]


def _substituted(terms: Sum, constants: dict[int, Exact]) -> Sum:
    result: Sum = {}
    for monomial, weight in terms.items():
        rest = tuple(i for i in monomial if i not in constants)
        add_term(result, rest, weight * math.prod(constants.get(i, 1) for i in monomial))
    return result


def _check_growth(problem: Problem) -> None:
    """Refuse now the products of integers that would be too many terms once written in bits."""
    if all(problem._table.is_binary):
        return
    summands = np.array([v.num_bits + (v.lower != 0) for v in problem.variables], np.int64)
    for function in (problem._objective, *(c.function for c in problem._constraints)):
        if function.numerator.degree > 1:
            check_expansion(function.numerator, summands)


def _bound_text(bound: Bound) -> str:
    return str(bound) if isinstance(bound, float) else number_text(bound)
