"""The layouts, each a choice of parts that trades qubits against cycles and gates."""

from __future__ import annotations

from dataclasses import replace

from .compact.oracles import CompactOracles
from .compact.preparation import CompactPreparation
from .costs import by_rotations
from .layout import Layout, Style
from .oracles import Oracles
from .planning import MOST_BENCHES, Filling, spreading
from .preparation import Preparation
from .row_kinds import ComparedRow, FourierRow, MixedRow
from .toffoli.planning import TOFFOLI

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
_COMPACT = Layout(
    "compact",
    Style(sums="narrow", thrifty=True),
    CompactPreparation,
    CompactOracles,
    objective_in_oracle=True,
    fit=spreading,
)

LAYOUTS = {one.name: one for one in (_BALANCED, _SHALLOW, _NARROW, _COMPACT, _PAPER, TOFFOLI)}
