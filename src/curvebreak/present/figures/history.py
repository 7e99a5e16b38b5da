"""Figures against time: departures, levels and the evidence for a change."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox, TransformedBbox, offset_copy

from curvebreak.analysis.results import Detection
from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.curves import Curves
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Findings, Result, findings, require
from curvebreak.present.figures.scales import Timeline, label_positions, label_values, timeline
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import boundary, confidence

_MOST_TIMES, _MOST_POSITIONS = 300, 60  # cells of the heat map
_FEW_CHANGES = 10
_LANE = 5  # points between rows of intervals
_BAR: dict[str, Any] = {"color": style.INK, "linewidth": 1.1, "marker": "o", "markersize": 3.5}


def departures(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """A heat map of each value less the overall mean curve, with the changes and their intervals.

    Past 300 curves or 60 points, each cell is an average of neighbours. Holes are grey.
    """
    shown, ax = findings(source), style.canvas(ax)
    data, time = shown.curves, timeline(shown.curves)
    curves_each = math.ceil((time.slots[-1] + 1) / _MOST_TIMES)
    points_each = math.ceil(len(data.grid) / _MOST_POSITIONS)
    firsts = np.arange(0, len(data.grid), points_each)
    cells = _cell_means(shown, time.slots // curves_each, firsts)
    times = np.interp(
        np.arange(len(cells) + 1) * curves_each - 0.5,
        [-0.5, *time.slots, time.slots[-1] + 0.5],
        [time.limits[0], *time.places, time.limits[1]],
    )
    # A few wild values must not wash out all the others.
    sizes = np.abs(cells[np.isfinite(cells)])
    limit = np.quantile(sizes, 0.98) or sizes.max() or 1.0
    mesh = ax.pcolormesh(
        times,
        _cell_edges(data.grid)[[*firsts, -1]],
        cells.T,
        cmap=style.DIVERGING,
        vmin=-limit,
        vmax=limit,
        rasterized=True,
    )
    ax.set_facecolor(style.PALE)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02, aspect=28, extend="both")
    label_values(bar.ax.yaxis, "Departure from the mean", data.unit)
    label_positions(ax.yaxis, data)
    entries: Entries = []
    if np.isnan(cells).any():
        entries.append((Patch(color=style.PALE), "No data"))
    if curves_each * points_each > 1:
        parts = {"curves": curves_each, "points": points_each}
        block = " × ".join(f"{count:,} {name}" for name, count in parts.items() if count > 1)
        entries.append((Patch(facecolor="none", edgecolor=style.GREY), f"Means of {block}"))
    return _finish(ax, shown, time, entries)


def levels(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """Each curve's average over time, with the level of each segment.

    A change of shape alone leaves the level as it was: look at ``departures`` for those.
    """
    shown, ax = findings(source), style.canvas(ax)
    data, time, averages = shown.curves, timeline(shown.curves), shown.averages()
    if len(data) <= 400:
        ax.plot(*time.broken(np.arange(len(data)), averages), color=style.PALE, linewidth=0.8)
    (dots,) = ax.plot(
        time.places,
        averages,
        "o",
        color=style.GREY,
        markersize=float(np.clip(45 / math.sqrt(len(data)), 1, 3.5)),
        markeredgewidth=0,
        alpha=1 if len(data) <= 3000 else 0.4,
        rasterized=len(data) > 1000,
    )
    edges = [time.limits[0], *time.between([c.index for c in shown.changes]), time.limits[1]]
    steps = ax.hlines(
        shown.means @ shown.weights, edges[:-1], edges[1:], color=style.BLUE, lw=2.2, zorder=4
    )
    entries: Entries = [
        (Line2D([], [], ls="none", marker="o", ms=3, color=dots.get_color()), "One curve"),
        (steps, "Segment mean" if shown.changes else "Mean"),
    ]
    if wild := list(shown.outliers):
        (crosses,) = ax.plot(time.places[wild], averages[wild], "x", color=style.ORANGE)
        entries.append((crosses, "Outlier"))
    label_values(ax.yaxis, f"Average {data.name or 'of the curve'}", data.unit)
    return _finish(ax, shown, time, entries)


def scan(result: Detection, ax: Axes | None = None) -> Axes:
    """The test statistic at every split, with the height that its peak needs.

    The heavy path is the one that the test chose. "adaptive" fits the date afterwards, so its
    change can lie off the peak.
    """
    require(result, Detection)
    ax, time, evidence = style.canvas(ax), timeline(result.curves), result.scan
    colours, places = style.ordered_colours(len(evidence.names)), time.between(evidence.splits)
    entries: Entries = []
    for number, (path, name) in enumerate(zip(evidence.paths, evidence.names, strict=True)):
        width, layer = (2.0, 3) if number == evidence.chosen else (0.9, 2)
        (line,) = ax.plot(places, path, color=colours[number], linewidth=width, zorder=layer)
        entries.append((line, style.literal(name[:1].upper() + name[1:])))
    heights = evidence.critical_values
    if heights is not None and np.isfinite(heights).all():
        common = not np.ptp(heights)
        for height, colour in zip(heights, [style.INK] if common else colours, strict=False):
            ax.axhline(height, color=colour, linestyle="--", linewidth=0.9)
        name = f"{100 * result.settings['alpha']:g}% critical value{'' if common else 's'}"
        entries.append((Line2D([], [], color=style.INK, linestyle="--", linewidth=0.9), name))
    ax.set_ylabel("Test statistic")
    return _finish(ax, findings(result), time, entries)


def _finish(ax: Axes, shown: Findings, time: Timeline, entries: Entries) -> Axes:
    """Mark the changes, and write the time axis and the key."""
    changes = shown.changes
    stroke = {"linewidth": 0.4} if len(changes) > _FEW_CHANGES else style.halo(1.1)
    # Intervals go above the axes, where they hide no data, and in two rows if any would meet.
    meeting = any(one.interval[1] >= other.interval[0] for one, other in pairwise(changes))
    lanes = bool(changes) + meeting
    above = TransformedBbox(Bbox.from_extents(0, 1, 1, 2), ax.transAxes)
    for number, change in enumerate(changes):
        low, place, high = time.between([change.interval[0], change.index, change.interval[1]])
        ax.axvline(place, color=style.INK, zorder=1.5, **stroke)  # over cells, and under lines
        height = _LANE * (1 + number % lanes)
        raised = offset_copy(ax.get_xaxis_transform(), ax.figure.figure, y=height, units="points")
        bar = Line2D([low, place, high], [1, 1, 1], markevery=[1], transform=raised, **_BAR)
        ax.add_artist(bar).set_clip_box(above)
    if changes:
        date, level = style.literal(boundary(changes[0])), confidence(shown.alpha)
        name = f"Change at {date}" if len(changes) == 1 and len(date) <= 13 else "Change"
        entries = [*entries, (Line2D([], [], **_BAR), f"{name}, with {level} interval")]
    ax.set_xlim(*time.limits)
    time.label(ax.xaxis)
    style.legend(ax, entries, lift=_LANE * lanes + 2 * bool(lanes))
    return ax


def _cell_means(shown: Findings, groups: Integers, firsts: Integers) -> Floats:
    """Mean departures, one row a group of curves and one column a run of points."""
    values = shown.curves.values
    sums = np.zeros((groups[-1] + 1, len(firsts)))
    for rows in chunks(*values.shape):
        np.add.at(sums, groups[rows], np.add.reduceat(values[rows] - shown.overall, firsts, axis=1))
    counts = np.outer(np.bincount(groups), np.diff(firsts, append=values.shape[1]))
    return np.asarray(sums / np.where(counts, counts, np.nan))


def _cell_edges(grid: Floats) -> Floats:
    halves = np.diff(grid) / 2 if len(grid) > 1 else np.array([0.5])
    return np.concatenate(
        [[grid[0] - halves[0]], (grid[:-1] + grid[1:]) / 2, [grid[-1] + halves[-1]]]
    )
