"""Modelling errors that are also the error which one of Python's protocols expects."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .._support.errors import CBQSError, ModelError


class ModelTypeError(ModelError, TypeError):
    """An operation that its operands do not have."""


class ModelLookupError(ModelError, IndexError, KeyError):
    """An index, label or name that leads nowhere."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes.


@contextmanager
def numpy_mistakes(action: str) -> Iterator[None]:
    """Raise what NumPy refuses, such as a wrong axis or shape, as an error of ours."""
    try:
        yield
    except CBQSError:
        raise
    except (IndexError, OverflowError, TypeError, ValueError) as error:
        kind = ModelLookupError if isinstance(error, IndexError) else ModelTypeError
        raise kind(f"cannot {action}: {error}") from None
