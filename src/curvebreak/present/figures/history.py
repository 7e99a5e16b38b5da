"""Figures against time: departures, and the evidence for a change."""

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
from curvebreak.present.figures.marks import finish
from curvebreak.present.figures.scales import label_differences, label_positions, timeline
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import item

_MOST_TIMES, _MOST_POSITIONS = 300, 60  # cells of the heat map


def departures(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """A heat map of each value less the overall mean curve, with the changes and their intervals.

    Past 300 curves or 60 points, each cell is an average of neighbours. Holes are grey.
    Any background is taken out, and columns in different units are put on one scale.
    """
    shown, ax = findings(source).standardised(), style.canvas(ax)
    data, time = shown.curves, timeline(shown.curves)
    curves_each = math.ceil((time.slots[-1] + 1) / _MOST_TIMES)
    points_each = math.ceil(len(data.grid) / _MOST_POSITIONS)
    starts = [variable.start for variable in data.variables]
    firsts = np.union1d(np.arange(0, len(data.grid), points_each), starts).astype(np.int64)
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
    for start in starts[1:]:
        ax.axhline(_cell_edges(data.grid)[start], color="white", linewidth=2)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02, aspect=28, extend="both")
    label_differences(bar.ax.yaxis, data, "Departure from the mean", "Ratio to the mean")
    label_positions(ax.yaxis, data)
    entries: Entries = []
    if np.isnan(cells).any():
        entries.append((Patch(color=style.PALE), "No data"))
    if curves_each * points_each > 1:
        parts = {f"{item(data)}s": curves_each, "points": points_each}
        block = " × ".join(f"{count:,} {name}" for name, count in parts.items() if count > 1)
        entries.append((Patch(facecolor="none", edgecolor=style.GREY), f"Means of {block}"))
    return finish(ax, shown, time, entries)


def scan(result: Detection, ax: Axes | None = None) -> Axes:
    """The test statistic at every split, with the height that its peak needs.

    The heavy path is the one that the test chose. "adaptive" fits the date afterwards, so its
    change can lie off the peak.
    """
    require(result, Detection)
    ax, time, evidence = style.canvas(ax), timeline(result.curves), result.scan
    paths, names, chosen = evidence.paths, evidence.names, evidence.chosen
    if len(paths) > 1 and np.allclose(paths, paths[0], atol=1e-3):  # as for a plain series
        paths, names, chosen = paths[:1], ("Evidence for a step",), 0
    colours, places = style.ordered_colours(len(names)), time.between(evidence.splits)
    entries: Entries = []
    for number, (path, name) in enumerate(zip(paths, names, strict=True)):
        width, layer = (2.0, 3) if number == chosen else (0.9, 2)
        lone = "o" if len(places) == 1 else ""
        (line,) = ax.plot(places, path, color=colours[number], lw=width, zorder=layer, marker=lone)
        entries.append((line, style.literal(name[:1].upper() + name[1:])))
    heights = evidence.critical_values
    if heights is not None and np.isfinite(heights).all():
        common = not np.ptp(heights)
        for height, colour in zip(heights, [style.INK] if common else colours, strict=False):
            ax.axhline(height, color=colour, linestyle="--", linewidth=0.9)
        name = f"{100 * result.settings['alpha']:g}% critical value{'' if common else 's'}"
        entries.append((Line2D([], [], color=style.INK, linestyle="--", linewidth=0.9), name))
    ax.set_ylabel("Test statistic")
    return finish(ax, findings(result), time, entries)


def _cell_means(shown: Findings, groups: Integers, firsts: Integers) -> Floats:
    """Mean measured departures, one row a group of curves and one column a run of points."""
    values, observed = shown.curves.values, shown.curves.observed
    sums, counts = np.zeros((2, groups[-1] + 1, len(firsts)))
    for rows in chunks(*values.shape):
        measured = (values[rows] - shown.overall) * observed[rows]
        np.add.at(sums, groups[rows], np.add.reduceat(measured, firsts, axis=1))
        np.add.at(counts, groups[rows], np.add.reduceat(observed[rows], firsts, 1, np.float64))
    return np.asarray(sums / np.where(counts, counts, np.nan))


def _cell_edges(grid: Floats) -> Floats:
    halves = np.diff(grid) / 2 if len(grid) > 1 else np.array([0.5])
    return np.concatenate(
        [[grid[0] - halves[0]], (grid[:-1] + grid[1:]) / 2, [grid[-1] + halves[-1]]]
    )
