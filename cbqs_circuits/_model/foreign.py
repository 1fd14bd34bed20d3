"""Objects of pandas and SciPy as operands. Neither library is needed."""

from __future__ import annotations

import functools
import importlib
import sys
from contextlib import suppress
from typing import Any

from .operand import Operand


def is_pandas(value: object, *kinds: str) -> bool:
    """Whether ``value`` is of one of pandas' classes, by default a Series or a DataFrame."""
    pandas = sys.modules.get("pandas")
    classes = (getattr(pandas, kind) for kind in kinds or ("Series", "DataFrame"))
    return pandas is not None and isinstance(value, tuple(classes))


def claim_matrix_products(labelled: bool) -> None:
    """Have ``A @ x`` reach our operator where ``A`` belongs to pandas or SciPy.

    Both turn the right operand of ``@`` into a bare array and offer no way to decline. pandas
    would then pair labelled variables by position without a word, and SciPy would fail.
    """
    if labelled:
        # The user may import it only later, when no code of ours runs before the product.
        with suppress(ImportError):
            importlib.import_module("pandas")
    if pandas := sys.modules.get("pandas"):
        _divert(pandas.Series, "dot")
        _divert(pandas.DataFrame, "dot")
    if sparse := sys.modules.get("scipy.sparse"):
        _divert(sparse.csr_array, "__matmul__")


@functools.cache
def _divert(kind: type, name: str) -> None:
    owner = next(base for base in kind.__mro__ if name in vars(base))
    original = getattr(owner, name)

    @functools.wraps(original)
    def method(self: Any, other: Any) -> Any:
        ours = isinstance(other, Operand)
        return other.__rmatmul__(self) if ours else original(self, other)

    setattr(owner, name, method)
