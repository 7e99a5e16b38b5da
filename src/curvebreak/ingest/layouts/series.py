"""A plain series: each value is a curve of one point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.calendars.terms import repeats
from curvebreak.curves import FEWEST_CURVES
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Refusal, offer
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import labels
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.matrix import arrange
from curvebreak.ingest.layouts.values import is_clockwork
from curvebreak.ingest.notes import Notes, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.plain_series import cycle_length, stamped_cycle
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY, Times
from curvebreak.ingest.times.parts import Parts

_AS_IT_IS = offer("To test the values one by one, pass --period 1.", period=1)
_DATES = "To fold by dates, write them like 2001-12-31, 200112 or 2001-W05."


def is_yearly(times: Times) -> bool:
    """Whether no year has more than one of the times, and there are several."""
    if len(times) > 10_000 or np.isnat(times).any():
        return False
    steps = np.diff(np.unique(times.view(np.int64)))
    return bool(steps.size) and bool(steps.min() >= 365 * DAY)


def by_times(times: Times, values: Floats, options: Options, notes: Notes) -> Draft:
    known = ~np.isnat(times)
    if (~known & ~np.isnan(values)).any():
        notes.warn("Left out the values that have no time.")
    times, values = times[known], values[known]
    if not known.any():
        raise CurvebreakError("No row has a time. Fill in the times, or remove their column.")
    cycle = stamped_cycle(values[~np.isnan(values)], times[~np.isnan(values)])
    days = np.unique(times.astype("datetime64[D]")).view(np.int64)
    if cycle == "year" and repeats(days):
        notes.add("The series goes through a cycle each year, which the default method allows for.")
    elif cycle:
        is_long = len(days) >= FEWEST_CURVES
        need = "" if is_long else f"give {FEWEST_CURVES} days or more, and "
        notes.warn(
            f"The series goes through a cycle each {cycle}, which a test of single values takes "
            f"for noise or for changes. To make a curve of each {cycle}, {need}pass "
            f"--period {cycle}."
        )
    years = calendar.decompose(times.view(np.int64))[0]
    names = years.tolist() if is_yearly(times) else labels.dates_as_labels(times)
    return _one_by_one(values, names, options, notes)


def without_times(
    table: Table,
    parts: Parts,
    keys: Sequence[Column],
    value: Column,
    values: Floats,
    options: Options,
    notes: Notes,
) -> Draft:
    """The values beside years, labels or nothing, unless they plainly hold curves."""
    others = [column for column in table.columns if column is not value]
    key = parts.get("year") or next(iter(keys or [*filter(_may_label, others)]), None)
    if options.period not in (None, 1, "1") and (options.period != "year" or "year" not in parts):
        raise Refusal(
            f"Found no dates by which to cut {value} into a curve for each {options.period}.",
            table.offer("Name the times with --time: {}.", "time", others),
            otherwise="Write them like 2001-12-31, or give the period as a count of values.",
        )
    if key is not None and key.distinct < 0.9 * np.count_nonzero(~key.blank):
        if not options.count:
            raise _shared_labels(table, key, [other for other in others if other is not key])
        key = None
    if "year" not in parts and not options.count:
        _require_no_curves(key, others, value, values)
    if key is None:
        return _one_by_one(values, range(1, len(values) + 1), options, notes)
    names = labels.time_labels(parts, options, notes) or labels.column_labels(key)
    return _one_by_one(values, names, options, notes)


def _one_by_one(values: Floats, names: Sequence[Any], options: Options, notes: Notes) -> Draft:
    notes.add("Took the values as a plain series.")
    return arrange(values[:, None], names, Axis.counted(1), replace(options, period=None), notes)


def _may_label(column: Column) -> bool:
    if column.kind is Kind.NUMBER:
        return is_clockwork(column) or not column.number
    return column.distinct == len(column.cells)


def _shared_labels(table: Table, key: Column, others: Sequence[Column]) -> Refusal:
    count = round(len(table) / key.distinct)
    is_even = count * key.distinct == len(table)
    return Refusal(
        f"Several rows share each label in {key}, and nothing gives their places within a curve.",
        table.offer("Name the positions with --position: {}.", "position", others),
        *[offer(f"If the rows are in order, pass --period {count}.", period=count)] * is_even,
        otherwise="" if is_even else "Add a column of dates or of positions.",
    )


def _require_no_curves(
    key: Column | None, others: Sequence[Column], value: Column, values: Floats
) -> None:
    for column in others:
        if words.is_only(column.name, "position") and is_clockwork(column):
            raise Refusal(f"The table holds a single curve, along {column}.", _AS_IT_IS)
    known = ~np.isnan(values)
    length = cycle_length(np.where(known, values, np.median(values[known]) if known.any() else 0))
    by_count = offer(
        f"To make a curve of every {length} rows, pass --period {length}.", period=length
    )
    if key is not None and words.has_role(key.name, "time") and key.kind is Kind.WORD:
        first, last = quoted(key.cells[0]), quoted(key.cells[-1])
        raise Refusal(
            f"Not all cells of {key}, which runs from {first} to {last}, are dates. {_DATES}",
            *[by_count] * bool(length),
            _AS_IT_IS,
        )
    if length:
        raise Refusal(
            f"The values in {value} repeat every {length} rows, and there are no dates to fold by."
            + f" {_DATES}" * (key is not None),
            by_count,
            _AS_IT_IS,
        )
