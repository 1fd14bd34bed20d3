"""Reading and writing problems: ``readers`` fill a ``draft``, and ``writers`` give ``text``."""

from .files import from_model, read, write

__all__ = ["from_model", "read", "write"]
