"""Plots of counted circuits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._backends.counting.resources import Resources
from .._support.errors import OptionError, check_real, check_type
from ._canvas import BLUE, GREY, axes, literal, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP"


def cycles_by_stage(resources: Resources, *, ax: Axes | None = None) -> Axes:
    """Draw a bar for the cycles that each stage adds to a circuit, in the order of the stages.

    ``resources`` is what ``cbqs.resources`` returns.
    """
    check_type("resources", resources, Resources)
    stages, total = resources.cycles_by_stage, resources.cycles
    ax = axes(ax, 6.4, 1.1 + 0.35 * len(stages))
    rows = range(len(stages))
    bars = ax.barh(rows, list(stages.values()), color=BLUE)
    labels = [f"{cycles:,} ({percent(cycles / max(total, 1))})" for cycles in stages.values()]
    ax.bar_label(bars, labels, padding=4)
    ax.set_yticks(rows, list(stages))
    ax.yaxis.set_inverted(True)
    ax.set_xlim(0, 1.35 * max([1, *stages.values()]))
    ax.locator_params(axis="x", nbins=5, integer=True)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set(xlabel="cycles", title=f"{total:,} cycles on {resources.qubits:,} qubits")
    return ax


def qubits_against_cycles(
    counts: Mapping[str, Resources], *, paper_cycles: int | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a point for each counted circuit, on logarithmic axes.

    Args:
        counts: What ``cbqs.resources`` returns, by a name such as the layout's.
        paper_cycles: Draws the paper's formula, from ``cbqs.paper_cycles``, as a line.
        ax: Where to draw. The default is a new figure.
    """
    check_type("counts", counts, Mapping)
    if not counts:
        raise OptionError("counts is empty: give the resources of at least one circuit")
    for name, resources in counts.items():
        check_type(f"counts[{name!r}]", resources, Resources)
        if not resources.cycles:
            raise OptionError(f"counts[{name!r}] has no cycles, so no place on a logarithmic axis")
    formula = None
    if paper_cycles is not None:
        formula = check_real("paper_cycles", paper_cycles, positive=True)
    ax = axes(ax, 6.4, 3.4)
    for k, (name, resources) in enumerate(counts.items()):
        # Open markers of different shapes stay visible where two layouts coincide.
        style = {"marker": _MARKERS[k % len(_MARKERS)], "fillstyle": "none", "markeredgewidth": 2}
        (point,) = ax.plot(resources.qubits, resources.cycles, linestyle="", label=literal(name))
        point.set(markersize=9, **style)
    if formula is not None:
        ax.axhline(formula, color=GREY, linestyle="--", label="paper formula\n(not counted)")
    ax.set(xscale="log", yscale="log", xlabel="qubits", ylabel="cycles")
    ax.margins(0.1)
    ax.autoscale_view()
    _label_plainly(ax)
    ax.grid(alpha=0.3)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


def _label_plainly(ax: Axes) -> None:
    """Whole numbers on both logarithmic axes, also where they span less than a decade."""
    from matplotlib.ticker import LogLocator, NullFormatter

    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        steps = (1,) if high > 1000 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        axis.set_major_locator(LogLocator(subs=tuple(steps)))
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter(NullFormatter())
