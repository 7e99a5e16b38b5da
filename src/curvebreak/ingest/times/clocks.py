"""Times of day that only a whole column shows to be such, and days on which the clocks change."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.table import Column

_DOTTED = re.compile(r"([01]?\d|2[0-4])\.([0-5]\d)\.([0-5]\d)")
_HOUR_RANGE = re.compile(r"([01]?\d|2[0-3])\s*[-–]\s*([01]?\d|2[0-4])")
_POINTS_AN_HOUR = {24: 1, 25: 1, 48: 2, 50: 2, 96: 4, 100: 4}
CHANGING_MONTHS = (3, 4, 9, 10, 11)


def with_colons(column: Column) -> Column:
    """A column of 18.00.00, 18.30 or 02 - 03 written as clock times; any other as it is."""
    if column.kind is Kind.NUMBER:
        return _from_decimals(column)
    if column.cells.dtype.kind != "O" or not (sample := column.sample):
        return column
    if all(map(_DOTTED.fullmatch, sample)) and any(text[-6:-2] == ".00." for text in sample):
        return _rewritten(column, _DOTTED, r"\1:\2:\3")  # no date has a month 00
    ranges = [found for text in sample if (found := _HOUR_RANGE.fullmatch(text))]
    is_hourly = all((int(found[2]) - int(found[1])) % 24 == 1 for found in ranges)
    if len(ranges) == len(sample) and is_hourly and 12 <= column.distinct <= 25:
        return (
            column
            if "age" in words.words_of(column.name)
            else _rewritten(column, _HOUR_RANGE, r"\1:00")
        )
    return column


def _from_decimals(column: Column) -> Column:
    if words.part_of(column.name) != "hour" and not words.is_only(column.name, "time"):
        return column
    if not all(re.fullmatch(r"([01]?\d|2[0-4])(\.([0-5]5|[0-5]0?))?", x) for x in column.sample):
        return column
    hundredths = np.round(column.loose_numbers * 100)
    if not (hundredths % 100 == 30).any() or np.isnan(hundredths).any() or np.ptp(hundredths) < 100:
        return column
    codes, distinct = pd.factorize(hundredths.astype(int))
    texts = [f"{count // 100:02}:{count % 100:02}" for count in distinct.tolist()]
    return column.with_cells(np.array(texts, dtype=object)[codes])


def _rewritten(column: Column, pattern: re.Pattern[str], form: str) -> Column:
    codes, texts = pd.factorize(column.texts())
    cells = [x.expand(form) if (x := pattern.fullmatch(t.strip())) else t or np.nan for t in texts]
    return column.with_cells(np.array(cells, dtype=object)[codes])


def by_the_clock(values: Floats, days: Sequence[Any], notes: Notes) -> Floats:
    """Days whose intervals are counted from midnight, with those of 23 or 25 hours set right."""
    if not (hour := _POINTS_AN_HOUR.get(values.shape[1], 0)):
        return values
    width, known = 24 * hour, ~np.isnan(values)
    lengths = values.shape[1] - known[:, ::-1].argmax(axis=1)
    odd = [
        row
        for row in np.flatnonzero(np.abs(lengths - width) == hour).tolist()
        if isinstance(day := days[row], dt.date)
        and day.weekday() == 6
        and day.month in CHANGING_MONTHS
    ]
    if not odd or np.mean(lengths == width) < 0.5 or np.delete(known, odd, 0)[:, width:].any():
        return values
    # Half-hours are counted in Britain and Ireland, where clocks change at one; elsewhere, at two.
    start = hour * (1 if hour == 2 else 2)
    stop, mended = start + hour, values[:, :width].copy()
    for row in odd:
        if lengths[row] < width:
            mended[row, stop:], mended[row, start:stop] = values[row, start : width - hour], np.nan
        else:
            twice = pd.DataFrame(values[row, start : stop + hour].reshape(2, hour))
            mended[row, start:] = np.append(twice.mean(), values[row, stop + hour :])
    notes.add(
        f"Put {counted(len(odd), 'day')} of 23 or 25 hours on the clock, taking the hour from "
        f"{start // hour:02}:00 as the one that was skipped or repeated."
    )
    return mended
