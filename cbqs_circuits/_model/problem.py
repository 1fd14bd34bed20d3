"""A constrained optimisation problem over binary and bounded integer variables."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._support.errors import ModelError, OptionError, check_integer
from .._support.numbers import Exact, counted, exact, number_text
from .display import LATEX, TEXT, Notation, function_text
from .expression import Comparison, Expression, as_expression, shared_table
from .function import Function
from .limits import MAX_BITS, check_limit
from .polynomial import Point, Polynomial
from .statement import Statement
from .values import Values
from .variable import Variable, VariableTable
from .vector import Vector

Assignment = Mapping[str, int] | Sequence[int]

_ROWS_SHOWN = 10


class Constraint(NamedTuple):
    """``function sense bound``, where the function has no constant."""

    name: str
    function: Function
    sense: str
    bound: Exact

    def holds(self, values: Point) -> bool:
        excess = self.function.evaluate(values) - self.bound
        return {"<=": excess <= 0, ">=": excess >= 0, "==": excess == 0}[self.sense]


class Problem:
    """Variables, constraints and at most one objective.

    >>> problem = Problem()
    >>> x = problem.binaries("x", 2)
    >>> k = problem.integer("k", lower=-2, upper=5)
    >>> problem.maximize(5 * x[0] + 0.5 * x[0] * x[1] - k)
    >>> problem.add_constraint(2 * x[0] - k <= 1)
    >>> print(problem)
    maximize    5 x[0] - k + 0.5 x[0] x[1]
    subject to  2 x[0] - k <= 1
                -2 <= k <= 5
    with        3 variables in 5 bits, 1 constraint
    >>> problem.evaluate({"x[0]": 1, "x[1]": 1, "k": 1})
    Fraction(9, 2)
    """

    def __init__(self, name: str = "") -> None:
        if not isinstance(name, str):
            raise ModelError(f"a problem's name must be a string, not {name!r}")
        self.name = name
        self._table = VariableTable()
        self._sense: str | None = None
        self._objective = Function()
        self._constraints: list[Constraint] = []

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in the order in which they were added."""
        return tuple(self._table.variables)

    @property
    def num_bits(self) -> int:
        """The number of bits that encode the variables: n in the paper."""
        return self._table.num_bits

    @property
    def num_constraints(self) -> int:
        """The number of constraints; an equality counts once."""
        return len(self._constraints)

    @property
    def sense(self) -> str | None:
        """``"max"``, ``"min"``, or ``None`` when any feasible assignment will do."""
        return self._sense

    def binary(self, name: str) -> Expression:
        """Add a variable that is 0 or 1."""
        return self.integer(name, 0, 1)

    def binaries(self, name: str, count: int) -> Vector:
        """Add ``count`` binary variables, named ``name[0]``, ``name[1]``, …"""
        count = check_integer("count", count, 0)
        check_limit("bits in the problem", self.num_bits + count, MAX_BITS)
        _check_name(name)
        indices = self._table.add([Variable(f"{name}[{i}]", 0, 1) for i in range(count)])
        return Vector([self._expression(i) for i in indices])

    def integer(self, name: str, lower: int = 0, upper: int | None = None) -> Expression:
        """Add an integer variable in ``lower..upper``, both included."""
        _check_name(name)
        low, high = _whole_bound(name, "lower", lower), _whole_bound(name, "upper", upper)
        if low > high:
            raise ModelError(f"{name!r} has its lower bound {low} above its upper bound {high}")
        return self._expression(self._table.add([Variable(name, low, high)])[0])

    def variable(self, name: str) -> Expression:
        """The variable of this name, to use in a new constraint or objective."""
        if not isinstance(name, str) or name not in self._table.index:
            raise ModelError(f"there is no variable named {name!r}")
        return self._expression(self._table.index[name])

    def maximize(self, objective: Any) -> None:
        """Seek the largest value of ``objective``, in place of any earlier objective."""
        self._set_objective("max", self._own(objective))

    def minimize(self, objective: Any) -> None:
        """Seek the smallest value of ``objective``, in place of any earlier objective."""
        self._set_objective("min", self._own(objective))

    def add_constraint(self, constraint: Any, name: str | None = None) -> None:
        """Add ``a <= b``, ``a >= b`` or ``a == b``, or a list of them such as ``A @ x <= b``."""
        if name is not None:
            _check_name(name)
        many = isinstance(constraint, list | tuple | Iterator)
        rows = [self._row(one) for one in (constraint if many else [constraint])]
        for i, (function, sense) in enumerate(rows):
            self._add_row(f"{name}[{i}]" if name and many else name, function, sense, 0)

    def evaluate(self, assignment: Assignment) -> Exact:
        """The exact objective; 0 if there is none. See ``encode`` for ``assignment``."""
        return self._objective.evaluate(self._point(assignment))

    def is_feasible(self, assignment: Assignment) -> bool:
        """Whether every constraint holds. See ``encode`` for ``assignment``."""
        values = self._point(assignment)
        return all(constraint.holds(values) for constraint in self._constraints)

    def encode(self, assignment: Assignment) -> tuple[int, ...]:
        """The bits of an assignment.

        An assignment is a mapping from every name to its value, a sequence of ``num_bits``
        bits or, where that is not the same length, a sequence of one value for each variable.
        """
        given = self._listed(assignment)
        if isinstance(assignment, Mapping) or len(given) != self.num_bits:
            pairs = zip(self._table.variables, self._checked_values(given), strict=True)
            return tuple(bit for variable, value in pairs for bit in variable._encode(value))
        if all(type(bit) is int and 0 <= bit <= 1 for bit in given):
            return tuple(given)
        return tuple(check_integer("a bit", exact(bit), 0, 1) for bit in given)

    def decode(self, bits: Sequence[int]) -> Values:
        """Each variable's name and value, given the problem's bits."""
        return Values(zip(self._table.index, self._values(bits), strict=True))

    def __str__(self) -> str:
        return "\n".join(f"{label:<12}{body}" for label, body in self._lines(TEXT))

    def __repr__(self) -> str:
        return f"<Problem{f' {self.name!r}' if self.name else ''}: {self._summary()}>"

    def _repr_latex_(self) -> str:
        lines = (f"{LATEX.words(label)} & {body}" for label, body in self._lines(LATEX))
        return r"$$\begin{array}{ll}" + r" \\ ".join(lines) + r"\end{array}$$"

    def _snapshot(self) -> Problem:
        """A copy that later changes do not reach. It shares the terms, which are immutable."""
        twin = Problem(self.name)
        twin._table.add(self._table.variables)
        twin._set_objective(self._sense, self._objective)
        twin._constraints = list(self._constraints)
        return twin

    def _set_objective(self, sense: str | None, function: Function) -> None:
        self._sense, self._objective = sense, function

    def _add_row(self, name: str | None, function: Function, sense: str, bound: Exact) -> None:
        """Add ``function sense bound``, moving the function's constant into the bound."""
        if function.numerator.constant:
            bound -= function.constant
            function = replace(function, numerator=Polynomial(0, function.numerator.groups))
        name = name or default_row_name(len(self._constraints))
        self._constraints.append(Constraint(name, function, sense, bound))

    def _add_row_if(
        self,
        name: str | None,
        function: Function,
        sense: str,
        bound: Exact,
        only_if: Sequence[tuple[int, int]],
    ) -> None:
        """Add a row that holds where each listed variable, by index, has its value of 0 or 1."""
        waiver = Function()
        for index, value in only_if:
            waiver = waiver.plus(Function.from_dict({(): value, (index,): 1 - 2 * value}))
        for ending, side in Statement(function, sense, bound, waiver).sides(self._table):
            self._add_row(name and name + ending, *side.row(self._table))

    def _expression(self, index: int) -> Expression:
        return Expression(self._table, {(index,): 1})

    def _own(self, value: Any) -> Function:
        expression = as_expression(value)
        shared_table(self._table, expression._table)
        return expression._function()

    def _row(self, constraint: Any) -> tuple[Function, str]:
        if isinstance(constraint, bool | np.bool_):
            # Python has already compared two numbers, as in sum([]) <= 3.
            return self._own(0 if constraint else 1), "<="
        if not isinstance(constraint, Comparison):
            raise ModelError(
                f"a constraint is a comparison with <=, >= or ==, not {type(constraint).__name__}"
            )
        return self._own(constraint.difference), constraint.sense

    def _listed(self, assignment: Assignment) -> list[Any]:
        if isinstance(assignment, Mapping):
            for name in assignment:
                self.variable(name)
            for name in self._table.index:
                if name not in assignment:
                    raise OptionError(f"the assignment has no value for {name!r}")
            return [assignment[name] for name in self._table.index]
        if isinstance(assignment, str | set) or not np.iterable(assignment):
            raise OptionError(f"an assignment is a list of bits or a dict, not {assignment!r}")
        return list(assignment)

    def _checked_values(self, given: list[Any]) -> list[int]:
        if len(given) != len(self._table.variables):
            raise OptionError(f"the assignment has {len(given)} entries for {self.num_bits} bits")
        return [
            check_integer(f"the value of {v.name!r}", exact(value), v.lower, v.upper)
            for v, value in zip(self._table.variables, given, strict=True)
        ]

    def _values(self, assignment: Assignment) -> list[int]:
        if all(self._table.is_binary):
            return list(self.encode(assignment))
        bits = iter(self.encode(assignment))
        return [v._decode(list(itertools.islice(bits, v.num_bits))) for v in self._table.variables]

    def _point(self, assignment: Assignment) -> Point:
        values = self._values(assignment)
        return np.array(values, bool if set(values) <= {0, 1} else object)

    def _summary(self) -> str:
        variables = counted(len(self._table.variables), "variable")
        constraints = counted(self.num_constraints, "constraint")
        return f"{variables} in {counted(self.num_bits, 'bit')}, {constraints}"

    def _lines(self, notation: Notation) -> list[tuple[str, str]]:
        variables, senses = self._table.variables, notation.senses
        if self._sense:
            lines = [(f"{self._sense}imize", function_text(self._objective, variables, notation))]
        else:
            lines = [("find", notation.words("any feasible assignment"))]
        rows = []
        for k, (name, function, sense, bound) in enumerate(self._constraints[:_ROWS_SHOWN]):
            left = function_text(function, variables, notation)
            row = f"{left} {senses[sense]} {number_text(bound)}"
            if name != default_row_name(k):
                row += notation.remark.format(notation.words(f"({name})"))
            rows.append(row)
        integers = [variable for variable in variables if not variable._is_binary]
        rows += [
            f"{v.lower} {senses['<=']} {notation.name(v.name)} {senses['<=']} {v.upper}"
            for v in integers[:_ROWS_SHOWN]
        ]
        rows += [notation.dots] * (len(rows) < self.num_constraints + len(integers))
        lines += [("" if i else "subject to", row) for i, row in enumerate(rows)]
        return [*lines, ("with", notation.words(self._summary()))]


def default_row_name(position: int) -> str:
    """The name of a constraint that was given none."""
    return f"c{position}"


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not name:
        raise ModelError(f"a name must be a non-empty string, not {name!r}")


def _whole_bound(name: str, side: str, bound: Any) -> int:
    try:
        value = exact(bound)
    except ModelError:
        raise ModelError(f"{name!r} needs a finite {side} bound, not {bound!r}") from None
    if not isinstance(value, int):
        raise ModelError(f"the {side} bound of {name!r} must be a whole number, not {bound}")
    return value
