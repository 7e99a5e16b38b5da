"""A network's breaks and trends, and a panel for each station."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from curvebreak.analysis.results.homogenization import Homogenization
from curvebreak.present.figures import style
from curvebreak.present.figures.fonts import families
from curvebreak.present.network_text import unit_of, verdict
from curvebreak.present.screening_text import name_text

_NAMED = 40  # stations; more would not fit on an axis


def overview(network: Homogenization) -> Figure:
    heading = style.wrapped(verdict(network)[0], 100)
    figure = style.new_figure((10, 2.6 + 0.16 * min(len(network._panels), _NAMED)))
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    break_dates(network, left)
    trends(network, right).set_yticklabels([])
    figure.suptitle(heading, x=0.008, ha="left")
    return figure


def break_dates(network: Homogenization, ax: Axes | None = None) -> Axes:
    ax, panels = _by_station(network, ax), list(network._panels.values())
    spans = np.array([_span(each.times, each.before) for each in panels])
    ax.hlines(range(len(panels)), *spans.T, color=style.PALE, linewidth=1)
    rows = np.repeat(range(len(panels)), [len(each.breaks) for each in panels])
    times, first, last = np.concatenate([each.breaks for each in panels]).T
    rises = np.concatenate([np.diff(each.levels) for each in panels]) > 0
    ax.hlines(rows, first, last, color=style.GREY, linewidth=2)
    size, entries = 30 if len(panels) <= _NAMED else 6, []
    for kept, marker, colour, name in (
        (rises, "^", style.ORANGE, "Up"),
        (~rises, "v", style.BLUE, "Down"),
    ):
        entries.append(
            (ax.scatter(times[kept], rows[kept], size, colour, marker=marker, zorder=3), name)
        )
    ax.set_xlabel("Year" if network.trend_per == "decade" else "Curve")
    style.legend(ax, entries)
    return ax


def trends(network: Homogenization, ax: Axes | None = None) -> Axes:
    ax, table = _by_station(network, ax), network.stations
    table = table[table["error"].isna()]
    rows, size = np.arange(len(table)), 24 if len(table) <= _NAMED else 5
    ax.hlines(rows, table["trend_before"], table["trend_after"], color=style.PALE, linewidth=1)
    before = ax.scatter(table["trend_before"], rows, size, "white", edgecolors=style.GREY, zorder=2)
    after = ax.scatter(table["trend_after"], rows, size, style.BLUE, zorder=3)
    ax.xaxis.set_major_locator(MaxNLocator(4))
    style.name_axis(ax.xaxis, f"trend a {network.trend_per}", unit_of(network))
    style.legend(ax, [(before, "As measured"), (after, "Corrected")])
    return ax


def station(network: Homogenization, name: Any, ax: Axes | None = None) -> Axes:
    """Above, its yearly means before and after. Below, its difference from the neighbours."""
    panel, ax = network._panels[name], style.canvas(ax)
    upper, lower = style.lanes(ax, 2)
    upper.plot(panel.times, panel.before, color=style.GREY, linewidth=0.8, label="As measured")
    upper.plot(panel.times, panel.after, color=style.BLUE, linewidth=1, label="Corrected")
    style.name_axis(upper.yaxis, "Mean", unit_of(network))
    shown = np.exp if network.correction == "ratio" else np.asarray
    lower.plot(panel.times, shown(panel.difference), ".", color=style.GREY, markersize=3)
    if np.isnan(panel.difference).all():
        lower.text(0.5, 0.5, "No useful neighbour", ha="center", transform=lower.transAxes)
    else:
        first, last = _span(panel.times, panel.difference)
        half = np.diff(panel.times).min(initial=np.ptp(panel.times)) / 2
        edges = np.concatenate([[first - half], panel.breaks[:, 0], [last + half]])
        lower.stairs(shown(panel.levels), edges, baseline=None, color=style.ORANGE, linewidth=1.5)
    for _, first, last in panel.breaks:
        lower.axvspan(first, last, color=style.ORANGE, alpha=0.15, linewidth=0)
    lower.set_ylabel("Over neighbours" if network.correction == "ratio" else "Less neighbours")
    return ax


def _span(times: Any, values: Any) -> tuple[float, float]:
    seen = times[~np.isnan(values)]
    return (seen[0], seen[-1]) if len(seen) else (np.nan, np.nan)


def _by_station(network: Homogenization, ax: Axes | None) -> Axes:
    ax, names = style.canvas(ax), [style.literal(name_text(name), 24) for name in network._panels]
    ax.set_ylim(len(names) - 0.5, -0.5)
    if len(names) <= _NAMED:
        ax.set_yticks(range(len(names)), names, size="small", family=families(*names))
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
