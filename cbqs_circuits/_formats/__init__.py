"""Reading and writing problems: ``readers`` fill a ``draft``, and ``writers`` give ``text``."""

from .files import read, write
from .readers.libraries import from_model

__all__ = ["from_model", "read", "write"]
