"""The shape of an array, the labels along its axes, and the names that they give its elements."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.errors import ModelError, check_integer
from .._support.numbers import is_number
from .foreign import is_pandas
from .limits import MAX_BITS, check_limit
from .mistakes import ModelTypeError

_MAX_AXES = 32
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Labels:
    """The labels along one axis."""

    def __init__(
        self, items: Iterable[Any], levels: Sequence[Any] = (), whole: Labels | None = None
    ) -> None:
        self.items = tuple(items)
        #: The names of the pandas index that they came from: none if they came from a list.
        self.levels = tuple(levels)
        #: The labels from which these were selected.
        self.whole: tuple[Any, ...] = whole.whole if whole else self.items

    @staticmethod
    def of_index(index: Any) -> Labels:
        return Labels(index.tolist(), index.names)

    @cached_property
    def places(self) -> dict[Hashable, int]:
        return {label: place for place, label in enumerate(self.items)}

    @cached_property
    def are_positions(self) -> bool:
        return self.items == tuple(range(len(self.items)))

    @cached_property
    def hide_positions(self) -> bool:
        """Whether an integer can only be a label, since some labels are integers."""
        return any(isinstance(label, int) for label in self.items) and not self.are_positions

    def selected(self, places: Iterable[int]) -> Labels | None:
        """The labels at these places, or none if one repeats."""
        part = Labels((self.items[place] for place in places), self.levels, self)
        return part if len(part.places) == len(part.items) else None

    def texts(self) -> list[str]:
        texts = [",".join(map(str, v)) if isinstance(v, tuple) else str(v) for v in self.items]
        # Only repr tells the labels 1 and "1" apart.
        return texts if len(set(texts)) == len(texts) else list(map(repr, self.items))


Axes = tuple[Labels | None, ...]


class Layout(NamedTuple):
    """A shape, and the labels of those axes that have some."""

    shape: tuple[int, ...]
    axes: Axes

    def keys(self) -> Iterator[str]:
        """What stands in the brackets of each element's name, such as ``1,2``, row by row."""
        if not all(self.shape):
            return iter(())
        texts = (a.texts() if a else map(str, range(n)) for n, a in zip(*self, strict=True))
        return map(",".join, itertools.product(*texts))

    def names(self, name: str) -> list[str]:
        return [f"{name}[{key}]" for key in self.keys()]


def given_layout(shape: Any) -> Layout:
    """The layout for a count, for labels, for a tuple of either, or for a frame's two axes."""
    if is_pandas(shape) and shape.ndim == 2:
        shape = tuple(shape.axes)
    several = isinstance(shape, tuple) and not (shape and all(type(v) is str for v in shape))
    if several and not 0 < len(shape) <= _MAX_AXES:
        raise ModelError(f"a shape has 1 to {_MAX_AXES} axes, not {len(shape)}")
    given = [_axis(axis) for axis in (shape if several else [shape])]
    lengths = tuple(axis if isinstance(axis, int) else len(axis.items) for axis in given)
    check_limit("variables in the array", math.prod(n or 1 for n in lengths), MAX_BITS)
    return Layout(lengths, tuple(None if isinstance(axis, int) else axis for axis in given))


def named_layout(name: str, names: Iterable[str]) -> Layout | None:
    """The layout that names such as ``name[1,2]`` show, which is all that a file keeps of it."""
    keys = [n[len(name) + 1 : -1] for n in names if n.startswith(f"{name}[") and n[-1] == "]"]
    if not keys:
        return None
    split = [key.split(",") for key in keys]
    texts = [list(dict.fromkeys(column)) for column in zip(*split, strict=False)]
    if len(set(map(len, split))) > 1 or math.prod(map(len, texts)) != len(keys):
        texts = [keys]
    axes = [
        Labels(sorted(map(int, column)) if all(map(_WHOLE.fullmatch, column)) else column)
        for column in texts
    ]
    return Layout(tuple(map(len, texts)), tuple(None if a.are_positions else a for a in axes))


def _axis(given: Any) -> int | Labels:
    if isinstance(given, str | bytes):
        raise ModelTypeError(f"a shape takes counts or lists of labels, not the text {given!r}")
    if not np.iterable(given):
        return check_integer("count", given, 0)
    if isinstance(given, range) and (given.start, given.step) == (0, 1):
        return max(given.stop, 0)
    if isinstance(given, set | frozenset):
        # A set's own order changes from run to run, and the order of the bits must not.
        given = sorted(given, key=lambda v: (0, v) if is_number(v) else (1, repr(v)))
    items = list(itertools.islice(given, MAX_BITS + 1))
    check_limit("labels on an axis", len(items), MAX_BITS)
    items = [v.item() if isinstance(v, np.number | np.str_) else v for v in items]
    _check_labels(items, may_be_floats=not is_pandas(given))
    if is_pandas(given):
        return Labels(items, [given.name])
    return Labels(items, given.names if is_pandas(given, "Index") else ())


def _check_labels(items: list[Any], may_be_floats: bool) -> None:
    seen = set()
    for label in items:
        if isinstance(label, float) and not may_be_floats:
            raise ModelError("a Series gives its values as labels: pass its .index instead")
        try:
            repeats = label in seen
        except TypeError:
            raise ModelTypeError(
                f"a label must be hashable, not {type(label).__name__}: "
                "give several axes as a tuple, like (rows, columns)"
            ) from None
        if repeats:
            hint = ": a list gives labels, and a shape is a tuple" * isinstance(label, int)
            raise ModelError(f"the label {label!r} stands twice on one axis{hint}")
        seen.add(label)
