"""What a command prints."""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from typing import Any

from .._support.tables import fields, plain

__all__ = ["Report", "fields"]


@dataclass(frozen=True)
class Report:
    """A command's result, for a person and as data."""

    text: str
    data: dict[str, Any]
    status: int = 0

    def json(self) -> str:
        # Objectives with products can have more digits than Python prints by default.
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            return json.dumps(plain(self.data), indent=2)
        finally:
            sys.set_int_max_str_digits(limit)
