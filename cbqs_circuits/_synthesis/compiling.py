"""Compiling a problem: the options, and their checks."""

from __future__ import annotations

from collections.abc import Sequence

from .._model.branching import Rule, default_bias
from .._model.normal import normal_form
from .._model.ordering import bit_order
from .._model.problem import Assignment, Problem
from .._support.errors import ModelError, check_choice, check_integer, check_type
from .fitting import Fitter, too_few_qubits
from .layouts import LAYOUTS
from .program import Program


def compile(
    problem: Problem,
    layout: str | None = None,
    *,
    reference: Assignment | None = None,
    bias: float | None = None,
    dead_end: str = "zero",
    product_bound: str = "fixed",
    order: str | Sequence[int] = "given",
    max_qubits: int | None = None,
) -> Program:
    """Compile a problem into the circuits of its quantum search.

    Args:
        problem: What to solve.
        layout: "balanced" (the default), "shallow", "narrow", "paper" or "toffoli". All give the
            same distribution and the same oracles.
        reference: The assignment that free choices lean towards, as bits or as a dict of values.
            The default is all zeros.
        bias: A free bit follows the reference with probability (bias + 1) / (bias + 2). The
            default is n / 4, and 0 is unbiased.
        dead_end: Where neither value fits, "zero" leaves the bit 0 and "branch" rotates it.
        product_bound: The lower bound on product terms. "fixed" is usually shallower, and
            "adaptive" prunes more, since it sees the factors that are already switched off.
        order: The order in which bits are decided: "given", "ratio", "graph" or a permutation.
        max_qubits: Take the shallowest layout and lane count within this many qubits. With
            ``layout``, only the lane count is chosen.

    >>> from cbqs_circuits import Problem
    >>> problem = Problem()
    >>> x = problem.binaries("x", 3)
    >>> problem.maximize([4, 3, 2] @ x)
    >>> problem.add_constraint([3, 2, 2] @ x <= 4)
    >>> compile(problem, "narrow").registers
    {'bits': 3, 'slack0': 4, 'work': 5}
    """
    check_type("problem", problem, Problem)
    if layout is not None:
        check_choice("layout", layout, LAYOUTS)
    if max_qubits is not None:
        max_qubits = check_integer("max_qubits", max_qubits, 1)
    if not problem.num_bits:
        raise ModelError("the problem has no variable that can vary, so there is no circuit")
    bits = (0,) * problem.num_bits if reference is None else problem.encode(reference)
    form = normal_form(problem)
    steps = bit_order(form, order)
    bias = default_bias(form.size) if bias is None else bias
    rule = Rule(tuple(bits[i] for i in steps), bias, dead_end, product_bound)
    form = form.reordered(steps)
    fitter = Fitter(form, rule, steps)
    if layout is None and max_qubits is not None:
        assembly = fitter.shallowest(max_qubits)
    else:
        assembly = fitter.named(layout or "balanced", max_qubits)
    if max_qubits is not None and assembly.num_qubits > max_qubits:
        raise too_few_qubits(max_qubits, assembly)
    return Program(problem._snapshot(), form, rule, steps, assembly)
