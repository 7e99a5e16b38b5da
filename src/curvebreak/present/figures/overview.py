"""A result on one sheet: its verdict, the panels that bear it out, and its warnings."""

import string
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.analysis.results.diagnosis import Diagnosis
from curvebreak.analysis.results.report import Report
from curvebreak.analysis.results.stability import Stability
from curvebreak.present import comparison_text, diagnosis_text, stability_text
from curvebreak.present.figures import checks, differences, history, levels, planning, shapes, style
from curvebreak.present.figures.findings import Result
from curvebreak.present.figures.fonts import families
from curvebreak.present.report import words
from curvebreak.present.showing import dated_changes, has_peak, has_shape, lane_count
from curvebreak.present.verdict import verdict as finding_verdict
from curvebreak.study.studies import Study

Panel = tuple[str, Callable[[Any, Axes], Axes]]


def overview(result: Any) -> Figure:
    if isinstance(result, Study):
        return planning.study_sheet(result)
    verdict, panels = _contents(result)
    subject = result.result if isinstance(result, Report) else result
    rows = _rows(subject, len(panels))
    width = 11 if len(rows[0]) > 1 else 8
    heading = style.wrapped(verdict, int(10.5 * width))
    footnote = _footnote(getattr(result, "warnings", ()), 15 * width)  # a picture travels alone
    lines = heading.count("\n") + footnote.count("\n")
    each = 3.3 + 0.8 * max(0, lane_count(subject) - 2) if isinstance(subject, Result) else 3.3
    figure = style.new_figure((width, 1.2 + each * len(rows) + 0.18 * lines))
    mosaic = figure.subplot_mosaic([[row[0], row[-1]] for row in rows])
    titled = {
        letter: (draw(subject, ax), f"{letter}  {title}")
        for (letter, ax), (title, draw) in zip(mosaic.items(), panels, strict=True)
    }
    if len(titled) > 1:
        for row in rows:
            _head([titled[letter] for letter in row])
    if heading:
        figure.suptitle(heading, x=0.008, ha="left", family=families(heading))
    if footnote:
        figure.supxlabel(footnote, x=0.008, ha="left", size="small", family=families(footnote))
    return figure


def first_panel(result: Any, ax: Axes) -> Axes:
    if isinstance(result, Study):
        return planning.study_panel(result, ax)
    _, ((_, draw), *_) = _contents(result)
    return draw(result.result if isinstance(result, Report) else result, ax)


def _contents(result: Any) -> tuple[str, list[Panel]]:
    match result:
        case Detection() | Segmentation():
            return finding_verdict(result), _change_panels(result)
        case Report():
            return " ".join(words.verdict(result)).strip(), _change_panels(result.result)
        case Comparison():
            return _gist(comparison_text.verdict(result)), [("", checks.methods)]
        case Diagnosis():
            return _gist(diagnosis_text.verdict(result)), [("", checks.autocorrelations)]
        case Stability():
            return stability_text.verdict(result), [
                ("The evidence in each window", checks.window_pvalues),
                ("The date in each window", checks.window_splits),
            ]
    return "", [("", planning.power)]


def _change_panels(result: Detection | Segmentation) -> list[Panel]:
    count = len(dated_changes(result))
    over_time: list[Panel] = [(levels.title(result), levels.levels)]
    if result.background:
        over_time.insert(0, ("The record and its background", levels.background))
    evidence: list[Panel] = [("The evidence", history.scan)] * has_peak(result)
    title = {0: "The drift", 1: "The change"}.get(count, "The largest change")
    title = "Across the date" if "at" in result.settings else title
    change: list[Panel] = [(title, differences.difference)] * differences.is_telling(result)
    if not has_shape(result):
        return [*over_time, *change, *evidence]
    curves: Panel = ("The curves" + levels.apart(result), shapes.curves)
    heat: Panel = (f"Departures from the mean curve{levels.apart(result)}", history.departures)
    return [curves, *change, *over_time, heat, *evidence]


def _rows(result: Any, count: int) -> list[str]:
    """Letters for the panels, two in a row; those of a plain series lie one above another."""
    letters = string.ascii_lowercase[:count]
    if isinstance(result, Result) and not has_shape(result):
        return list(letters)
    return [letters[first : first + 2] for first in range(0, count, 2)]


def _head(row: Sequence[tuple[Axes, str]]) -> None:
    """Titles in one line, clear of the tallest key."""
    tops = [key.get_window_extent().y1 - ax.bbox.y1 for ax, _ in row if (key := ax.get_legend())]
    pixels = max(tops, default=0)
    for ax, title in row:
        pad = 7 + pixels * 72 / ax.figure.dpi
        ax.set_title(title, loc="left", pad=pad, fontsize="medium", fontweight="bold")


def _footnote(warnings: Sequence[str], letters: int) -> str:
    gists = [f"Warning: {_gist(warning)}" for warning in warnings]
    if len(gists) > 4:
        gists[3:] = [f"{len(gists) - 3} more warnings are in the printed result."]
    return "\n".join(style.wrapped(gist, letters) for gist in gists)


def _gist(sentences: str) -> str:
    return sentences.split(". ")[0].rstrip(".") + "."
