"""The layouts, each a choice of parts that trades qubits against cycles and gates."""

from __future__ import annotations

from dataclasses import replace

from .costs import by_carry_save, by_rotations
from .layout import Layout, Style
from .oracles import Oracles
from .planning import MOST_BENCHES, Filling
from .preparation import Preparation
from .row import RowCircuit
from .row_kinds import ComparedRow, FourierRow, MixedRow

_BALANCED = Layout(
    "balanced",
    Style(),
    Preparation,
    Oracles,
    row=MixedRow,
    load=by_rotations,
    fit=Filling(per_bit=1, spare=700),
)
_SHALLOW = replace(_BALANCED, name="shallow", fit=Filling(per_bit=3, spare=1500))
_NARROW = Layout(
    "narrow",
    Style(sums="narrow", thrifty=True),
    Preparation,
    Oracles,
    row=FourierRow,
    load=by_rotations,
    objective_in_oracle=True,
)
_PAPER = Layout(
    "paper",
    Style(sums="fanned"),
    Preparation,
    Oracles,
    row=ComparedRow,
    load=by_rotations,
    objective_in_oracle=True,
    checks_all=True,
    benches=MOST_BENCHES,
)
_TOFFOLI = Layout(
    "toffoli",
    Style(carry="ripple", rotates=False),
    Preparation,
    Oracles,
    row=RowCircuit,
    load=by_carry_save,
)

LAYOUTS = {one.name: one for one in (_BALANCED, _SHALLOW, _NARROW, _PAPER, _TOFFOLI)}
