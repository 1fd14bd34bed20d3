"""Circuit diagrams at the level of registers.

``reading`` takes a circuit as a tree, in the words of ``names``, ``captions`` and ``gates``.
``outline`` chooses what to show of it, ``wires`` gathers the qubits, ``page`` places the marks,
``fitting`` finds the fullest page, and ``painting`` draws it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit.circuit import QuantumCircuit

from ..._support.errors import check_integer, check_type
from .._canvas import check_axes
from .fitting import fitted
from .painting import paint

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def circuit(circuit: QuantumCircuit, depth: int = 1, *, ax: Axes | None = None) -> Axes:
    """Draw a circuit with one wire a register, on at most one page of 7 by 9.5 inches.

    Wires carry the problem's own names, and blocks say what they do. Equal parts in a row are
    drawn once, with their number. What does not fit is left out, and marked: first the middle
    steps of G, then the middle of other long runs, and last a whole level.

    Args:
        circuit: Any circuit. One that is lowered shows its registers' names, not the problem's.
        depth: How many levels to open: an iterate, then G, then its steps, and last the blocks.
            0 draws the circuit's own gates.
        ax: Where to draw, scaled to fit. The default is a new figure of the diagram's size.
    """
    check_type("circuit", circuit, QuantumCircuit)
    depth = check_integer("depth", depth, 0)
    check_axes(ax)
    return paint(fitted(circuit, depth), ax)
