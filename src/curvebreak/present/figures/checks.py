"""Figures that check an answer: what the test weighed, and whether its assumptions hold."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.errors import CurvebreakError
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Result, require


def spectrum(result: Result, ax: Axes | None = None) -> Axes:
    """The noise's long-run variance by principal direction, and each ridge's weight on it."""
    require(result, Detection, Segmentation)
    if not has_spectrum(result):
        raise CurvebreakError(
            f"This result of the method {result.settings['method']} holds no spectrum. "
            'Use the method "adaptive" or "rht", on curves that have some noise.'
        )
    ax, eigenvalues = style.canvas(ax), np.asarray(result.details["eigenvalues"])
    order = np.argsort(-eigenvalues)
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
    ax.set_xlabel("Principal direction of the noise")
    ax.set_ylabel("Share, or ridge weight" if len(weights) else "Share")
    style.legend(ax, entries)
    return ax


def has_spectrum(result: Result) -> bool:
    return bool(np.sum(result.details.get("eigenvalues", 0)) > 0)
