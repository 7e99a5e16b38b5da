"""A result on one sheet."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.analysis.results import Detection
from curvebreak.present.figures import history, shapes, style
from curvebreak.present.figures.findings import Result
from curvebreak.present.text import significant_changes, verdict

Panel = tuple[str, Callable[[Any, Axes], Axes]]


def overview(result: Result) -> Figure:
    """The verdict, the panels that bear it out, and the gist of each warning."""
    count = len(significant_changes(result))
    levels: Panel = ("The level over time", history.levels)
    panels: list[Panel] = [("The curves", shapes.curves)]
    if count:
        panels.append(("The change" if count == 1 else "The largest change", shapes.difference))
    elif isinstance(result, Detection):
        panels.append(levels)
    panels.append(("Departures from the mean curve", history.departures))
    panels.append(("The evidence", history.scan) if isinstance(result, Detection) else levels)

    figure = style.new_figure((11, 8))
    mosaic = figure.subplot_mosaic("ab;cd" if len(panels) == 4 else "ab;cc")
    titled = [
        (draw(result, ax), f"{letter}  {title}")
        for (letter, ax), (title, draw) in zip(mosaic.items(), panels, strict=True)
    ]
    _head(titled[:2])
    _head(titled[2:])
    figure.suptitle(style.wrapped(verdict(result), 110), x=0.008, ha="left", fontsize="large")
    if result.warnings:  # a picture travels without the text that came with it
        figure.supxlabel(_footnote(result.warnings), x=0.008, ha="left", fontsize="small")
    return figure


def _head(row: Sequence[tuple[Axes, str]]) -> None:
    """Titles in one line, clear of the tallest key."""
    keys = [key for ax, _ in row if (key := ax.get_legend())]
    pixels = max((key.get_window_extent().height for key in keys), default=0)
    for ax, title in row:
        pad = 9 + pixels * 72 / ax.figure.dpi
        ax.set_title(title, loc="left", pad=pad, fontsize="medium", fontweight="bold")


def _footnote(warnings: Sequence[str]) -> str:
    gists = [f"Warning: {warning.split('. ')[0].rstrip('.')}." for warning in warnings]
    if len(gists) > 4:
        gists[3:] = [f"{len(gists) - 3} more warnings are in the printed result."]
    return "\n".join(style.wrapped(gist, 160) for gist in gists)
