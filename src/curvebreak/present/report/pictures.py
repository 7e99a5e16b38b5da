"""A report's figures, each with a caption and with words for those who cannot see it."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.diagnosis import Diagnosis
from curvebreak.analysis.results.report import Report
from curvebreak.present import diagnosis_text, phrases, text
from curvebreak.present.figures import checks, history, shapes
from curvebreak.present.figures.checks import has_spectrum
from curvebreak.present.verdict import verdict as finding_verdict

_NARROW, _WIDE = (4.4, 3.4), (9.0, 3.1)  # inches
_MOST_DIFFERENCES = 3
_STYLE = {
    "svg.fonttype": "none",  # the browser sets the text, and has fonts for every script
    "svg.hashsalt": "curvebreak",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Helvetica", "Arial"],
}


@dataclass(frozen=True)
class Picture:
    """Images are data addresses; ``wide`` is a second drawing for a page with room for it."""

    title: str
    caption: str
    alternative: str
    narrow: str
    wide: str | None = None


def record_pictures(report: Report) -> Iterator[Picture]:
    result = report.result
    changes = phrases.significant_changes(result)
    marked = _marked(result)
    lines = (
        " Upright lines are changes, and the bars above them their intervals." if changes else ""
    )
    levels = phrases.amounts(result.levels[[0, -1]], result.curves.unit)
    moved = f"The level is {levels[0]} in the first segment and {levels[1]} in the last. "
    yield _picture(
        partial(history.levels, result),
        "The level over time",
        "Each dot is one curve's average. A change of shape alone would not show here." + lines,
        f"Each curve's average against time. {moved if changes else ''}{marked}",
        wide=True,
    )
    yield _picture(
        partial(history.departures, result),
        "Departures from the mean curve",
        "Time runs across, and each curve runs upward. Red is above the mean and blue below.",
        f"A heat map of departures from the mean curve, by time and position. {marked}",
        wide=True,
    )
    means = f"the means of {len(changes) + 1} segments" if changes else "their mean"
    yield _picture(
        partial(shapes.curves, result),
        "The curves",
        f"Thin lines are single curves, drawn behind {means}.",
        f"Lines for {phrases.subject(result.curves)}, with {means}.",
    )
    yield _scan_picture(report.detection)


def change_pictures(result: Detection | Segmentation) -> Iterator[Picture]:
    changes = phrases.significant_changes(result)
    largest = sorted(range(len(changes)), key=lambda number: -changes[number].size)
    for number in sorted(largest[:_MOST_DIFFERENCES]):
        change, place = changes[number], phrases.boundary(changes[number])
        size = text.size_words(result, change)
        yield _picture(
            partial(shapes.difference, result, change=number),
            f"The change at {place}",
            f"Its size is {size}.",
            f"The mean curve after {place} less the mean before, with its band: {size}.",
        )
        yield _picture(
            partial(shapes.coefficients, result, change=number),
            "What it is made of",
            "The same change in the basis. Percentages are shares of its squared size.",
            f"The {len(change.coefficients)} basis coefficients of the change at {place}.",
        )


def check_pictures(found: Detection, diagnosis: Diagnosis | None) -> Iterator[Picture]:
    if diagnosis:
        yield _picture(
            partial(checks.autocorrelations, diagnosis),
            "Dependence between curves",
            "A mark outside its pale bar is a correlation that chance would seldom give.",
            f"Residual autocorrelations by lag. {diagnosis_text.verdict(diagnosis)}",
        )
    if has_spectrum(found):
        spectrum = found.details["eigenvalues"]
        weighed = " Lines show how much weight each ridge gives to each direction."
        yield _picture(
            partial(checks.spectrum, found),
            "The noise",
            "Bars show how the noise is spread over its principal directions."
            + weighed * ("ridge_weights" in found.details),
            f"The noise's variance in {len(spectrum)} directions. The largest holds "
            f"{spectrum.max() / spectrum.sum():.0%} of it.",
        )


def _scan_picture(found: Detection) -> Picture:
    heights = found.scan.critical_values
    reading = "This test uses the whole path, not its peak."
    if heights is not None:
        reading = "A peak above the dashed line is significant."
        if len(set(heights)) > 1:
            reading = "Dashed lines hold for each path alone; the p-value combines the paths."
    if found.rejected and found.settings["method"] == "adaptive":
        reading += " The date is fitted afterwards, and can lie off the peak."
    return _picture(
        partial(history.scan, found),
        "The evidence for a single change",
        f"The test statistic at each split. {reading if found.pvalue < 1 else ''}",
        f"The test statistic against time. {finding_verdict(found)}",
    )


def _marked(result: Detection | Segmentation) -> str:
    places = [phrases.boundary(change) for change in phrases.significant_changes(result)]
    if not 0 < len(places) <= 5:
        return f"{len(places)} changes are marked." if places else "No change is marked."
    return f"Marked: {', '.join(places)}."


def _picture(
    draw: Callable[..., Any], title: str, caption: str, alternative: str, wide: bool = False
) -> Picture:
    sizes = [_NARROW, _WIDE] if wide else [_NARROW]
    return Picture(title, caption, alternative, *(_image(draw, size) for size in sizes))


def _image(draw: Callable[..., Any], size: tuple[float, float]) -> str:
    svg = io.BytesIO()
    with _page_style():
        figure = Figure(size, layout="constrained")
        draw(ax=figure.add_subplot())
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


@contextmanager
def _page_style() -> Iterator[None]:
    """The page looks the same whatever style its author's own figures have."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        yield
