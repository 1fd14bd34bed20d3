"""How an exported circuit undoes its temporary ANDs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit

from ..._gates.chunk import CCX, UNDO_AND, Chunk
from ..._support.errors import check_choice


def outcome_register(circuit: QuantumCircuit, uncompute: str) -> str | None:
    """The name of the classical bit that the measurements write, or ``None`` if there are none."""
    check_choice("uncompute", uncompute, ("unitary", "measure"))
    if uncompute == "unitary":
        return None
    name, taken = "undo", {register.name for register in (*circuit.qregs, *circuit.cregs)}
    while name in taken:
        name += "_"
    return name


def undoings(chunk: Chunk) -> NDArray[np.intp]:
    """Where the Toffolis are that undo a temporary AND."""
    return np.flatnonzero((chunk.ops == CCX) & (chunk.angles == UNDO_AND))
