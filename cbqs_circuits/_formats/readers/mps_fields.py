"""Splitting a line of an MPS file into its fields."""

from __future__ import annotations

import re
from collections.abc import Callable

Fields = list[str]

_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_TYPED = re.compile(r" ([A-Za-z][A-Za-z12]?) ")
_GAP = re.compile(r"\s{2,}|\t")


def _spaced_fields(line: str) -> Fields:
    typed = _TYPED.match(line)
    rest = _GAP.split(line[typed.end() if typed else 0 :].strip())
    return [typed[1], *rest] if typed else rest


def _fixed_fields(line: str) -> Fields:
    match = _FIXED.fullmatch(line.ljust(61))
    return [field.strip() for field in match.groups() if field.strip()] if match else line.split()


# Names with spaces need the fixed columns or, as CPLEX and SCIP write them, wider gaps.
SPLITTERS: tuple[Callable[[str], Fields], ...] = (str.split, _fixed_fields, _spaced_fields)


def without_remark(fields: Fields, positions: tuple[int, ...]) -> Fields:
    """``fields`` up to a ``$``, which begins a remark where a further name could stand."""
    for position in positions:
        if len(fields) > position and fields[position][0] == "$":
            return fields[:position]
    return fields
