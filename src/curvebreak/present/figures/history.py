"""Figures against time: departures, levels and the evidence for a change."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from curvebreak.analysis.results import Detection
from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.curves import Curves
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Findings, Result, findings, require
from curvebreak.present.figures.scales import Timeline, label_positions, label_values, timeline
from curvebreak.present.figures.style import Entries
from curvebreak.present.text import boundary, confidence

_MOST_TIMES, _MOST_POSITIONS = 300, 100  # cells of the heat map
_FEW_CHANGES = 10


def departures(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """A heat map of each value less the overall mean curve, with the changes and their intervals.

    Past 300 curves or 100 points, each cell is an average of neighbours. Holes are grey.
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
    entries = _mark_changes(ax, shown, time, on_image=True)
    if np.isnan(cells).any():
        entries.append((Patch(color=style.PALE), "No data"))
    if curves_each * points_each > 1:
        parts = {"curves": curves_each, "points": points_each}
        block = " × ".join(f"{count:,} {name}" for name, count in parts.items() if count > 1)
        entries.append((Patch(facecolor="none", edgecolor=style.GREY), f"Means of {block}"))
    return _finish(ax, time, entries)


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
        *_mark_changes(ax, shown, time),
    ]
    if wild := list(shown.outliers):
        (crosses,) = ax.plot(time.places[wild], averages[wild], "x", color=style.ORANGE)
        entries.append((crosses, "Outlier"))
    label_values(ax.yaxis, f"Average {data.name or 'of the curve'}", data.unit)
    return _finish(ax, time, entries)


def scan(result: Detection, ax: Axes | None = None) -> Axes:
    """The test statistic at every split, with the height that its peak needs.

    The heavy path is the one that dated the change.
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
    entries += _mark_changes(ax, findings(result), time)
    ax.set_ylabel("Test statistic")
    return _finish(ax, time, entries)


def _mark_changes(ax: Axes, shown: Findings, time: Timeline, on_image: bool = False) -> Entries:
    """A line at each change, and near its top a bar that spans the date's interval."""
    if not shown.changes:
        return []
    few = len(shown.changes) <= _FEW_CHANGES
    lanes = min(3, len(shown.changes))  # neighbouring intervals may overlap
    width = 1.1 if few else 0.5
    stroke = style.halo(width) if on_image and few else {"linewidth": width}
    if not on_image:
        bottom, top = ax.get_ylim()
        ax.set_ylim(bottom, top + 0.055 * lanes * (top - bottom))
    for number, change in enumerate(shown.changes):
        ax.axvline(time.between(change.index), color=style.INK, zorder=3, **stroke)
        ends = time.between(change.interval)
        if np.ptp(ends) > 0.004 * np.ptp(time.limits):  # or it would hide behind the line
            ax.plot(
                ends,
                [0.96 - 0.045 * (number % lanes)] * 2,
                transform=ax.get_xaxis_transform(),
                color=style.INK,
                marker="|" if few else "",
                zorder=4,
                **(style.halo(1.3) if on_image else {"linewidth": 1.3}),
            )
    single = f"Change at {style.literal(boundary(shown.changes[0]))}"
    line = Line2D([], [], color=style.INK, linestyle="none", marker="|", markersize=9, mew=1.1)
    return [
        (line, single if len(shown.changes) == 1 else "Change"),
        (Line2D([], [], color=style.INK, linewidth=1.3), f"{confidence(shown.alpha)} interval"),
    ]


def _finish(ax: Axes, time: Timeline, entries: Entries) -> Axes:
    ax.set_xlim(*time.limits)
    time.label(ax.xaxis)
    style.legend(ax, entries)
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
