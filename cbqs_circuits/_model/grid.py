"""NumPy arrays with labels: reading operands, indexing, and lining two arrays up."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Iterator, KeysView, Mapping, Set, ValuesView
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.errors import ModelError
from .foreign import is_pandas
from .labels import Axes, Labels, Layout
from .limits import MAX_ELEMENTS, check_limit
from .mistakes import ModelLookupError, ModelTypeError, numpy_mistakes
from .operand import Operand


class Grid(NamedTuple):
    """An array, and the labels of those axes that have some."""

    array: NDArray[Any]
    axes: Axes

    @staticmethod
    def plain(array: NDArray[Any]) -> Grid:
        return Grid(array, (None,) * array.ndim)

    @property
    def layout(self) -> Layout:
        return Layout(self.array.shape, self.axes)

    def objects(self) -> NDArray[Any]:
        """The array as objects. Short floats stay short, so that their decimals do."""
        if self.array.dtype.kind in "fmM" and self.array.dtype != np.float64:
            return object_array(self.array.flat, self.array.shape)
        return self.array.astype(object, copy=False)

    def arranged(self, axis: int, labels: Labels | None) -> Grid:
        """This grid with one axis in the order of ``labels``, where both have labels."""
        order = order_of(self.axes[axis], labels)
        if order is None:
            return self
        axes = list(self.axes)
        axes[axis] = labels
        return Grid(self.array.take(order, axis), tuple(axes))

    def at(self, key: Any) -> Any:
        """An element or a grid, for a NumPy index in which labels may stand for positions."""
        try:
            positions, axes = self._translated(key) if any(self.axes) else (key, None)
            found = self.array[positions]
        except ModelError:
            raise
        except (IndexError, OverflowError, TypeError, ValueError):
            hint = ": a slice takes positions" * (any(self.axes) and "slice(" in repr(key))
            raise ModelLookupError(
                f"{reprlib.repr(key)} is no index of an array of shape {self.array.shape}{hint}"
            ) from None
        if not isinstance(found, np.ndarray):
            return found
        return Grid(found, axes) if axes and len(axes) == found.ndim else Grid.plain(found)

    def _translated(self, key: Any) -> tuple[Any, Axes | None]:
        """The index in positions, and the result's labels unless they are lost."""
        if getattr(key, "ndim", 0) > 1 and (mask := grid_of(key)).array.dtype == bool:
            return lined_up(self, mask)[1], None
        whole = not isinstance(key, tuple) or (len(self.axes) == 1 and _has(self.axes[0], key))
        parts = [key] if whole else list(key)
        unused = len(self.axes) - sum(part is not None and part is not ... for part in parts)
        gap = next((k for k, part in enumerate(parts) if part is ...), len(parts))
        parts[gap : gap + 1] = [slice(None)] * unused
        if unused < 0 or any(part is ... for part in parts):
            raise IndexError
        remaining, positions, lists = iter(self.axes), [], []
        axes: list[Labels | None] = []
        for part in parts:
            labels = None if part is None else next(remaining)
            position = _position(labels, part)
            positions.append(position)
            if isinstance(position, np.ndarray):
                lists.append(len(axes))
            if part is None or isinstance(position, slice | np.ndarray):
                axes.append(_selected(labels, position))
        if len(lists) > 1 or any(np.ndim(position) > 1 for position in positions if lists):
            return tuple(positions), None
        picked = [k for k, p in enumerate(positions) if not isinstance(p, slice | None)]
        if lists and picked[-1] - picked[0] >= len(picked):
            # NumPy puts the listed axis first where a slice parts it from another index.
            axes.insert(0, axes.pop(lists[0]))
        return tuple(positions), tuple(axes)


def object_array(items: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """An array of these very objects, whatever NumPy would make of them."""
    return np.fromiter(items, object, math.prod(shape)).reshape(shape)


def grid_of(value: Any) -> Grid:
    """An operand as a grid. Lists become arrays of objects, so their numbers stay exact."""
    if isinstance(value, Operand):
        return getattr(value, "_grid", None) or Grid.plain(object_array([value], ()))
    if is_pandas(value):
        # One common type would turn a frame's large integers into floats.
        mixed = value.ndim == 2 and value.dtypes.nunique() > 1
        columns = [grid_of(column).objects() for _, column in value.items()] if mixed else []
        array = np.stack(columns, axis=1) if mixed else value.to_numpy()
        return Grid(array, tuple(map(Labels.of_index, value.axes)))
    if isinstance(value, Mapping):
        return _of_mapping(value)
    if hasattr(value, "tocoo"):
        check_limit("elements in an array", math.prod(value.shape), MAX_ELEMENTS)
        value = value.toarray()
    if isinstance(value, Set) and not isinstance(value, KeysView):
        raise ModelTypeError("a set has no order: give a list, or a dict by label")
    if isinstance(value, Iterator | KeysView | ValuesView):
        value = list(value)
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ModelError("the array has masked entries: fill them first")
    with numpy_mistakes("read this as a rectangular array"):
        array = np.asarray(value, None if hasattr(value, "__array__") else object)
    kinds = set(map(type, array.flat)) if array.dtype == object and array.ndim else set()
    if any(issubclass(kind, Iterable) and kind is not str for kind in kinds):
        raise ModelError("an array must be rectangular, but its rows differ in length")
    return Grid.plain(array)


def lined_up(left: Grid, right: Grid) -> tuple[NDArray[Any], NDArray[Any], Axes]:
    """Two arrays that broadcast, with equal labels in equal places, and the result's labels."""
    left, right = _along_its_labels(left, right), _along_its_labels(right, left)
    ndim = max(len(left.axes), len(right.axes))
    for axis in range(-min(len(left.axes), len(right.axes)), 0):
        right = right.arranged(axis, left.axes[axis])
    try:
        shape = np.broadcast_shapes(left.array.shape, right.array.shape)
    except ValueError:
        raise shapes_differ(left.array.shape, right.array.shape) from None
    check_limit("elements in an array", math.prod(shape), MAX_ELEMENTS)
    axes: list[Labels | None] = [None] * ndim
    for grid in (right, left):
        for axis, labels in enumerate(grid.axes, ndim - len(grid.axes)):
            if labels and len(labels.items) == shape[axis]:
                axes[axis] = labels
    return left.array, right.array, tuple(axes)


def fitted(value: Any, layout: Layout) -> NDArray[Any]:
    """``value`` as objects, aligned and broadcast to ``layout``."""
    given = grid_of(value)
    target = Grid(np.broadcast_to(0, layout.shape), layout.axes)
    _, array, _ = lined_up(target, Grid(given.objects(), given.axes))
    if np.broadcast_shapes(array.shape, layout.shape) != layout.shape:
        raise shapes_differ(layout.shape, given.array.shape)
    return np.broadcast_to(array, layout.shape)


def order_of(labels: Labels | None, wanted: Labels | None) -> list[int] | None:
    """Where each of ``wanted`` is among ``labels``, or ``None`` to pair them by position."""
    if not (labels and wanted) or labels.items == wanted.items:
        return None
    if any(len(each.places) < len(each.items) for each in (labels, wanted)):
        raise ModelError("labels cannot be aligned, since one of them stands twice on its axis")
    if labels.places.keys() == wanted.places.keys():
        return [labels.places[label] for label in wanted.items]
    parts = [each for each in (labels, wanted) if each.whole is not each.items]
    if labels.whole == wanted.whole and (parts[1:] or any(len(p.items) == 1 for p in parts)):
        return None  # Parts of one axis, as in x[1:] - x[:-1] or x <= x[:1].
    if not (labels.hide_positions or wanted.hide_positions) and (
        labels.are_positions != wanted.are_positions
    ):
        return None  # pandas' default index says nothing to align names by.
    pairs = ((wanted, labels), (labels, wanted))
    lone = [label for a, b in pairs for label in a.items if label not in b.places]
    raise ModelError(f"labels do not match: only one side has {reprlib.repr(lone)[1:-1]}")


def shapes_differ(left: tuple[int, ...], right: tuple[int, ...]) -> ModelError:
    return ModelError(f"shapes do not match: {left} meets {right}")


def _of_mapping(mapping: Mapping[Any, Any]) -> Grid:
    positions = range(len(mapping))
    labels = Labels(positions if mapping.keys() == set(positions) else mapping)
    rows = [grid_of(mapping[label]) for label in labels.items]
    if not rows:
        return Grid(np.empty(0, object), (labels,))
    for row in rows:
        if row.array.shape != rows[0].array.shape:
            raise shapes_differ(rows[0].array.shape, row.array.shape)
    arrays = [lined_up(rows[0], Grid(row.objects(), row.axes))[1] for row in rows]
    return Grid(np.stack(arrays), (labels, *rows[0].axes))


def _along_its_labels(grid: Grid, other: Grid) -> Grid:
    """Turn a labelled vector to the one axis of ``other`` that has its labels."""
    if len(grid.axes) != 1 or not (labels := grid.axes[0]) or len(other.axes) < 2:
        return grid
    same = [bool(axis and axis.places.keys() == labels.places.keys()) for axis in other.axes]
    later = same[::-1].index(True) if any(same) else 0
    return Grid(grid.array.reshape(-1, *[1] * later), (labels, *[None] * later))


def _has(labels: Labels | None, key: Any) -> bool:
    try:
        return labels is not None and key in labels.places
    except TypeError:
        return False


def _position(labels: Labels | None, part: Any) -> Any:
    """One part of an index, with positions for its labels."""
    if part is None or isinstance(part, slice):
        return part
    if labels and _has(labels, part):
        return labels.places[part]
    if isinstance(part, str) or not np.iterable(part):
        if labels and (labels.hide_positions or not isinstance(part, int | np.integer)):
            known = reprlib.repr(list(labels.items))[1:-1]
            raise ModelLookupError(f"{part!r} is none of the labels {known}")
        return part
    if getattr(part, "ndim", 1) > 1:
        return np.asarray(part)
    items = list(part)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return (grid_of(part).arranged(0, labels).array if labels else np.array(items)).astype(bool)
    if labels and isinstance(part, tuple) and isinstance(next(iter(labels.items), 0), tuple):
        raise IndexError
    return np.array([_position(labels, item) for item in items], None if items else int)


def _selected(labels: Labels | None, position: Any) -> Labels | None:
    if not labels or position is None:
        return None
    if isinstance(position, slice):
        if position == slice(None):
            return labels
        if (position.step or 1) < 0:
            return None  # Aligning by label would undo the reversal.
    places = np.arange(len(labels.items))[position]
    return labels.selected(places.tolist()) if places.ndim == 1 else None
