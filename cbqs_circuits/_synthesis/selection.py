"""Choosing the layout for a number of qubits."""

from __future__ import annotations

from .._support.errors import LimitError
from .assembly import Assembly
from .fitting import Fitter
from .layouts import LAYOUTS
from .planning import Filling, filled

# Beyond this many terms, only lanes have a chance to be shallowest.
_FEW_TERMS = 5000


def shallowest(fitter: Fitter, max_qubits: int) -> Assembly:
    """Of the layouts that fit, the one whose iterate counts the fewest cycles."""
    default = LAYOUTS["balanced"]
    assert isinstance(default.fit, Filling)
    roomy = max_qubits > default.fit.budget(fitter.ranges.size)
    built = [filled(fitter, LAYOUTS["shallow"] if roomy else default, max_qubits)]
    if fitter.terms <= _FEW_TERMS:
        built += [fitter.fitted(other, max_qubits) for other in LAYOUTS.values()]
    elif built[0].num_qubits > max_qubits:
        built.append(fitter.fitted(LAYOUTS["narrow"]))
    fitting = [one for one in dict.fromkeys(built) if one.num_qubits <= max_qubits]
    if not fitting:
        raise too_few_qubits(max_qubits, min(built, key=lambda one: one.num_qubits))
    return min(fitting, key=fitter.cycles) if len(fitting) > 1 else fitting[0]


def too_few_qubits(max_qubits: int, narrowest: Assembly) -> LimitError:
    return LimitError(
        f"max_qubits={max_qubits} is too few: the least is {narrowest.num_qubits} qubits, "
        f"in the layout {narrowest.layout.name!r}"
    )
