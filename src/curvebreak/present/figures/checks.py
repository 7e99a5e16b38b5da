"""Figures that check an answer: what the test weighed, and whether its assumptions hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.analysis.results.diagnosis import Diagnosis
from curvebreak.analysis.results.stability import Stability, Windows
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Result, require
from curvebreak.present.figures.scales import Timeline, timeline
from curvebreak.present.phrases import confidence, item, pvalue_text
from curvebreak.present.showing import dated_changes

_MOST_DIRECTIONS = 100
_AUTOCORRELATIONS = {"functional": "Whole curves", "level": "Their averages"}


def spectrum(result: Result, ax: Axes | None = None) -> Axes:
    """The noise's long-run variance by principal direction, and each ridge's weight on it."""
    require(result, Detection, Segmentation)
    if not has_spectrum(result):
        raise CurvebreakError(
            f"This result of the method {result.settings['method']} holds no spectrum. "
            'Use the method "adaptive" or "rht", on curves that have some noise.'
        )
    ax, eigenvalues = style.canvas(ax), np.asarray(result.details["eigenvalues"])
    order = np.argsort(-eigenvalues)[:_MOST_DIRECTIONS]
    ranks = np.arange(1, len(order) + 1)
    bars = ax.bar(ranks, eigenvalues[order] / eigenvalues.sum(), 0.75, color=style.PALE)
    entries: style.Entries = [(bars, "Share of variance")]
    weights = result.details.get("ridge_weights", ())
    for number, colour in enumerate(style.ordered_colours(len(weights))[: len(weights)]):
        marker = style.MARKERS[number % len(style.MARKERS)] if len(ranks) <= 40 else ""
        (line,) = ax.plot(ranks, weights[number][order], color=colour, lw=1, marker=marker, ms=3.5)
        entries.append((line, f"Ridge {result.settings['ridges'][number]:g}"))
    ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5], integer=True))
    ax.set(xlim=(0.4, len(ranks) + 0.6), ylim=(0, 1.03))
    more = f" (of {len(eigenvalues):,})" if len(eigenvalues) > len(order) else ""
    ax.set_xlabel(f"Principal direction of the noise{more}")
    ax.set_ylabel("Share, or ridge weight" if len(weights) else "Share")
    style.legend(ax, entries)
    return ax


def has_spectrum(result: Result) -> bool:
    return bool(np.sum(result.details.get("eigenvalues", 0)) > 0)


def autocorrelations(diagnosis: Diagnosis, ax: Axes | None = None) -> Axes:
    """The residuals' autocorrelation by lag, over the range that random orderings give."""
    require(diagnosis, Diagnosis)
    ax, lags = style.canvas(ax), np.arange(1, len(diagnosis.pairs) + 1)
    entries: style.Entries = []
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    unit = diagnosis.curves.period or item(diagnosis.curves)
    kinds = _AUTOCORRELATIONS if len(diagnosis.curves.grid) > 1 else {"level": "The series"}
    for number, (kind, name) in enumerate(kinds.items()):
        series = diagnosis.autocorrelations[kind]
        places = lags + 0.36 * (number - (len(kinds) - 1) / 2)
        (low, high), colour = series.band, style.PALETTE[number]
        ax.bar(places, high - low, 0.3, low, color=colour, alpha=0.2, linewidth=0)
        size = 4.5 if len(lags) <= 30 else 2
        (dots,) = ax.plot(places, series.values, style.MARKERS[number], color=colour, ms=size)
        entries.append((dots, name))
    chance = f"{confidence(diagnosis.settings['alpha'])} range by chance"
    ax.use_sticky_edges = False
    ax.xaxis.set_major_locator(ticker.MaxNLocator(12, steps=[1, 2, 5], integer=True, min_n_ticks=1))
    ax.set_xlim(0.4, len(lags) + 0.6)
    ax.set(xlabel=f"Lag ({unit}s)", ylabel="Residual autocorrelation")
    style.legend(ax, [*entries, (Patch(color=style.PALE), chance)])
    return ax


def methods(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each method's p-value and date. A drift has no date, and only a finding an interval."""
    require(comparison, Comparison)
    ax, results = style.canvas(ax), comparison.results
    first = next(iter(results.values()))
    time, entries = timeline(first.curves), {}
    for row, found in enumerate(results.values()):
        place = time.between(found.change.index)
        if found.verdict == "drift":
            (entries["Drift, with no date"],) = ax.plot(time.limits, [row, row], c=style.ORANGE)
        elif found.rejected:
            (bar,) = ax.plot(time.between(found.change.interval), [row, row], "|-", c=style.INK)
            (entries["Change"],) = ax.plot(place, row, "o", color=style.BLUE)
            entries[f"{confidence(first.settings['alpha'])} interval"] = bar
        elif found.pvalue < 1:
            (hollow,) = ax.plot(place, row, "o", color=style.GREY, markerfacecolor="white")
            entries["Best split, not significant"] = hollow
    names = [f"{name}\np = {pvalue_text(found.pvalue)}" for name, found in results.items()]
    ax.set_yticks(range(len(names)), names)
    ax.set(xlim=time.limits, ylim=(len(names) - 0.5, -0.5))
    time.label(ax.xaxis)
    style.legend(ax, [(drawn, name) for name, drawn in entries.items()])
    return ax


def window_pvalues(stability: Stability, ax: Axes | None = None) -> Axes:
    """The p-value of each sliding window, at the window's middle."""
    require(stability, Stability)
    ax, time, alpha = style.canvas(ax), timeline(stability.curves), stability.settings["alpha"]
    entries: style.Entries = []
    for run, look in _window_looks(stability):
        (line,) = ax.plot(_middles(time, run), run.pvalues, linewidth=0.9, **look)
        name = f"{run.length:,} {item(stability.curves)}s: change in {run.frequency:.0%}"
        entries.append((line, name))
    level = ax.axhline(alpha, color=style.INK, linestyle="--", linewidth=0.9)
    ax.set_yscale("log")
    ax.set_ylim(min(ax.get_ylim()[0], alpha / 6), 1.15)
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.set_ylabel("p-value, uncorrected")
    _label_middles(ax, time)
    style.legend(ax, [*entries, (level, f"{100 * alpha:g}% level")])
    return ax


def window_splits(stability: Stability, ax: Axes | None = None) -> Axes:
    """Where each sliding window puts its best split. A real change makes a level row."""
    require(stability, Stability)
    ax, time = style.canvas(ax), timeline(stability.curves)
    entries: style.Entries = []
    for run, look in _window_looks(stability):
        middles, places, found = _middles(time, run), time.between(run.indices), run.rejected
        ax.plot(middles[~found], places[~found], ls="none", mfc="none", mew=0.6, alpha=0.5, **look)
        (dots,) = ax.plot(middles[found], places[found], ls="none", **look)
        entries.append((dots, f"{run.length:,} {item(stability.curves)}s"))
    hollow = Line2D([], [], color=style.GREY, ls="none", marker="o", markersize=4, mfc="none")
    entries.append((hollow, "Not significant"))
    if dated_changes(stability.whole):
        place = time.between(stability.whole.change.index)
        entries.append((ax.axhline(place, color=style.INK, lw=0.8, zorder=1), "Whole record"))
    time.label(ax.yaxis)
    ax.set(ylim=time.limits, ylabel="Best split")
    _label_middles(ax, time)
    style.legend(ax, entries)
    return ax


def _window_looks(stability: Stability) -> Iterator[tuple[Windows, dict[str, Any]]]:
    for number, run in enumerate(stability.windows):
        look = style.series_look(number) | {"markersize": 3.5 if len(run.starts) < 100 else 2}
        yield run, look | {"rasterized": len(run.starts) > 2000}


def _middles(time: Timeline, run: Windows) -> Floats:
    return (time.places[run.starts] + time.places[run.starts + run.length - 1]) / 2


def _label_middles(ax: Axes, time: Timeline) -> None:
    time.label(ax.xaxis)
    ax.set(xlim=time.limits, xlabel="Middle of the window")
