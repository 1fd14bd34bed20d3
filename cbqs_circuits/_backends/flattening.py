"""The flattener, for the back ends."""

from .._gates.flattening import Flat, Piece, Placed, Single

__all__ = ["Flat", "Piece", "Placed", "Single"]
