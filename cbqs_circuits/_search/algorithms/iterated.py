"""The iterated search: descend by short QSearches, and leave each local optimum by a kick."""

from __future__ import annotations

import itertools
from fractions import Fraction

from ..evaluation import Point
from ..preparation.guide import Guide
from .moves import LONG, THOROUGH, Moves, level
from .run import Run

# Some problems want many hasty descents, and others few thorough ones, so the walks take turns.
# Each pace is a budget, and the number of kicks that take about as long as one LONG QSearch.
_PACES = ((THOROUGH, 8), (20, 20))
_FIRST_LENGTH, _GROWTH = 1.5, 1.2
# A worse optimum is taken with probability exp(-loss / (_HEAT * the usual loss)).
_HEAT = 0.3


class IteratedSearch:
    """Ever longer walks among local optima, by turns from a relaxation and from the best."""

    def __init__(self, run: Run, guide: Guide) -> None:
        self._run, self._relaxations = run, guide.relaxations
        self._moves = Moves(run, guide)

    def search(self, start: Point | None) -> str:
        """Go on until the time is up or, with no limit, until a whole lap brings nothing."""
        run, moves = self._run, self._moves
        home, length = self._relaxations[0], _FIRST_LENGTH
        if start is not None:
            moves.descend(start, THOROUGH, patience=3)
        for relaxation in self._relaxations:
            before = run.best
            moves.descend(moves.land(relaxation, roughly=False), THOROUGH, patience=3)
            home = home if run.best is before else relaxation
        for relaxation in itertools.cycle(self._relaxations):
            first = run.best
            for pace in _PACES:
                assert run.best is not None
                moves.prices = home.prices
                self._walk(run.best, length, *pace)
                run.restarts += 1
                before = run.best
                self._walk(moves.land(relaxation, roughly=True), length, *pace)
                home = home if run.best is before else relaxation
                length *= _GROWTH
            if run.clock.limit is None and run.best is first:
                break
        return "budget"

    def _walk(self, start: Point, length: float, budget: int, spacing: int) -> None:
        """Kick and descend again and again. ``record`` is the best of this walk."""
        moves = self._moves
        point = record = moves.descend(start, THOROUGH, patience=2)
        usual = 0
        for count in range(round(length * spacing)):
            if count % spacing == 0 and (found := moves.descend(record, LONG)) is not record:
                point = record = found
            if (kick := moves.kick(point, budget)) is None:
                continue
            found = moves.descend(kick.point, budget, tabu=kick.tabu)
            if found.rank > record.rank:
                point = record = moves.descend(found, THOROUGH, patience=2)
            elif found.rank == record.rank:
                point = record = found
            elif found.rank >= point.rank or found.violation == point.violation < 0:
                point = found
            elif bool(found.violation) == bool(point.violation):
                # In tenths, and in integers, since scores can be beyond any float.
                loss = 10 * (level(point) - level(found))
                usual = (9 * usual + loss) // 10 if usual else loss
                if Fraction(loss, usual) < _HEAT * self._run.random.exponential():
                    point = found
