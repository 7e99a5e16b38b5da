"""Results as a short verdict that needs no paper to read."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from curvebreak.analysis.dates import lies_inside
from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.estimates.trend import Trend
from curvebreak.methods.registry import METHODS
from curvebreak.present import episode_text
from curvebreak.present.aspects.mean import rate_words
from curvebreak.present.aspects.registry import wording
from curvebreak.present.dates import date_and_split, date_span, first_after
from curvebreak.present.phrases import (
    amounts,
    boundary,
    confidence,
    item,
    listed,
    pvalue_text,
    settings_words,
    significant_changes,
    subject,
)
from curvebreak.present.plain import printable
from curvebreak.present.showing import aspect_of, mixed_units, watched_name
from curvebreak.present.verdict import verdict

_WIDTH = 88


def finding_text(result: Detection | Segmentation) -> str:
    changes = [*table(change_table(result)), ""] if lists_changes(result) else []
    return "\n".join([_fill(verdict(result)), "", *changes, *_rows(facts(result))])


def brief_text(result: Detection | Segmentation) -> str:
    """The verdict alone, indented to stand under a title."""
    return _fill(verdict(result), "  ")


def lists_changes(result: Detection | Segmentation) -> bool:
    """A drift's splits are left out of the table, since readers would quote them as dates."""
    return isinstance(result, Segmentation) and result.verdict in ("step", "change")


def facts(result: Detection | Segmentation) -> list[tuple[str, str]]:
    """What stands under the verdict, as pairs of a heading and a text. The settings come last."""
    curves, method = result.curves, METHODS[result.settings["method"]]
    sought = "changes" if isinstance(result, Segmentation) else "a change"
    allowed = result.background.notes if result.background else ()
    return [
        *_findings(result),
        *(("Warning", warning) for warning in result.warnings),
        ("Tested", f"{subject(curves)}, for {sought} in {watched_name(result)}"),
        *(("Allowed for", note) for note in allowed),
        *(("Data", note) for note in curves.notes),
        ("Method", f"{method.name}: {method.title}"),
        ("Settings", settings_words(result.settings)),
    ]


def change_table(result: Detection | Segmentation) -> list[list[str]]:
    """A header, and a row for each significant change that is not just part of a drift."""
    header = ["Change", f"{confidence(result.settings['alpha'])} interval", "p"]
    rows: list[list[str]] = []
    for change in significant_changes(result):
        sizes = wording(result).columns(result, change)
        chance = "-" if change.pvalue is None else pvalue_text(change.pvalue)
        header[3:] = sizes
        if change.abrupt is not False:
            dates = date_and_split(result.curves, change), date_span(result.curves, change)
            rows.append([*dates, chance, *sizes.values()])
    return [header, *rows]


def _findings(result: Detection | Segmentation) -> Iterator[tuple[str, str]]:
    changes, row = significant_changes(result), item(result.curves)
    dated = [change for change in changes if change.abrupt is not False]
    if isinstance(result, Detection) and result.verdict != "drift":
        if result.rejected and "at" not in result.settings:
            date = date_and_split(result.curves, result.change)
            yield "When", f"{date}; {interval_words(result, result.change)}"
        elif result.pvalue < 1 and "at" not in result.settings:
            yield "Best split", f"{boundary(result.change)}, which is not significant"
    elif lists_changes(result):
        finer = any(lies_inside(result.curves, change) for change in dated)
        row += ", or measurement," * finer
        yield "Intervals", f"give the range of the first {row} after each change"
    if len(dated) == 1 and result.verdict != "drift":
        yield from wording(result).facts(result, dated[0])
    yield from episode_text.facts(result)
    if result.trend and aspect_of(result).shifts_level and not mixed_units(result):
        yield from _about_trend(result, result.trend)
    if isinstance(result, Segmentation) and result.candidates and result.verdict != "drift":
        near = [
            f"{boundary(split)} (p = {pvalue_text(split.pvalue)})" for split in result.candidates
        ]
        yield "Nearly", f"{listed(near, 4)}; not significant"


def _about_trend(result: Detection | Segmentation, trend: Trend) -> Iterator[tuple[str, str]]:
    path, labels = trend.levels, result.curves.labels
    turns = [row for row in sorted(map(int, (path.argmin(), path.argmax()))) if _is_turn(path, row)]
    rows = [0, *turns, len(path) - 1]
    stops = zip(amounts(path[rows], result.curves.unit), rows, strict=True)
    route = ", ".join(f"{level} in {label_text(labels[row])}" for level, row in stops)
    yield "Path", route + (", apart from the steps" if trend.jumps else "")
    if (rate := rate_words(result, trend)) not in verdict(result):
        yield "Rate", f"the level {rate} on average"


def _is_turn(path: Floats, row: int) -> bool:
    return bool(np.abs(path[[0, -1]] - path[row]).min() > 0.2 * np.ptp(path))


def without_notes(text: str, notes: Iterable[str]) -> str:
    """A result's text for a reader who has just seen the notes on the data."""
    for row in _rows([("Data", note) for note in notes]):
        text = f"{text}\n".replace(f"\n{row}\n", "\n", 1).removesuffix("\n")
    return text


def interval_words(result: Detection | Segmentation, change: Change) -> str:
    level = confidence(result.settings["alpha"])
    span = date_span(result.curves, change)
    return f"{first_after(result.curves, change)}: {span} ({level} interval)"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Aligned columns; the cells may hold users' text."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def _rows(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [_fill(text, f"  {name:<12}") for name, text in rows]


def _fill(text: str, lead: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    )
