"""From a matrix with labels and an axis to a draft: order, calendar and place in the sequence."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Repeats
from curvebreak.ingest.cells.words import MONTHS, has_role
from curvebreak.ingest.cells.years import years_in
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import intruders
from curvebreak.ingest.layouts.axes import LEAP_DAY, Axis
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.times import calendar, clocks, window
from curvebreak.ingest.times.calendar import DAY, HOUR
from curvebreak.ingest.times.folding import fold_times
from curvebreak.ingest.times.stamps import Stamps

_POINTS_IN_A_DAY = (24, 25, 48, 50, 96, 100, 144, 288, 1440)  # with room for a clock change
_CYCLES = {
    "month": ("year", 12),
    "day of year": ("year", 365),
    "day of week": ("week", 7),
    "hour": ("day", 24),
}
_YEAR_GRIDS = {4: "quarter", 12: "month", 52: "week", 53: "week", 365: "day of year"}


def arrange(
    values: Floats, labels: Sequence[Any], axis: Axis, options: Options, notes: Notes
) -> Draft:
    values, labels, axis = intruders.without_years(values, labels, axis, notes)
    values, labels = _in_time_order(values, labels, notes)
    values, axis = _without_leap_day(values, labels, axis, notes)
    if axis.is_count and (np.diff(axis.positions) > 0).all():
        values = clocks.by_the_clock(values, labels, notes)
        width = values.shape[1]
        axis = replace(axis, positions=axis.positions[:width], names=axis.names[:width])
    values, axis = intruders.without_summaries(values, axis, notes)
    draft = as_written(values, labels, axis, notes)
    is_cut_anew = options.start is not None or options.timezone or options.count
    if is_cut_anew or (draft.period and options.period not in (None, draft.period)):
        return fold_times(_stamps(draft, axis, options), draft.values.ravel(), options, notes)
    draft = replace(draft, period=draft.period or (options.period and str(options.period)) or None)
    return draft.rows(window.labels_within(draft.labels, options, notes))


def as_written(values: Floats, labels: Sequence[Any], axis: Axis, notes: Notes) -> Draft:
    """The rows in their given order, on an increasing grid."""
    period, grid_name = _calendar(labels, axis)
    names = list(axis.names) if axis.kind in ("name", "date", "day of week") else None
    grid = axis.positions
    if axis.is_rotated or axis.kind == "date":
        grid, names = np.arange(1.0, len(axis) + 1), list(axis.names)
    elif (np.diff(grid) <= 0).any():
        order = np.argsort(grid, kind="stable")
        if (repeats := order[1:][np.diff(grid[order]) == 0]).size:
            raise CurvebreakError(
                f"The position {grid[repeats[0]]:g} occurs twice. Rename or remove one; if these "
                "numbers are data, put a row of names above them."
            )
        if axis.kind == "number" and (grid % 1).any() and (np.diff(grid) > 0).any():
            notes.warn(
                "The positions came in no order, and were sorted. If they are a row of data and "
                "not a header, pass --header with the line of names, or 0 for none."
            )
        else:
            notes.add("Put the positions in increasing order.")
        grid, values = grid[order], values[:, order]
        names = names and [names[place] for place in order]
    if grid_name == "month" and not axis.is_rotated:
        grid = grid + (grid[0] == 0)
        names = [MONTHS[int(month) - 1] for month in grid]
    ordered = not (axis.kind == "name" or has_role(axis.prefix, "identity"))  # places, sensors
    draft = Draft(values, grid, labels, slots_of(labels), period, grid_name, names, ordered=ordered)
    if axis.is_rotated or axis.kind == "date":
        return draft
    return replace(draft, headings=dict(zip(axis.positions.tolist(), axis.names, strict=False)))


def time_keys(labels: Sequence[Any]) -> Integers | None:
    """Dates and years as numbers that increase with time; None for labels of any other kind."""
    if all(isinstance(label, dt.date) and label == label for label in labels):
        naive = (x.replace(tzinfo=None) if isinstance(x, dt.datetime) else x for x in labels)
        return np.array(list(naive), dtype="datetime64[us]").view(np.int64)
    is_year = all(isinstance(label, Integral) and 1000 <= int(label) <= 2500 for label in labels)
    return np.array(labels, dtype=np.int64) if is_year else None


def order_keys(labels: Sequence[Any]) -> Integers | None:
    """As ``time_keys``, and for labels such as 1998/99, which have an order but no dates."""
    years = years_in(labels) if all(isinstance(label, str) for label in labels) else None
    return time_keys(labels) if years is None else np.array(years)


def slots_of(labels: Sequence[Any]) -> Integers:
    """Each curve's place in the unbroken sequence, where the labels show a regular one."""
    keys = order_keys(labels)
    if keys is not None and len(keys) > 1 and (np.diff(keys) > 0).all():
        if isinstance(labels[0], dt.date) and np.diff(keys).min() >= 28 * DAY:
            year, month, _ = calendar.decompose(keys)
            keys = 12 * year + month
        steps = np.diff(keys)
        step = steps.min()
        if step and not (steps % step).any() and np.mean(steps == step) >= 0.5:
            return np.asarray((keys - keys[0]) // step)
    return np.arange(len(labels))


def _in_time_order(
    values: Floats, labels: Sequence[Any], notes: Notes
) -> tuple[Floats, Sequence[Any]]:
    keys = order_keys(labels)
    if keys is None:
        if len(labels) > 2 and _go_back(labels):
            notes.warn("The labels do not increase. The curves were kept in the order given.")
        return values, labels
    if (np.diff(keys) > 0).all():
        return values, labels
    if (np.diff(keys) < 0).any():
        notes.add("Sorted the curves by time.")
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(firsts[groups] != np.arange(len(keys))).tolist():
        if not np.array_equal(values[row], values[firsts[groups[row]]], equal_nan=True):
            raise Repeats(f"Two different curves are labelled {quoted(labels[row])}.")
    if repeats := len(keys) - len(firsts):
        notes.add(f"Dropped {counted(repeats, 'curve')} that repeated another exactly.")
    return values[firsts], [labels[row] for row in firsts]


def _go_back(labels: Sequence[Any]) -> bool:
    """Whether numbers ever fall, or numbered texts such as "batch 40" always do."""
    if all(isinstance(label, Real) for label in labels):
        return bool((np.diff(labels) < 0).any())
    numbers = [[*map(int, re.findall(r"\d{1,18}", str(label)))] for label in labels]
    return all(later and later < earlier for earlier, later in pairwise(numbers))


def _are_years(labels: Sequence[Any]) -> bool:
    return not isinstance(labels[0], dt.date) and time_keys(labels) is not None


def _without_leap_day(
    values: Floats, labels: Sequence[Any], axis: Axis, notes: Notes
) -> tuple[Floats, Axis]:
    if axis.kind == "day of year" and LEAP_DAY in axis.positions:
        keep = axis.positions != LEAP_DAY
        names = [name for name, kept in zip(axis.names, keep, strict=True) if kept]
        notes.add("Removed 29 February.")
        return values[:, keep], replace(axis, positions=axis.positions[keep], names=names)
    if len(axis) == 366 and axis.is_count and _are_years(labels):
        values = values[:, np.argsort(axis.positions)]
        is_leap = calendar.is_leap(np.array(labels))
        # A common year leaves its spare cell either at the end or at 29 February.
        ends_early = ~is_leap & np.isnan(values[:, -1]).all(where=~is_leap)
        if ends_early.any() or np.isnan(values[~is_leap, 59]).all():
            notes.add("Removed 29 February.")
            values = np.where(ends_early[:, None], values[:, :-1], np.delete(values, 59, axis=1))
            return values, Axis.counted(365)
    return values, axis


def _calendar(labels: Sequence[Any], axis: Axis) -> tuple[str | None, str | None]:
    """The period of a curve and the name of its grid."""
    if axis.kind in _CYCLES:
        period, length = _CYCLES[axis.kind]
        is_whole = np.isclose(np.ptp(axis.positions), length - length / len(axis))
        return period if is_whole else None, axis.kind
    if axis.is_count and (axis.title is None or axis.title == "h"):
        if _are_years(labels) and len(axis) in _YEAR_GRIDS:
            return "year", _YEAR_GRIDS[len(axis)]
        keys = time_keys(labels) if isinstance(labels[0], dt.date) else None
        step = np.abs(np.diff(keys)).min() if keys is not None and len(keys) > 1 else 0
        if step == DAY and len(axis) in _POINTS_IN_A_DAY:
            return "day", "hour" if len(axis) <= 25 else "interval of the day"
    return None, axis.title


def _stamps(draft: Draft, axis: Axis, options: Options) -> Stamps:
    """The time of every cell, for cutting a table of years or days in another way."""
    keys, width = time_keys(draft.labels), len(draft.grid)
    if keys is not None and not axis.is_rotated and not options.count:
        keys = keys[:, None]
        if draft.period == "year" and width == 12 and _are_years(draft.labels):
            return Stamps(calendar.compose(keys, np.arange(1, 13), 1).ravel())
        if draft.period == "year" and width == 365 and _are_years(draft.labels):
            days = np.arange(1, 366) + calendar.is_leap(keys) * (np.arange(365) >= 59)
            return Stamps(calendar.from_day_of_year(keys, days).ravel())
        if draft.period == "day" and 24 * HOUR % width == 0 and width not in (25, 50, 100):
            return Stamps((keys + np.arange(width) * (DAY // width)).view("datetime64[us]").ravel())
    raise CurvebreakError(
        "The table already holds curves, and their points have no times by which to cut them "
        "anew. Leave out --period, --start and --timezone."
    )
