"""Fan-out and multi-controlled gates."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._gates.chunk import AND, CCX, CX, Chunk, Qubits, X
from .._gates.parts import Builder
from .._support.errors import OptionError
from ._base import Checked, bits_of


@dataclass(frozen=True)
class FanOut(Checked):
    """|s⟩|0…0⟩ → |s⟩|s…s⟩ in 1 + ⌈log₂ width⌉ cycles, of which only the first touches the source.

    Registers: ``source`` (one qubit), ``copies``.

    >>> FanOut(3).apply(1, 0)
    (1, 7)
    """

    width: int

    name = "fan_out"
    kind = "fan-out"

    def __post_init__(self) -> None:
        self._check_width(least=0)

    @property
    def registers(self) -> dict[str, int]:
        return {"source": 1, "copies": self.width}

    def accepts(self, *values: int) -> bool:
        return values[1] == 0

    def apply(self, *values: int) -> tuple[int, ...]:
        source, _ = values
        return source, (source << self.width) - source

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        source, copies = registers
        out.cx(source, copies[:1])
        spread(out, copies)


def spread(out: Builder, copies: Qubits) -> None:
    """Copy the first qubit onto the others, with every finished copy as a source."""
    done = 1
    while done < len(copies):
        fresh = copies[done : 2 * done]
        out.cx(copies[: len(fresh)], fresh)
        done *= 2


class _Matching(Checked):
    """A block that acts where a register holds ``pattern``."""

    pattern: int | None

    kind = "logic"

    def _check_pattern(self, width: int) -> None:
        self._check_flags("narrow")
        if self.pattern is not None:
            self._check_integer("pattern", 0)
            if self.pattern >> width:
                bits = self.pattern.bit_length()
                raise OptionError(f"pattern has {bits} bits, but there are only {width} qubits")

    def _zeros(self, register: Qubits) -> Qubits:
        """The qubits that must be 0."""
        return register[~bits_of(-1 if self.pattern is None else self.pattern, len(register))]


@dataclass(frozen=True)
class MultiControlledX(_Matching):
    """Flip ``target`` where the register ``controls`` holds ``pattern`` (by default all ones).

    It takes 2·controls - 3 Toffolis, in logarithmic depth with controls - 2 work qubits, or, if
    ``narrow``, in linear depth with one (conditionally clean qubits: Khattar and Gidney 2024).

    >>> MultiControlledX(3, pattern=5).apply(5, 0)
    (5, 1)
    """

    controls: int
    pattern: int | None = None
    narrow: bool = False

    name = "multi_controlled_x"
    _mark: ClassVar[float] = 0

    def __post_init__(self) -> None:
        self._check_width("controls", least=0)
        self._check_pattern(self.controls)

    @property
    def registers(self) -> dict[str, int]:
        return {"controls": self.controls, "target": 1}

    def apply(self, *values: int) -> tuple[int, ...]:
        controls, target = values
        pattern = (1 << self.controls) - 1 if self.pattern is None else self.pattern
        return controls, target ^ (controls == pattern)

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        controls, target = registers
        start = out.mark()
        out.x(self._zeros(controls))
        flip_if_all(out, controls, target, narrow=self.narrow, since=start, mark=self._mark)


@dataclass(frozen=True)
class Conjunction(MultiControlledX):
    """The same gates for a ``target`` that starts at 0, which makes it a temporary AND."""

    _mark = AND

    def accepts(self, *values: int) -> bool:
        return values[1] == 0


@dataclass(frozen=True)
class MultiControlledZ(_Matching):
    """Give phase -1 where the register ``value`` holds ``pattern`` (by default all ones).

    It costs what ``MultiControlledX`` with one control fewer does. ``apply`` shows no phase.
    """

    width: int
    pattern: int | None = None
    narrow: bool = False

    name = "multi_controlled_z"

    def __post_init__(self) -> None:
        self._check_width()
        self._check_pattern(self.width)

    @property
    def registers(self) -> dict[str, int]:
        return {"value": self.width}

    def apply(self, *values: int) -> tuple[int, ...]:
        return values

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        (value,) = registers
        start = out.mark()
        out.x(self._zeros(value))
        if self.width == 1:
            with out.computed(start):
                out.z(value)
        else:
            out.h(value[-1])
            flip_if_all(out, value[:-1], value[-1:], narrow=self.narrow, since=start)


def flip_if_all(
    out: Builder,
    controls: Qubits,
    target: Qubits,
    *,
    narrow: bool = False,
    since: int | None = None,
    mark: float = 0,
) -> None:
    """Flip ``target`` where all controls are 1, and undo all else after the mark ``since``."""
    start = out.mark() if since is None else since
    with out.scope():
        if len(controls) > 2:
            controls = (_and_ladder if narrow else _and_tree)(out, controls)
        with out.computed(start):
            op = (X, CX, CCX)[len(controls)]
            first, second = (*controls, -1, -1)[:2]
            out.gates(Chunk.of(op, target, first, second, mark if op == CCX else 0))


def _and_tree(out: Builder, bits: Qubits) -> Qubits:
    """Two qubits whose AND is that of ``bits``."""
    while len(bits) > 2:
        pairs = out.take(len(bits) // 2)
        end = 2 * len(pairs)
        out.and_(bits[0:end:2], bits[1:end:2], pairs)
        bits = np.concatenate([pairs, bits[end:]])
    return bits


def _and_ladder(out: Builder, bits: Qubits) -> Qubits:
    """The same with one work qubit.

    A pair's AND matters only where all earlier bits are 1, so those can stand in for clean qubits.
    """
    pairs = len(bits) // 2
    left, right = bits[0 : 2 * pairs : 2], bits[1 : 2 * pairs : 2]
    ands = np.concatenate([out.take(1), right[:-1], bits[2 * pairs :]])
    out.and_(left[0], right[0], ands[0])
    out.ccx(left[1:], right[1:], ands[1:pairs])
    out.x(right[:-1])
    # tails[j] becomes the AND of ands[j + 1:].
    tails = np.concatenate([left[: len(ands) - 2], ands[-1:]])
    out.x(tails[:-1])
    out.ccx(ands[-2:0:-1], tails[:0:-1], tails[-2::-1])
    return np.concatenate([ands[:1], tails[:1]])


def masked(out: Builder, control: Qubits, register: Qubits) -> Qubits:
    """Work qubits that hold ``register`` where ``control`` is 1, and 0 elsewhere."""
    if len(register) > 2:
        source, control = control, out.take(len(register))
        out.add(FanOut(len(register)), source, control)
    result = out.take(len(register))
    out.and_(control, register, result)
    return result


@contextmanager
def gated(out: Builder, control: Qubits, bit: Qubits) -> Iterator[Qubits]:
    """A qubit that holds ``bit`` AND ``control`` for the body; ``bit`` itself with no control."""
    with out.scope():
        start = out.mark()
        both = masked(out, control, bit) if len(control) else bit
        with out.computed(start):
            yield both
