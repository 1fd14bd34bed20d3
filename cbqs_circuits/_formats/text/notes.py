"""Comments that carry what LP and OPB cannot say: names they forbid, and a missing objective.

A note is one line, such as ``cbqs variable x(0) "x[0]"``. Other programs skip it.
"""

from __future__ import annotations

import json
import re

from ..draft.draft import Draft
from .source import Source

_NOTE = re.compile(r'^[\\*] cbqs (problem|variable|row|objective) (\S+) (".*")[ \t]*$', re.M)


def note(kind: str, key: object, value: str) -> str:
    """The text of a note, in ASCII and without its comment sign."""
    return f"cbqs {kind} {key} {json.dumps(value)}\n"


class Notes:
    """The notes in a file. Rows are keyed by their label or, in OPB, by their number."""

    def __init__(self, source: Source) -> None:
        self._values: dict[tuple[str, str], str] = {}
        for match in _NOTE.finditer(source.text) if " cbqs " in source.text else ():
            try:
                self._values[match[1], match[2]] = json.loads(match[3]) or match[2]
            except ValueError:
                raise source.error(match.start(), "this cbqs note is damaged: remove it") from None

    @property
    def no_objective(self) -> bool:
        return self._values.get(("objective", "sense")) == "none"

    def restore(self, draft: Draft) -> None:
        """Give the draft back what the notes hold."""
        if not self._values:
            return
        draft.name = self._values.get(("problem", "name"), draft.name)
        for column in draft.columns:
            column.name = self._values.get(("variable", column.name), column.name)
        for number, row in enumerate(draft.rows, 1):
            row.name = self._values.get(("row", row.name or str(number)), row.name)
        if self.no_objective and not any(draft.objective.values()):
            draft.sense = None
