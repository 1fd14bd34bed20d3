"""Models held in memory by other libraries."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..._model.problem import Problem
from ..._support.errors import CBQSError, ModelError, OptionError
from ..._support.numbers import exact
from ..draft.batch import Sum
from ..draft.draft import Column, Draft, DraftRow, add_term
from ..text.source import Bound

# Both Qiskit libraries take this number for a missing bound.
_QISKIT_INFINITY = 1e20
_QISKIT_SENSES = {"LE": "<=", "GE": ">=", "EQ": "=="}


def from_model(model: Any) -> Problem:
    """The problem that a model of another library states.

    It takes an ``OptimizationProblem`` of qiskit-addon-opt-mapper, a ``QuadraticProgram`` of
    qiskit-optimization, and dimod's constrained, binary and general quadratic models. These hold
    floats, each of which counts as its shortest decimal. A spin s becomes a binary variable b of
    the same name, with s = 2b - 1.

    Raises:
        ModelError: The model holds something that cannot be compiled.
    """
    if isinstance(model, Problem):
        return model
    convert = _converter(model)
    if not convert:
        raise OptionError(
            "expected a model of qiskit-addon-opt-mapper, qiskit-optimization or dimod, "
            f"not {type(model).__name__}"
        )
    return convert(model).problem()


def is_model(value: object) -> bool:
    """Whether ``from_model`` takes ``value``."""
    return isinstance(value, Problem) or _converter(value) is not None


def _converter(model: object) -> Callable[[Any], Draft] | None:
    # Classes are known by name, so that no library is imported only to rule it out.
    converters = {
        ("qiskit_addon_opt_mapper", "OptimizationProblem"): _from_qiskit,
        ("qiskit_optimization", "QuadraticProgram"): _from_qiskit,
        ("dimod", "ConstrainedQuadraticModel"): _from_dimod,
        ("dimod", "BinaryQuadraticModel"): _from_dimod,
        ("dimod", "QuadraticModel"): _from_dimod,
    }
    names = ((kind.__module__.partition(".")[0], kind.__name__) for kind in type(model).__mro__)
    return next((converters[name] for name in names if name in converters), None)


def _error(place: int, message: str) -> CBQSError:
    return ModelError(message)


def _bound(value: float, infinity: float) -> Bound:
    return float(value) * float("inf") if abs(value) >= infinity else exact(value)


def _sum(terms: Iterable[tuple[tuple[int, ...], Any]], spins: set[int]) -> Sum:
    total: Sum = {}
    for monomial, value in terms:
        parts = [(tuple(i for i in monomial if i not in spins), exact(value))]
        for i in spins.intersection(monomial):
            if monomial.count(i) % 2:
                parts = [part for m, w in parts for part in (((*m, i), 2 * w), (m, -w))]
        for part in parts:
            add_term(total, *part)
    return total


def _from_qiskit(model: Any) -> Draft:
    draft = Draft(_error, model.name)
    spins = {i for i, v in enumerate(model.variables) if v.vartype.name == "SPIN"}
    for i, v in enumerate(model.variables):
        bounds = (0, 1) if i in spins else (v.lowerbound, v.upperbound)
        lower, upper = (_bound(bound, _QISKIT_INFINITY) for bound in bounds)
        draft.columns.append(Column(v.name, 0, lower, upper, v.vartype.name != "CONTINUOUS"))
    objective = model.objective
    draft.sense = objective.sense.name[:3].lower()
    draft.objective = _sum([((), objective.constant), *_qiskit_terms(objective)], spins)
    higher = getattr(model, "higher_order_constraints", [])
    for constraint in (*model.linear_constraints, *model.quadratic_constraints, *higher):
        row = DraftRow(constraint.name, 0, _sum(_qiskit_terms(constraint), spins))
        row.restrict(_QISKIT_SENSES[constraint.sense.name], _bound(constraint.rhs, float("inf")))
        draft.rows.append(row)
    return draft


def _qiskit_terms(owner: Any) -> list[tuple[tuple[int, ...], Any]]:
    terms: list[Any] = [((i,), weight) for i, weight in owner.linear.to_dict().items()]
    parts = [owner.quadratic] if hasattr(owner, "quadratic") else []
    for part in (*parts, *getattr(owner, "higher_order", {}).values()):
        terms += part.to_dict().items()
    return terms


def _from_dimod(model: Any) -> Draft:
    draft = Draft(_error)
    index = {label: i for i, label in enumerate(model.variables)}
    spins = set()
    for label, i in index.items():
        kind = (model.vartype(label) if callable(model.vartype) else model.vartype).name
        column = Column(str(label), 0, upper=1, integer=kind != "REAL")
        if kind in ("INTEGER", "REAL"):
            # dimod gives an integer without a bound the largest one that a double holds exactly.
            bounds = (model.lower_bound(label), model.upper_bound(label))
            column.lower, column.upper = (_bound(bound, 2**53 - 1) for bound in bounds)
        if kind == "SPIN":
            spins.add(i)
        draft.columns.append(column)

    def terms(part: Any) -> Sum:
        linear = (((index[v],), weight) for v, weight in part.iter_linear())
        quadratic = (((index[u], index[v]), weight) for u, v, weight in part.iter_quadratic())
        return _sum([((), part.offset), *linear, *quadratic], spins)

    draft.sense, draft.objective = "min", terms(getattr(model, "objective", model))
    for label, constraint in getattr(model, "constraints", {}).items():
        if constraint.lhs.is_soft():
            raise ModelError(
                f"the constraint {label!r} is soft: drop its weight, or add its penalty to the "
                "objective"
            )
        row = DraftRow(str(label), 0, terms(constraint.lhs))
        row.restrict(constraint.sense.value, _bound(constraint.rhs, float("inf")))
        draft.rows.append(row)
    return draft
