"""An effect: measured against expected, and the running total with its band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.analysis.effects.result import Effect
from curvebreak.arrays import Floats
from curvebreak.present.effect_text import mean_levels
from curvebreak.present.figures import style
from curvebreak.present.figures.scales import Timeline, label_positions, label_values, timeline
from curvebreak.present.phrases import confidence
from curvebreak.present.sizes import summed

_MOST_DRAWN = 400  # with more days than this, the weekdays would hide all else


def overview(gain: Effect) -> Figure:
    panels = [measured, cumulative, profile][: 2 + (len(gain.curves.grid) > 1)]
    figure = style.new_figure((7.2, 2.8 * len(panels)))
    for draw, ax in zip(panels, figure.subplots(len(panels)), strict=True):
        draw(gain, ax)
    figure.align_ylabels()
    return figure


def measured(gain: Effect, ax: Axes | None = None) -> Axes:
    """Each curve's average, beside what the baseline predicts for it."""
    ax, curves, time = style.canvas(ax), gain.curves, timeline(gain.curves)
    weekly = time.kind == "dates" and time.step == 1 and len(curves) > _MOST_DRAWN
    levels = mean_levels(gain)
    for side, limits in _sides(ax, time, gain.index):
        lines = [
            side.plot(*_line(time, values, gain.index, weekly), color=colour, linewidth=1.1)[0]
            for values, colour in zip(levels, (style.BLUE, style.ORANGE), strict=True)
        ]
        date = side.axvline(time.start_of(gain.index), color=style.INK, lw=0.8, linestyle="--")
        side.set_xlim(limits)
        time.label(side.xaxis)
        if limits[0] == time.limits[0]:
            label_values(side.yaxis, curves.name or "Value", curves.unit)
    names = ("measured" + ", mean of each week" * weekly, "expected", "start of the later time")
    style.legend(ax, list(zip([*lines, date], names, strict=True)))
    return ax


def _sides(ax: Axes, time: Timeline, index: int) -> list[tuple[Axes, tuple[float, float]]]:
    """Axes and their limits: two, if the time between the sides would fill most of one."""
    (first, last), (before, after) = time.limits, time.places[index - 1 : index + 1]
    if after - before < (last - first) / 2:
        return [(ax, time.limits)]
    ax.set_axis_off()
    left = style.canvas(ax.inset_axes((0, 0, 0.47, 1)))
    right = style.canvas(ax.inset_axes((0.53, 0, 0.47, 1), sharey=left))
    right.tick_params(labelleft=False)
    return [(left, (first, before)), (right, (after - 3 * time.step, last))]


def cumulative(gain: Effect, ax: Axes | None = None) -> Axes:
    """The total up to each date, with its interval."""
    ax, time = style.canvas(ax), timeline(gain.curves)
    places, (factor, unit) = time.places[gain.index :], summed(gain.curves)
    total, low, high = (factor * each for each in (gain.cumulative, *gain.cumulative_band))
    band = ax.fill_between(places, low, high, color=style.BLUE, alpha=0.2, linewidth=0)
    (line,) = ax.plot(places, total, color=style.BLUE, marker="o" * (len(places) < 3))
    ax.axhline(0, color=style.INK, linewidth=0.6)
    ax.set_xlim(places[0] - time.step / 2, time.limits[1])
    time.label(ax.xaxis)
    label_values(ax.yaxis, "Cumulative effect", unit)
    level = confidence(gain.settings["alpha"])
    style.legend(ax, [(line, "measured less expected"), (band, f"{level} interval")])
    return ax


def profile(gain: Effect, ax: Axes | None = None) -> Axes:
    """The mean curve of the later time, as measured and as expected."""
    ax, curves = style.canvas(ax), gain.curves
    look = "-" if curves.ordered else "o"
    sides = (
        (curves.values[gain.index :], style.BLUE, "measured, later time"),
        (gain.expected.values, style.ORANGE, "expected"),
    )
    entries = [
        (ax.plot(curves.grid, values.mean(axis=0), look, color=colour)[0], name)
        for values, colour, name in sides
    ]
    label_positions(ax.xaxis, curves)
    label_values(ax.yaxis, curves.name or "Value", curves.unit)
    style.legend(ax, entries)
    return ax


def _line(time: Timeline, values: Floats, index: int, weekly: bool) -> tuple[Floats, Floats]:
    if not weekly:
        return time.broken(np.arange(len(values)), values)
    weeks = (time.slots - time.slots[index]) // 7
    firsts = np.flatnonzero(np.diff(weeks, prepend=weeks[0] - 1))
    counts = np.diff(firsts, append=len(values))
    places, means = (np.add.reduceat(each, firsts) / counts for each in (time.places, values))
    holes = np.flatnonzero(np.diff(weeks[firsts]) > 1) + 1
    return np.insert(places, holes, np.nan), np.insert(means, holes, np.nan)
