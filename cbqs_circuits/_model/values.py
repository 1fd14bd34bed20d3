"""The values of a solution, by name and by variable."""

from __future__ import annotations

from typing import Any

from .expression import Expression
from .vector import Vector


class Values(dict[str, int]):
    """A dict from each variable's name to its value, which also takes the variables as keys."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Vector):
            import numpy as np

            return np.array([self[element] for element in key])
        if isinstance(key, Expression):
            names = key._table.index if key._table else ()
            return key._function().evaluate([self[name] for name in names])
        return super().__getitem__(key)

    def copy(self) -> Values:
        return Values(self)
