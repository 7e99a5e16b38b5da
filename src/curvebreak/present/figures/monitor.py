"""A monitor's control chart, under what it watched."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.analysis.monitoring.result import Monitoring
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import label_text
from curvebreak.present.figures import style
from curvebreak.present.figures.scales import Timeline, label_differences, label_values, timeline
from curvebreak.present.figures.style import Entries


def overview(watch: Monitoring) -> Figure:
    figure = style.new_figure((7.2, 5.6))
    upper, lower = figure.subplots(2, sharex=True)
    control_chart(watch, upper)
    watched(watch, lower)
    upper.set_xlabel("")
    figure.align_ylabels()
    return figure


def control_chart(watch: Monitoring, ax: Axes | None = None) -> Axes:
    """The departure of the latest curves from the history, as a share of the limit."""
    ax, time = style.canvas(ax), timeline(watch.curves)
    start = time.places[watch.history[-1]] + time.step / 2
    end = time.places[np.append(watch.history, watch.rows)[-1]] + watch.remaining * time.step
    entries: Entries = [
        (ax.plot(*time.broken(watch.rows, watch.heights), color=style.BLUE)[0], "latest curves"),
        (ax.plot([start, end], [1, 1], color=style.ORANGE, linestyle="--")[0], "limit"),
    ]
    if watch.alarm is not None:
        place, height = time.places[watch.alarm], watch.heights[watch.rows == watch.alarm]
        (mark,) = ax.plot([place], height, "o", color=style.ORANGE, markeredgecolor=style.INK)
        entries.append((mark, f"alarm at {style.literal(label_text(watch.alarm_label), 24)}"))
    if watch.unwatched:
        entries.append((ax.axvspan(end, time.limits[1], color=style.PALE), "past the horizon"))
    ax.set_xlim(_span(watch, time))
    ax.set_ylim(0, 1.1 * watch.heights.max(initial=1.1))
    time.label(ax.xaxis)
    label_values(ax.yaxis, "Departure, as a share of the limit", None)
    style.legend(ax, entries)
    return ax


def watched(watch: Monitoring, ax: Axes | None = None) -> Axes:
    """One number for each curve, and the estimated start of any change."""
    ax, time, learnt = style.canvas(ax), timeline(watch.curves), len(watch.history)
    rows, aspect = np.append(watch.history, watch.rows), aspect_in(watch.settings)
    assert aspect.monitored
    ordinary = ~np.isin(rows, watch.outliers)
    entries: Entries = []
    for part, colour, name in (
        (slice(learnt), style.GREY, "history"),
        (slice(learnt, None), style.BLUE, "watched"),
    ):
        line = time.broken(rows[part][ordinary[part]], watch.watched[part][ordinary[part]])
        entries.append((ax.plot(*line, color=colour, linewidth=0.9)[0], name))
    if aspect.is_level:
        ax.axhline(0, color=style.INK, linewidth=0.6)
    if watch.change:
        start = ax.axvline(time.between(watch.change.index), color=style.ORANGE, linewidth=1.2)
        entries.append((start, "estimated start"))
    if not ordinary.all():  # at the edge, so that they do not flatten the rest
        low, high = ax.set_ylim(ax.get_ylim())
        heights = np.clip(
            watch.watched[~ordinary], low + (high - low) / 50, high - (high - low) / 50
        )
        (marks,) = ax.plot(time.places[rows[~ordinary]], heights, "x", color=style.INK)
        entries.append((marks, "wild curve"))
    time.label(ax.xaxis)
    name = aspect.monitored.summary_name
    if aspect.is_level and not (watch.curves.variables or watch.settings.get("scale")):
        label_differences(ax.yaxis, watch.curves, name, "Level ÷ prediction")
    else:
        label_values(ax.yaxis, name, watch.curves.unit)
    ax.set_xlim(_span(watch, time))
    style.legend(ax, entries)
    return ax


def _span(watch: Monitoring, time: Timeline) -> tuple[float, float]:
    """As much of the history as has been watched, and a little of what is to come."""
    shown, (first, last) = max(len(watch.rows), 30) * time.step, time.limits
    start = time.places[watch.history[-1]]
    return max(first, start - shown), last + min(watch.remaining * time.step, shown / 10)
