"""The Fourier basis in real rotations, and adders that work in it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._gates.chunk import CRY, Chunk, Qubits
from .._gates.parts import Builder
from .._support.errors import OptionError
from ._base import MAX_QUADRATIC_WIDTH, Checked, as_signed
from ._contracts import ConstantAdder, RegisterAdder
from ._rotations import rotations


@dataclass(frozen=True)
class FourierTransform(Checked):
    """|v⟩ → exp(iπv/2ⁿ) ⊗ₖ Ry(π·v/2ᵏ)|0⟩ on the register ``value``, in about 2n cycles.

    Adding w is then a rotation of each qubit k by π·w/2ᵏ, and a phase exp(iπw/2ⁿ). The rotations
    alone change sign when v grows by 2ⁿ; the phase makes the state periodic.

    Without ``exact`` it is only the ``cry`` gates, and gives ⊗ₖ Ry(π·v/2ᵏ)|0⟩ with a factor -1 for
    each 1 in v above the lowest bit. The inverse finishes bit 0 first.
    """

    width: int
    exact: bool = True

    name = "fourier_transform"
    kind = "fourier transform"

    def __post_init__(self) -> None:
        self._check_width(limit=MAX_QUADRATIC_WIDTH)
        self._check_flags("exact")

    @property
    def registers(self) -> dict[str, int]:
        return {"value": self.width}

    def accepts(self, *values: int) -> bool:
        return False

    def apply(self, *values: int) -> tuple[int, ...]:
        raise OptionError("a Fourier transform does not map basis states to basis states")

    def _emit(self, out: Builder, *registers: Qubits) -> None:
        (value,) = registers
        if self.exact:
            places = np.arange(self.width)
            out.p(math.pi * (np.ldexp(1.0, places - self.width) - (places > 0)), value)
        out.gates(ladder(value, ladder_angles(1, self.width)))


@dataclass(frozen=True)
class FourierAdd(RegisterAdder):
    """|a⟩|b⟩ → |a⟩|b ± a mod 2ⁿ⟩ with no work qubits, in linear depth (after Draper 2000)."""

    name = "fourier_add"
    _limit = MAX_QUADRATIC_WIDTH

    def _add(self, out: Builder, a: Qubits, b: Qubits) -> None:
        start = out.mark()
        out.add(FourierTransform(self.width), b)
        with out.computed(start):
            add_weights(out, [1 << k for k in range(self.width)], a, b)


@dataclass(frozen=True)
class FourierAddConstant(ConstantAdder):
    """|b⟩ → |b + value mod 2^width⟩ with no work qubits, in linear depth.

    Registers: ``control`` if ``controlled``, ``b``.

    >>> FourierAddConstant(4, 7, controlled=True).apply(1, 10)
    (1, 1)
    """

    name = "fourier_add_constant"
    _limit = MAX_QUADRATIC_WIDTH

    def _add_odd(self, out: Builder, control: Qubits, b: Qubits, value: int) -> None:
        if not len(control):
            # The addition's phase is global here: give it to both states of one qubit.
            for _ in range(2):
                out.p(_phase(value, len(b)), b[0])
                out.x(b[0])
        start = out.mark()
        out.add(FourierTransform(len(b)), b)
        with out.computed(start):
            if len(control):
                add_weights(out, [value], control, b)
            else:
                out.gates(rotations(np.array([value], object), -1, b))


def add_weights(out: Builder, weights: Sequence[int], controls: ArrayLike, held: Qubits) -> None:
    """Add each weight, where its control is 1, to a register after an exact transform."""
    out.p([_phase(weight, len(held)) for weight in weights], controls)
    out.gates(rotations(np.array(weights, object), controls, held))


def _phase(weight: int, width: int) -> float:
    return math.pi * (as_signed(weight, width + 1) / (1 << width))


def ladder_angles(factor: int, width: int) -> NDArray[np.float64]:
    """π·factor/2ᵈ for each distance d between two bits, reduced in integers to within ±2π."""
    return math.pi * np.array([as_signed(factor, d + 2) / (1 << d) for d in range(width)])


def ladder(register: Qubits, angles: NDArray[np.float64]) -> Chunk:
    """Rotate each bit k by ``angles[k - j]`` under each lower bit j, while j is still unrotated."""
    lower, upper = (index[::-1] for index in np.triu_indices(len(register), 1))
    return Chunk.of(CRY, register[upper], register[lower], angle=angles[upper - lower])
