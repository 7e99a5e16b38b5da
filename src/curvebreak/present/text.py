"""Results as a short verdict that needs no paper to read."""

import re
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present import episode_text
from curvebreak.present.aspects.mean import WHERE, is_curved, rate_words, rise_words
from curvebreak.present.aspects.registry import wording
from curvebreak.present.dates import date_and_split, date_span, first_after
from curvebreak.present.footing import footing
from curvebreak.present.phrases import (
    boundary,
    confidence,
    listed,
    pvalue_text,
    significant_changes,
    subject,
)
from curvebreak.present.plain import printable
from curvebreak.present.showing import (
    aspect_of,
    dated_changes,
    mixed_units,
    near_misses,
    watched_name,
)
from curvebreak.present.sizes import own_levels
from curvebreak.present.verdict import verdict

_WIDTH, _WIDEST_TABLE = 88, 110
_SPARED_FIRST = re.compile(r"^Average|^Geometric mean|% interval$")
_DATE = re.compile(r"[12]\d{3}(-\d\d(?P<day>-\d\d)?)?")
_JOINED = re.compile(r" [|=] ")  # a split or a p-value stays on one line


def finding_text(result: Detection | Segmentation) -> str:
    changes = [*row_lines(change_table(result)), ""] if lists_changes(result) else []
    return "\n".join([_fill(verdict(result)), "", *changes, *_rows(facts(result))])


def row_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """As ``table``, but columns that would overflow go under their row."""
    header = rows[0]
    kept = [k for k, name in enumerate(header) if name != WHERE]
    spare = [*kept[2:], *(k for k in kept if _SPARED_FIRST.search(header[k]))]
    while True:
        lines = table([[row[k] for k in kept] for row in rows])
        if not spare or max(map(len, lines)) <= _WIDEST_TABLE:
            break
        last = spare.pop()
        kept = [k for k in kept if k != last]
    moved = [(k, f"{name}: " * (name != WHERE)) for k, name in enumerate(header) if k not in kept]
    below = ("; ".join(name + row[k] for k, name in moved if row[k]) for row in rows[1:])
    pairs = zip(lines, ["", *(_fill(words, " " * 6) for words in below)], strict=True)
    return [line for pair in pairs for line in pair if line]


def brief_text(result: Detection | Segmentation) -> str:
    """The verdict alone, indented to stand under a title."""
    return _fill(verdict(result), "  ")


def lists_changes(result: Detection | Segmentation) -> bool:
    """A drift's splits are left out of the table, since readers would quote them as dates."""
    return isinstance(result, Segmentation) and result.verdict in ("step", "change")


def facts(result: Detection | Segmentation) -> list[tuple[str, str]]:
    """What stands under the verdict, as pairs of a heading and a text."""
    sought = "changes" if isinstance(result, Segmentation) else "a change"
    sought = "" if significant_changes(result) else f", for {sought} in {watched_name(result)}"
    allowed = "; ".join(result.background.notes) if result.background else ""
    return [
        *_findings(result),
        *(("Warning", warning) for warning in result.warnings),
        ("Tested", subject(result.curves) + sought),
        *([("Allowed for", allowed)] if allowed else []),
        *footing(result.curves, result.settings, len(result.outliers)),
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
    dated = dated_changes(result)
    if isinstance(result, Detection) and result.verdict != "drift":
        if result.rejected and "at" not in result.settings:
            date = date_and_split(result.curves, result.change)
            yield "When", f"{date}; {interval_words(result, result.change)}"
        elif result.pvalue < 1 and "at" not in result.settings:
            yield "Best split", f"{boundary(result.change)}, which is not significant"
    if len(dated) == 1:
        yield from wording(result).facts(result, dated[0])
    yield from episode_text.facts(result)
    is_level = aspect_of(result).shifts_level and not mixed_units(result)
    if result.trend and is_level and not episode_text.only_episode(result):
        yield from _about_trend(result, result.trend)
    if near := near_misses(result):
        splits = [f"{boundary(split)} (p = {pvalue_text(split.pvalue)})" for split in near]
        yield "Nearly", f"{listed(splits, 4)}; not significant"


def _about_trend(result: Detection | Segmentation, trend: Trend) -> Iterator[tuple[str, str]]:
    path, labels = trend.levels, result.curves.labels
    if not trend.jumps:  # with its steps taken out, it passes through levels that never were
        turns = [
            row for row in sorted(map(int, (path.argmin(), path.argmax()))) if _is_turn(path, row)
        ]
        rows = [0, *turns, len(path) - 1]
        stops = zip(own_levels(result.curves, path[rows]), rows, strict=True)
        yield "Path", ", ".join(f"{level} {_dated(labels[row])}" for level, row in stops)
    if trend.jumps and is_curved(trend):
        yield "Drift", f"apart from the steps, the level {rise_words(result, trend)}"
    elif (rate := rate_words(result, trend)) not in verdict(result):
        yield "Rate", f"the level {rate} on average" + ", apart from the steps" * bool(trend.jumps)


def _dated(label: object) -> str:
    """As "in 1880", "on 2018-01-01", or "at" a time or a row's number."""
    date = _DATE.fullmatch(text := label_text(label))
    return f"{'at' if not date else 'on' if date['day'] else 'in'} {text}"


def _is_turn(path: Floats, row: int) -> bool:
    return bool(np.abs(path[[0, -1]] - path[row]).min() > 0.2 * np.ptp(path))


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
        _JOINED.sub(lambda words: words[0].replace(" ", "\0"), printable(text)),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    ).replace("\0", " ")
