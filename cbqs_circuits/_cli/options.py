"""Values of options. An option that is not given is left to the library's default."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._support.errors import CBQSError
from .._support.numbers import Exact, exact
from .report import fields


def number(text: str) -> Exact:
    top, slash, bottom = text.partition("/")
    try:
        return Fraction(exact(Decimal(top)), exact(Decimal(bottom)) if slash else 1)
    except (ArithmeticError, CBQSError):
        raise ArgumentTypeError(f"{text!r} is not a number such as 12, -0.5 or 1/3") from None


def assignment(text: str) -> list[int]:
    try:
        return [int(value) for value in (text.split(",") if "," in text else text)]
    except ValueError:
        raise ArgumentTypeError(
            f"{text!r} is neither bits, such as 0110, nor values, such as 3,-1,0"
        ) from None


def given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name, value in fields(options, *names).items() if value is not None}
