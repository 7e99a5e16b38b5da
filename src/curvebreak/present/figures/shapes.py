"""The curves themselves, with the mean of each segment."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.lines import Line2D

from curvebreak.arrays import Floats, Integers, evenly_spaced
from curvebreak.curves import Curves, label_text
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Findings, Result, findings
from curvebreak.present.figures.scales import label_levels, label_positions, timeline
from curvebreak.present.phrases import item
from curvebreak.present.showing import drifts

_MOST_CURVES = 150
_MOST_POINTS = 2000
_MOST_VECTOR_POINTS = 5000  # past this, pixels make a smaller file
_MOST_NAMED = 4  # segments with a colour and a name of their own


def curves(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """The curves as they were measured, less any background, with the mean of each segment.

    Up to four segments get a colour each; otherwise, and for a drift, colour shows time. Of a
    long record, 150 evenly spaced curves are drawn. The means are those of all the curves.
    """
    shown, ax = findings(source), style.canvas(ax)
    data, segments, centre = shown.curves, list(shown.segments()), shown.centre
    rows = evenly_spaced(len(data), _MOST_CURVES)
    if 1 < len(segments) <= _MOST_NAMED and not (shown.result and drifts(shown.result)):
        mean_colours: Any = style.PALETTE
        colours: Any = [style.PALETTE[sum(row >= end for _, end in segments)] for row in rows]
        entries: style.Entries = [
            (Line2D([], [], color=colour, lw=2), f"{centre.capitalize()}, {span(data, *segment)}")
            for colour, segment in zip(mean_colours, segments, strict=False)
        ]
    else:
        time = timeline(data)
        scale = ScalarMappable(Normalize(*time.limits), style.SEQUENTIAL)
        colours = scale.to_rgba(time.places[rows])
        middles = np.array([time.places[start:end].mean() for start, end in segments])
        mean_colours = scale.to_rgba(middles) if shown.changes else [style.INK]
        time.label(ax.figure.colorbar(scale, ax=ax, pad=0.02, aspect=28).ax.yaxis)
        name = centre.capitalize() + f"s of the {len(segments)} segments" * bool(shown.changes)
        entries = [(Line2D([], [], color=style.INK, linewidth=2), name)]
    if len(rows) < len(data):
        thin = Line2D([], [], color=style.GREY, linewidth=0.6)
        entries.append((thin, f"{len(rows)} of the {len(data):,} {item(data)}s"))
    parts = shown.parts()
    lanes = style.lanes(ax, len(parts))
    for part, lane in zip(parts, lanes, strict=True):
        _strands(lane, part, rows, (to_rgba_array(colours) + 0.6) / 1.6)  # paler than the means
        _means(lane, part, mean_colours)
        label_levels(lane.yaxis, part.curves)
    return finish_lanes(ax, lanes, parts[-1].curves, entries)


def finish_lanes(
    ax: Axes, lanes: Sequence[Axes], data: Curves, entries: style.Entries, title: str | None = None
) -> Axes:
    """Write the axis that runs along a curve, and the key."""
    if is_joined(data):
        for lane in lanes:
            lane.margins(x=0)
    else:
        lanes[-1].set_xlim(data.grid[0] - _pitch(data) / 2, data.grid[-1] + _pitch(data) / 2)
    label_positions(lanes[-1].xaxis, data)
    style.legend(ax, entries, title)
    return ax


def trace(ax: Axes, part: Findings, heights: Floats, **look: Any) -> Any:
    columns = drawn_points(part.curves)
    grid = part.curves.grid[columns]
    look = {"lw": 1.8 if len(grid) < 100 else 0.8} | look
    if not is_joined(part.curves):
        look |= {"ls": "none", "marker": "o", "ms": 5 if len(grid) <= 40 else 2}
    return ax.plot(grid, part.own(heights)[columns], **look)[0]


def band(ax: Axes, part: Findings, ends: tuple[Floats, Floats], colour: str, ink: float) -> Any:
    columns = drawn_points(part.curves)
    grid, (low, high) = part.curves.grid[columns], part.own(np.array(ends))[:, columns]
    if is_joined(part.curves):
        return ax.fill_between(grid, low, high, color=colour, alpha=ink, linewidth=0)
    width = float(np.clip(150 / len(grid), 0.5, 8))
    return ax.vlines(grid, low, high, color=colour, alpha=0.3, linewidth=width)


def is_joined(data: Curves) -> bool:
    """Whether a line from one column to the next means anything."""
    return data.ordered and len(data.grid) > 1


def drawn_points(data: Curves) -> slice:
    return slice(None, None, math.ceil(len(data.grid) / _MOST_POINTS))


def span(data: Curves, start: int, end: int) -> str:
    ends = (label_text(data.labels[start]), label_text(data.labels[end - 1]))
    joint = "–" if "".join(ends).isdecimal() else " to "
    return style.literal(joint.join(dict.fromkeys(ends)), 44)


def _strands(ax: Axes, shown: Findings, rows: Integers, colours: Floats) -> None:
    data, columns = shown.curves, drawn_points(shown.curves)
    # Late curves would bury early ones if they were drawn in order.
    order = np.random.default_rng(0).permutation(len(rows))
    rows, colours = rows[order], colours[order]
    alone = data.observed[rows, columns]
    heights = np.where(alone, data.values[rows, columns], np.nan)
    places = np.broadcast_to(data.grid[columns], heights.shape)
    crowded = heights.size > 20_000 or len(shown.means) > _MOST_NAMED
    look: Any = {"alpha": 0.15 if crowded else 0.5}
    look["rasterized"] = heights.size > _MOST_VECTOR_POINTS
    if is_joined(data):
        strands = list(np.stack([places, heights], axis=2))
        ax.add_collection(LineCollection(strands, colors=colours, linewidths=0.6, **look))
        beside = np.pad(alone, [(0, 0), (1, 1)])
        alone = alone & ~beside[:, :-2] & ~beside[:, 2:]
    else:
        places = places + _offsets(data, rows)[:, None]
    if alone.any():
        inks = colours[np.nonzero(alone)[0]]
        ax.scatter(places[alone], heights[alone], 6, inks, linewidths=0, **look | {"alpha": 0.8})


def _means(ax: Axes, shown: Findings, colours: Any) -> None:
    data, columns = shown.curves, drawn_points(shown.curves)
    grid, count = data.grid[columns], len(shown.means)
    heavy = style.halo(1.8 if len(grid) < 100 else 1.3) if count <= 10 else {"lw": 1}
    for mean, colour, rows in zip(shown.means, colours, shown.segments(), strict=False):
        if is_joined(data):
            (line,) = ax.plot(grid, mean[columns], color=colour, **heavy)
            line.set_rasterized(count * len(grid) > _MOST_VECTOR_POINTS)
        else:
            left, right = _offsets(data, np.array(rows))
            ax.hlines(mean[columns], grid + left, grid + right, color=colour, **heavy)


def _offsets(data: Curves, rows: Integers) -> Floats:
    """Columns that stand apart have room to let time run across each."""
    return np.asarray(0.7 * _pitch(data) * (rows / len(data) - 0.5))


def _pitch(data: Curves) -> float:
    return float(np.diff(data.grid).min()) if len(data.grid) > 1 else 1.0
