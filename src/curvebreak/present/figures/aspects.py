"""A change of spread, covariance or distribution: what was measured before it, and after."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from curvebreak.analysis.results import Change
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Findings, Result, findings
from curvebreak.present.figures.scales import label_values
from curvebreak.present.figures.shapes import band, finish_lanes, trace
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import confidence, figures, item
from curvebreak.present.positions import position_name
from curvebreak.present.showing import aspect_of, has_shape

_SIDES = (("Before", style.BLUE), ("After", style.ORANGE))


@dataclass(frozen=True)
class _Panel:
    """An aspect's figure: the detail that it needs, and how to draw it and read it."""

    needs: str
    draw: Callable[[Axes, Findings, Mapping[str, Any], str], Axes]
    caption: str
    needs_shape: bool = False  # to add anything to the summary series


def can_draw(result: Result, change: Change) -> bool:
    panel = _PANELS.get(aspect_of(result).name)
    return panel is not None and panel.needs in (change.details or {})


def is_telling(result: Result, change: Change) -> bool:
    return can_draw(result, change) and (has_shape(result) or not _panel(result).needs_shape)


def caption(result: Result) -> str:
    return _panel(result).caption


def draw(ax: Axes, result: Result, change: Change, name: str) -> Axes:
    assert change.details
    return _panel(result).draw(ax, findings(result), change.details, name)


def _panel(result: Result) -> _Panel:
    return _PANELS[aspect_of(result).name]


def _spread(ax: Axes, shown: Findings, details: Mapping[str, Any], name: str) -> Axes:
    """The deviations in the data's unit, over their ratio; the ratio alone for mixed units."""
    assert shown.result
    level = confidence(shown.result.settings["alpha"])
    lanes, entries = style.lanes(ax, 1 if shown.mixed else 2), Entries()
    if shown.mixed:
        shown = replace(shown.standardised(), spreads=1.0)  # a ratio has no unit
    else:
        for heights, (side, colour) in zip(details["deviation_curves"], _SIDES, strict=True):
            entries.append((trace(lanes[0], shown, heights, color=colour), side))
        lanes[0].set_ylim(bottom=0)
        label_values(lanes[0].yaxis, "Deviation", shown.curves.unit)
    lanes[-1].axhline(1, color=style.GREY, linewidth=0.8)
    line = trace(lanes[-1], shown, details["ratio_curve"], color=style.INK, lw=1.2)
    area = band(lanes[-1], shown, details["ratio_band"], style.GREY, 0.25)
    label_values(lanes[-1].yaxis, "After ÷ before", None)
    entries.append(((area, line), f"Ratio, with {level} band"))
    return finish_lanes(ax, lanes, shown.curves, entries, name)


def _modes(ax: Axes, shown: Findings, details: Mapping[str, Any], name: str) -> Axes:
    """Each mode at one standard deviation, so that its height shows its eigenvalue."""
    shown, shares = shown.standardised(), np.asarray(details["shares"])
    modes = np.asarray(details["modes"]) * np.sqrt(details["eigenvalues"])[..., None]
    lanes, entries = style.lanes(ax, modes.shape[1]), Entries()
    for number, lane in enumerate(lanes):
        lane.axhline(0, color=style.GREY, linewidth=0.8)
        for mode, (side, colour) in zip(modes[:, number], _SIDES, strict=True):
            entries.append((trace(lane, shown, mode, color=colour, lw=1.6), side))
        before, after = shares[:, number]
        lane.set_ylabel(f"Mode {number + 1}\n{before:.0%} → {after:.0%}")
    return finish_lanes(ax, lanes, shown.curves, entries, name)


def _quantiles(ax: Axes, shown: Findings, details: Mapping[str, Any], name: str) -> Axes:
    data, levels = shown.curves, np.asarray(details["levels"])
    places, quantiles = np.arange(len(levels)), np.asarray(details["quantiles"])
    entries: Entries = []
    for heights, (side, colour), marker in zip(quantiles, _SIDES, style.MARKERS, strict=False):
        entries.append((ax.plot(places, heights, color=colour, marker=marker, ms=4)[0], side))
    if (moved := np.asarray(details["moved"])).any():
        ax.vlines(places[moved], *quantiles[:, moved], color=style.INK, linewidth=1.6, zorder=1)
        entries.append((Line2D([], [], color=style.INK, ls="", marker="|", ms=9), "Clearly moved"))
    what = item(data) + "s" if len(data.grid) == 1 else "curves' averages"
    if columns := details["columns"]:
        ends = dict.fromkeys(position_name(data, k) for k in (columns[0], columns[1] - 1))
        what = what if len(data.grid) == 1 else f"values at {' to '.join(ends)}"
    ax.set_xticks(places, [f"{figures(100 * level)}%" for level in levels])
    style.name_axis(ax.xaxis, f"Quantile of the {what}")
    label_values(ax.yaxis, *(("Value", None) if shown.mixed else (data.name or "Value", data.unit)))
    style.legend(ax, entries, name)
    return ax


_PANELS = {
    "variance": _Panel(
        "ratio_curve",
        _spread,
        "The standard deviation along the curve, before and after. Where the band leaves out "
        "1, the change is clear.",
        needs_shape=True,
    ),
    "covariance": _Panel(
        "modes",
        _modes,
        "The leading modes of variation, each drawn at one standard deviation, with its share "
        "of the variance before and after.",
    ),
    "distribution": _Panel("quantiles", _quantiles, "The quantiles before and after."),
}
