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

from curvebreak.analysis.results import Change, Detection
from curvebreak.analysis.results.report import Report
from curvebreak.curves import label_text
from curvebreak.present import phrases
from curvebreak.present.aspects.mean import size_words
from curvebreak.present.figures import aspects, checks, differences, history, levels, shapes
from curvebreak.present.figures.checks import has_spectrum
from curvebreak.present.figures.findings import Result
from curvebreak.present.figures.style import rough_margins
from curvebreak.present.report.words import diagnosis_words
from curvebreak.present.showing import (
    aspect_of,
    centre_name,
    dated_changes,
    has_peak,
    has_shape,
    lane_count,
    mixed_units,
    prominence,
)
from curvebreak.present.verdict import sentences

_NARROW, _WIDE = (4.4, 3.4), (9.0, 3.1)  # inches
MOST_DIFFERENCES = 3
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
    result, found = report.result, report.detection
    marked, apart = _marked(result), levels.apart(result)
    if result.background:
        yield picture(
            partial(levels.background, result),
            "The record and its background",
            "The line is what the background alone would give, from the level at the start.",
            f"The record against time, with its background: {'; '.join(result.background.notes)}.",
            wide=True,
            lanes=lane_count(result),
        )
    yield _level_picture(result)
    if has_shape(result):
        yield picture(
            partial(history.departures, result),
            f"Departures from the mean curve{apart}",
            "Time runs across, and each curve runs upward. Red is above the mean and blue below.",
            f"A heat map of departures from the mean curve, by time and position. {marked}",
            wide=True,
        )
        count, centre = len(dated_changes(result)), centre_name(result)
        means = f"the {centre}s of {count + 1} segments" if count else f"their {centre}"
        yield picture(
            partial(shapes.curves, result),
            f"The curves{apart}",
            f"Single curves are drawn pale, behind {means}.",
            f"Lines for {phrases.subject(result.curves)}, with {means}.",
        )
    if has_peak(found) and result.verdict != "drift":
        yield _scan_picture(found, wide=not has_shape(result))


def change_pictures(result: Result) -> Iterator[Picture]:
    if not differences.is_telling(result):
        return
    changes, dated = phrases.significant_changes(result), dated_changes(result)
    if isinstance(result, Detection) and "at" in result.settings:
        yield from _change_pictures(result, 0, result.change)
        return
    if not dated and aspect_of(result).shifts_level:
        words = "The curve at the end of the smooth path, less that at its start."
        yield picture(partial(differences.difference, result), "Where it drifted", words, words)
        return
    largest = sorted(dated, key=lambda change: -prominence(result, change))
    for number, change in enumerate(changes):
        if change in largest[:MOST_DIFFERENCES]:
            yield from _change_pictures(result, number, change)


def spread_pictures(report: Report) -> Iterator[Picture]:
    if (spread := report.spread) and spread.rejected:
        yield _level_picture(spread)
        yield from change_pictures(spread)


def check_pictures(report: Report) -> Iterator[Picture]:
    found, row = report.detection, phrases.item(report.curves)
    if report.diagnosis:
        yield picture(
            partial(checks.autocorrelations, report.diagnosis),
            f"Dependence between {row}s",
            "A mark outside its pale bar is a correlation that chance would seldom give.",
            f"Residual autocorrelations by lag. {diagnosis_words(report)}",
        )
    if has_spectrum(found) and len(spectrum := found.details["eigenvalues"]) > 1:
        weighed = " Lines show how much weight each ridge gives to each direction."
        yield picture(
            partial(checks.spectrum, found),
            "The noise",
            "Bars show how the noise is spread over its principal directions."
            + weighed * ("ridge_weights" in found.details),
            f"The noise's variance in {len(spectrum)} directions. The largest holds "
            f"{spectrum.max() / spectrum.sum():.0%} of it.",
        )


def _level_picture(result: Result) -> Picture:
    dots = f"Each dot stands for one {phrases.item(result.curves)}."
    if has_shape(result) and aspect_of(result).is_level:
        dots = "Each dot is one curve's average. A change of shape alone would not show here."
    lines = ""
    if "at" in result.settings:
        lines = "The upright line is the date that was tested."
    elif result.gradual:
        lines = "The record cannot tell the abrupt reading from the gradual one."
    elif dated_changes(result):
        lines = "Upright lines are changes, and the bars above them their intervals."
    elif result.detectable:
        lines = "A shift as tall as the pale band would probably have shown."
    return picture(
        partial(levels.levels, result),
        levels.title(result),
        f"{dots} {lines}".strip(),
        f"{levels.title(result)}. {sentences(result)[0]} {_marked(result)}",
        wide=True,
        lanes=lane_count(result),
    )


def _change_pictures(result: Result, number: int, change: Change) -> Iterator[Picture]:
    place, draw = phrases.boundary(change), partial(differences.difference, result, change=number)
    title = f"If a step, at {place}" if result.gradual else f"The change at {place}"
    if "at" in result.settings:
        title = f"Across {label_text(change.first_after)}"
    if aspects.can_draw(result, change):
        yield picture(draw, title, aspects.caption(result), f"{title}. {aspects.caption(result)}")
        return
    words = "Where a band leaves out zero, the change is clear."
    if not mixed_units(result):
        words = f"Its size is {size_words(result, change)}. {words}"
    yield picture(draw, title, words, f"The curve after {place} less that before. {words}")
    if result.curves.ordered and not mixed_units(result):
        yield picture(
            partial(differences.coefficients, result, change=number),
            "What it is made of",
            "The same change in the basis. Percentages are shares of its squared size.",
            f"The {len(change.coefficients)} basis coefficients of the change at {place}.",
        )


def _scan_picture(found: Detection, wide: bool) -> Picture:
    heights = found.scan.critical_values
    reading = "This test uses the whole path, not its peak."
    if heights is not None:
        reading = "A peak above the dashed line is significant."
        if len(set(heights)) > 1:
            reading = "Dashed lines hold for each path alone; the p-value combines the paths."
    if found.rejected and found.settings["method"] == "adaptive":
        reading += " The date is fitted afterwards, and can lie off the peak."
    return picture(
        partial(history.scan, found),
        "The evidence for a single change",
        f"The test statistic at each split. {reading if found.pvalue < 1 else ''}",
        f"The test statistic against time. {sentences(found)[0]}",
        wide,
    )


def _marked(result: Result) -> str:
    places = [phrases.boundary(change) for change in dated_changes(result)]
    if not 0 < len(places) <= 5:
        return f"{len(places)} changes are marked." if places else "No change is marked."
    return f"Marked: {', '.join(places)}."


def picture(
    draw: Callable[..., Any],
    title: str,
    caption: str,
    alternative: str,
    wide: bool = False,
    lanes: int = 1,
) -> Picture:
    sizes = [_NARROW, _WIDE] if wide else [_NARROW]
    sizes = [(width, height + 0.8 * max(0, lanes - 2)) for width, height in sizes]
    return Picture(title, caption, alternative, *(_image(draw, size) for size in sizes))


def _image(draw: Callable[..., Any], size: tuple[float, float]) -> str:
    svg = io.BytesIO()
    with _page_style():
        figure = Figure(size, layout="constrained", subplotpars=rough_margins(size[0]))
        draw(ax=figure.add_subplot())
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


@contextmanager
def _page_style() -> Iterator[None]:
    """The page looks the same whatever style its author's own figures have."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        yield
