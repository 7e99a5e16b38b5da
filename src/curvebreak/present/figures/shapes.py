"""Figures along a curve: the curves themselves, and how their mean changed."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.lines import Line2D

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.arrays import Floats
from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Result, findings, require
from curvebreak.present.figures.scales import label_positions, label_values, timeline
from curvebreak.present.phrases import boundary, confidence, significant_changes

_MOST_CURVES = 150
_MOST_POINTS = 2000
_MOST_VECTOR_POINTS = 5000  # past this, pixels make a smaller file
_MOST_NAMED = 4  # segments with a colour and a name of their own


def curves(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """The curves, with the mean of each segment.

    Up to four segments get a colour each; otherwise colour shows time. Of a long record, 150
    evenly spaced curves are drawn. The means are always those of all the curves.
    """
    shown, ax = findings(source), style.canvas(ax)
    data, segments = shown.curves, list(shown.segments())
    rows = np.unique(np.linspace(0, len(data) - 1, _MOST_CURVES).round().astype(int))
    columns = _drawn_points(data)
    grid, entries = data.grid[columns], style.Entries()
    if 1 < len(segments) <= _MOST_NAMED:
        mean_colours: Any = style.PALETTE
        colours = [style.PALETTE[sum(row >= end for _, end in segments)] for row in rows]
        entries = [
            (Line2D([], [], color=colour, linewidth=2), f"Mean, {_span(data, *segment)}")
            for colour, segment in zip(mean_colours, segments, strict=False)
        ]
    else:
        time = timeline(data)
        scale = ScalarMappable(Normalize(*time.limits), style.SEQUENTIAL)
        colours = list(scale.to_rgba(time.places[rows]))
        middles = np.array([time.places[start:end].mean() for start, end in segments])
        mean_colours = scale.to_rgba(middles) if shown.changes else [style.INK]
        bar = ax.figure.colorbar(scale, ax=ax, pad=0.02, aspect=28)
        time.label(bar.ax.yaxis)
        name = f"Means of the {len(segments)} segments" if shown.changes else "Mean"
        entries = [(Line2D([], [], color=style.INK, linewidth=2), name)]

    # Late curves would bury early ones if they were drawn in order.
    order = np.random.default_rng(0).permutation(len(rows))
    strands = [np.column_stack([grid, data.values[rows[n], columns]]) for n in order]
    ax.add_collection(
        LineCollection(
            strands,
            colors=(to_rgba_array(colours)[order] + 0.6) / 1.6,  # paler than the means,
            linewidths=0.6,
            alpha=0.15 if len(rows) * len(grid) > 20_000 or len(segments) > _MOST_NAMED else 0.5,
            rasterized=len(rows) * len(grid) > _MOST_VECTOR_POINTS,
        )
    )
    heavy = style.halo(1.8 if len(grid) < 100 else 1.3) if len(segments) <= 10 else {"lw": 1}
    for mean, colour in zip(shown.means, mean_colours, strict=False):
        (line,) = ax.plot(grid, mean[columns], color=colour, **heavy, **_lone_point(grid))
        line.set_rasterized(len(segments) * len(grid) > _MOST_VECTOR_POINTS)
    if len(rows) < len(data):
        thin = Line2D([], [], color=style.GREY, linewidth=0.6)
        entries.append((thin, f"{len(rows)} of the {len(data):,} curves"))
    ax.margins(x=0)
    label_positions(ax.xaxis, data)
    label_values(ax.yaxis, data.name or "Value", data.unit)
    style.legend(ax, entries)
    return ax


def difference(result: Result, ax: Axes | None = None, *, change: int | None = None) -> Axes:
    """The mean curve after a change less the mean before, with its band and its projection.

    ``change`` is a position in ``result.changes``; the largest change by default. A best split
    that is not significant is drawn in grey, and says so.
    """
    chosen, ax = _choose(result, change), style.canvas(ax)
    data, columns = result.curves, _drawn_points(result.curves)
    grid, (low, high) = data.grid[columns], chosen.band
    colour, name = _identity(result, chosen)
    projected = not np.allclose(chosen.projection, chosen.difference, 0, 1e-6 * chosen.size)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    band = ax.fill_between(grid, low[columns], high[columns], color=colour, alpha=0.18, lw=0)
    width = 1.8 if len(grid) < 100 else 0.8
    (line,) = ax.plot(grid, chosen.difference[columns], color=colour, lw=width, **_lone_point(grid))
    entries = [(line, name), (band, f"{confidence(result.settings['alpha'])} simultaneous band")]
    if projected:
        (line,) = ax.plot(grid, chosen.projection[columns], "--", color=style.INK, linewidth=1.2)
        entries.append((line, f"Projection on {len(chosen.coefficients)} basis functions"))
    ax.margins(x=0)
    label_positions(ax.xaxis, data)
    label_values(ax.yaxis, "After − before", data.unit)
    style.legend(ax, entries)
    return ax


def coefficients(result: Result, ax: Axes | None = None, *, change: int | None = None) -> Axes:
    """A change in the basis that the test used, with the share that each large term holds.

    ``change`` is as in ``difference``.
    """
    chosen, ax = _choose(result, change), style.canvas(ax)
    data, basis, heights = result.curves, result.settings["basis"], chosen.coefficients
    colour, name = _identity(result, chosen)
    terms = np.arange(len(heights))
    places: Any = terms + (basis == "bspline")
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(12, integer=True, min_n_ticks=1))
    entries: style.Entries
    if basis == "none":
        places = data.grid
        stems = ax.vlines(places, 0, heights, color=colour, rasterized=len(places) > 200)
        entries = [(stems, "Difference at each point")]
        label_positions(ax.xaxis, data)
    elif basis == "fourier" and len(terms) > 2:
        places = (terms + 1) // 2 + np.where(terms % 2, -0.2, 0.2) * (terms > 0)
        level = ax.bar(places[:1], heights[:1], 0.5, color=style.INK)
        sines = ax.bar(places[1::2], heights[1::2], 0.34, color=colour, edgecolor=colour)
        cosines = ax.bar(places[2::2], heights[2::2], 0.34, color="white", edgecolor=colour)
        entries = [(level, "Level"), (sines, "Sine"), (cosines, "Cosine")]
        ax.set_xlabel(f"Cycles per {data.period or 'curve'}")
    else:
        entries = [(ax.bar(places, heights, 0.7, color=colour), "Term of the basis")]
        names = {"bspline": "B-spline, in order along the curve", "cosine": "Half-cycles per curve"}
        ax.set_xlabel(names.get(basis, "Fourier term"))
    if basis != "none" and chosen.size:
        _write_shares(ax, places, heights, (heights / chosen.size) ** 2)
    ax.use_sticky_edges = False
    ax.margins(x=0.04, y=0.12)
    label_values(ax.yaxis, "Coefficient", data.unit)
    style.legend(ax, entries, name)
    return ax


def _write_shares(ax: Axes, places: Floats, heights: Floats, shares: Floats) -> None:
    written: list[int] = []
    for term in np.argsort(-shares)[:4]:
        side = np.sign(heights[term])
        crowded = any(
            abs(places[term] - places[other]) < 0.07 * np.ptp(places)
            and side == np.sign(heights[other])
            for other in written
        )
        if shares[term] >= 0.05 and not crowded:
            written.append(int(term))
            ax.annotate(
                f"{shares[term]:.0%}",
                (places[term], heights[term]),
                xytext=(0, 7 * side),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize="small",
            )


def _choose(result: Result, number: int | None) -> Change:
    require(result, Detection, Segmentation)
    changes = (result.change,) if isinstance(result, Detection) else result.changes
    if not changes:
        raise CurvebreakError(
            "The segmentation has no change, so there is no difference to draw. "
            "Draw its curves, departures or levels."
        )
    if number is None:
        return max(changes, key=lambda change: change.size)
    return changes[whole_number("change", number, 0, len(changes) - 1)]


def _identity(result: Result, change: Change) -> tuple[str, str]:
    place = style.literal(boundary(change))
    if significant_changes(result):
        return style.BLUE, f"Change at {place}"
    return style.GREY, f"Best split, {place} (not significant)"


def _span(data: Curves, start: int, end: int) -> str:
    ends = (label_text(data.labels[start]), label_text(data.labels[end - 1]))
    joint = "–" if "".join(ends).isdecimal() else " to "
    return style.literal(joint.join(dict.fromkeys(ends)), 44)


def _drawn_points(data: Curves) -> slice:
    return slice(None, None, math.ceil(len(data.grid) / _MOST_POINTS))


def _lone_point(grid: Floats) -> dict[str, Any]:
    return {"marker": "o"} if len(grid) == 1 else {}
