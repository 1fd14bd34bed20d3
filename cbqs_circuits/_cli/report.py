"""What a command prints."""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from typing import Any

from .._support.numbers import json_number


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
            return json.dumps(self.data, indent=2, default=json_number)
        finally:
            sys.set_int_max_str_digits(limit)


def fields(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}
