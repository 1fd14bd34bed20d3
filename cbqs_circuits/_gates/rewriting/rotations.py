"""Controlled rotations as ``cx`` gates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..chunk import CRY, CX, RY
from .steps import Op, Step


def without_controlled_rotations(steps: Iterable[Step]) -> Iterator[Step]:
    """The same action, phases included."""
    for step in steps:
        if isinstance(step, Op) and step.code == CRY:
            for sign in (1, -1):
                yield Op(RY, step.target, angle=sign * step.angle / 2)
                yield Op(CX, step.target, step.first)
        else:
            yield step
