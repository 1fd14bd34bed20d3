"""The exact distribution of a program's circuits, before and after amplification."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.errors import OptionError, check_choice, check_integer, check_type
from .._support.numbers import checked_level
from .._support.tables import Table, Tabular
from .._synthesis.program import Program
from .engines.exact import amplified
from .engines.tree import Tree, leaf_number, path_probabilities

Outcome = tuple[int, ...]

MAX_ITERATIONS = 10**12
_ROWS_SHOWN = 16
_CHUNK = 2**14


def distribution(
    program: Program, threshold: Any = None, iterations: int = 0, *, oracle: str = "objective"
) -> Distribution:
    """What measuring ``program.grover(threshold, iterations, oracle=oracle)`` gives, exactly.

    It comes from the branching tree, with no circuit run, so 24 bits take seconds however many
    qubits the circuits have.

    >>> from cbqs_circuits import Problem, compile
    >>> problem = Problem()
    >>> x = problem.binaries("x", 2)
    >>> problem.maximize(x[0] + 2 * x[1])
    >>> problem.add_constraint(x[0] + x[1] <= 1)
    >>> program = compile(problem, bias=0)
    >>> dict(distribution(program).probabilities)
    {(0, 0): 0.25, (1, 0): 0.5, (0, 1): 0.25}
    >>> after = distribution(program, threshold=1, iterations=1)
    >>> after.marked_probability, after.success_probability
    (0.25, 1.0)
    """
    check_type("program", program, Program)
    check_choice("oracle", oracle, ("objective", "violation"))
    iterations = check_integer("iterations", iterations, 0, MAX_ITERATIONS)
    threshold = checked_level("threshold", threshold)
    tree = Tree(program._form, program.product_bound)
    reached, free = tree.choices(program.dead_end)
    if threshold is None:
        marked = tree.feasible
    elif oracle == "violation":
        marked = tree.violations > math.floor(threshold)
    else:
        marked = tree.feasible & (tree.scores > program._form.score_to_beat(threshold))
    leaves = np.flatnonzero(reached).astype(np.uint32)
    chances = path_probabilities(leaves, free[leaves], program._rule)
    return Distribution(
        _Outcomes(program.order, leaves, chances), tree.feasible, marked, iterations
    )


class _Outcomes(Mapping[Outcome, float]):
    """Probabilities by outcome, held in arrays, since a dict of millions would not fit."""

    def __init__(self, order: Sequence[int], leaves: Any, chances: Any) -> None:
        self.order, self.leaves, self.chances = order, leaves, chances

    def leaf(self, bits: Any) -> int | None:
        """The leaf of the problem's ``bits``, or ``None`` if they are no such thing."""
        listed = list(bits) if np.iterable(bits) else []
        if len(listed) != len(self.order) or any(bit not in (0, 1) for bit in listed):
            return None
        return leaf_number(listed[i] for i in self.order)

    def outcomes(self, leaves: Any) -> Iterator[Outcome]:
        return map(tuple, (leaves[:, None] >> np.argsort(self.order) & 1).tolist())

    def __getitem__(self, bits: Outcome) -> float:
        leaf = self.leaf(bits)
        place = len(self) if leaf is None else self.leaves.searchsorted(np.uint32(leaf))
        if place == len(self) or self.leaves[place] != leaf:
            raise KeyError(bits)
        return float(self.chances[place])

    def __iter__(self) -> Iterator[Outcome]:
        for first in range(0, len(self), _CHUNK):
            yield from self.outcomes(self.leaves[first : first + _CHUNK])

    def __len__(self) -> int:
        return len(self.leaves)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) <= 256 else f"<{len(self):,} probabilities>"


class Distribution(Tabular):
    """The outcomes of G and some iterates, as ``distribution`` returns them."""

    def __init__(
        self, _prepared: _Outcomes, _feasible: Any, _marked: Any, _iterations: int
    ) -> None:
        self._feasible, self._marked = _feasible, _marked
        leaves, chances = _prepared.leaves, _prepared.chances
        marked = _marked[leaves]
        unmarked_probability = float(chances[~marked].sum())
        #: The number of iterates after G.
        self.iterations = _iterations
        #: The probability of a marked outcome after G alone: sin²θ.
        self.marked_probability = float(chances[marked].sum()) if unmarked_probability else 1.0
        #: The probability of a marked outcome after the iterates: sin²((2j + 1)θ).
        self.success_probability = self.marked_probability
        if _iterations and self.marked_probability and unmarked_probability:
            self.success_probability = amplified(self.marked_probability, _iterations)
            chances = np.where(
                marked,
                chances * (self.success_probability / self.marked_probability),
                chances * ((1 - self.success_probability) / unmarked_probability),
            )
        #: The probability of a feasible outcome after the iterates.
        self.feasible_probability = float(chances[_feasible[leaves]].sum())
        self._outcomes = _Outcomes(_prepared.order, leaves, chances)

    @property
    def probabilities(self) -> Mapping[Outcome, float]:
        """``{(x_0, …, x_{n-1}): probability}`` for each assignment that G reaches."""
        return self._outcomes

    @property
    def best_iterations(self) -> int:
        """The number of iterates at which the success probability first peaks."""
        angle = math.asin(math.sqrt(min(self.marked_probability, 1)))
        return math.floor(math.pi / 4 / angle) if angle else 0

    def is_feasible(self, bits: Sequence[int]) -> bool:
        """Whether the problem's ``bits`` meet every constraint."""
        return bool(self._feasible[self._leaf(bits)])

    def is_marked(self, bits: Sequence[int]) -> bool:
        """Whether the oracle marks the problem's ``bits``."""
        return bool(self._marked[self._leaf(bits)])

    def __repr__(self) -> str:
        success = f"success probability {self.success_probability:.6g}"
        return f"<Distribution: {len(self._outcomes):,} outcomes, {success}>"

    def _leaf(self, bits: Sequence[int]) -> int:
        leaf = self._outcomes.leaf(bits)
        if leaf is None:
            raise OptionError(f"expected {len(self._outcomes.order)} bits, not {bits!r}")
        return leaf

    def _tables(self) -> list[Table]:
        outcomes = self._outcomes
        summary = [
            ("outcomes", len(outcomes)),
            ("iterates", self.iterations),
            ("marked probability after G", self.marked_probability),
            ("success probability", self.success_probability),
            ("feasible probability", self.feasible_probability),
        ]
        shown = min(len(outcomes), _ROWS_SHOWN)
        likeliest = outcomes.outcomes(
            outcomes.leaves[np.argpartition(outcomes.chances, -shown)[-shown:]]
        )
        rows = [
            ("".join(map(str, bits)), outcomes[bits], self.is_feasible(bits), self.is_marked(bits))
            for bits in sorted(likeliest, key=lambda bits: (-outcomes[bits], bits))
        ]
        header = ("bits", "probability", "feasible", "marked")
        return [Table("Distribution", (), summary), Table("Likeliest outcomes", header, rows)]
