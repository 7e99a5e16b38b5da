"""A result on one sheet: its verdict, the panels that bear it out, and its warnings."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.analysis.results.diagnosis import Diagnosis
from curvebreak.analysis.results.report import Report
from curvebreak.analysis.results.stability import Stability
from curvebreak.present import comparison_text, diagnosis_text, phrases, stability_text
from curvebreak.present.figures import checks, history, planning, shapes, style
from curvebreak.present.report import words
from curvebreak.present.verdict import verdict as finding_verdict
from curvebreak.study.studies import Study

Panel = tuple[str, Callable[[Any, Axes], Axes]]
_SHEETS = {1: ("a", (7, 4.6)), 2: ("ab", (11, 4.6)), 3: ("ab;cc", (11, 8)), 4: ("ab;cd", (11, 8))}


def overview(result: Any) -> Figure:
    if isinstance(result, Study):
        return planning.study_sheet(result)
    verdict, panels = _contents(result)
    subject = result.result if isinstance(result, Report) else result
    layout, (width, height) = _SHEETS[len(panels)]
    figure = style.new_figure((width, height))
    mosaic = figure.subplot_mosaic(layout)
    titled = [
        (draw(subject, ax), f"{letter}  {title}")
        for (letter, ax), (title, draw) in zip(mosaic.items(), panels, strict=True)
    ]
    if len(titled) > 1:
        _head(titled[:2])
        _head(titled[2:])
    if verdict:
        figure.suptitle(style.wrapped(verdict, int(10.5 * width)), x=0.008, ha="left")
    if warnings := getattr(result, "warnings", ()):  # a picture travels without its text
        figure.supxlabel(_footnote(warnings, int(15 * width)), x=0.008, ha="left", size="small")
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
            return " ".join(words.verdict(result)), _change_panels(result.result)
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
    count = len(phrases.significant_changes(result))
    levels: Panel = ("The level over time", history.levels)
    panels: list[Panel] = [("The curves", shapes.curves)]
    if count:
        panels.append(("The change" if count == 1 else "The largest change", shapes.difference))
    elif isinstance(result, Detection):
        panels.append(levels)
    panels.append(("Departures from the mean curve", history.departures))
    return [*panels, ("The evidence", history.scan) if isinstance(result, Detection) else levels]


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
