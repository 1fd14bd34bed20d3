"""Arguments, registers and integer actions that several adders share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from .._gates.chunk import NO_QUBITS, Qubits
from .._gates.parts import Builder
from .._support.numbers import brief
from ._base import MAX_WIDTH, Checked, as_signed, trailing_zeros, with_control


@dataclass(frozen=True)
class RegisterAdder(Checked):
    """b ± a, in place, on two registers of one width."""

    width: int
    subtract: bool = False

    kind = "adder"
    _limit: ClassVar[int] = MAX_WIDTH

    def __post_init__(self) -> None:
        self._check_width(limit=self._limit)
        self._check_flags("subtract")

    @property
    def registers(self) -> dict[str, int]:
        return {"a": self.width, "b": self.width}

    def apply(self, *values: int) -> tuple[int, ...]:
        a, b = values
        return a, (b - a if self.subtract else b + a) % (1 << self.width)

    @property
    def _operand(self) -> str:
        return "subtract" if self.subtract else ""

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        if self.subtract:
            out.add(type(self)(self.width), *registers, inverted=True)
        else:
            self._add(out, *registers)

    @abstractmethod
    def _add(self, out: Builder, a: Qubits, b: Qubits) -> None: ...


@dataclass(frozen=True)
class ConstantAdder(Checked):
    """b + value, in place, perhaps under a control."""

    width: int
    value: int
    controlled: bool = False

    kind = "adder"
    _limit: ClassVar[int] = MAX_WIDTH

    def __post_init__(self) -> None:
        self._check_width(limit=self._limit)
        self._check_integer("value")
        self._check_flags("controlled")

    @property
    def registers(self) -> dict[str, int]:
        return with_control(self.controlled, b=self.width)

    def apply(self, *values: int) -> tuple[int, ...]:
        *control, b = values
        return *control, (b + self.value * all(control)) % (1 << self.width)

    @property
    def _operand(self) -> str:
        return brief(self.value)

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        if value := as_signed(self.value, self.width):
            zeros = trailing_zeros(value)
            control = registers[0] if self.controlled else NO_QUBITS
            self._add_odd(out, control, registers[-1][zeros:], value >> zeros)

    @abstractmethod
    def _add_odd(self, out: Builder, control: Qubits, b: Qubits, value: int) -> None:
        """Add an odd ``value`` in the signed range of ``b``. ``control`` may be empty."""
