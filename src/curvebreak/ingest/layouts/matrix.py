"""From a matrix with labels and an axis to a draft: order, calendar and place in the sequence."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells.words import MONTHS, has_role
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import intruders
from curvebreak.ingest.layouts.axes import LEAP_DAY, Axis
from curvebreak.ingest.layouts.order import in_time_order, slots_of, time_keys
from curvebreak.ingest.notes import Notes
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
    values, labels = in_time_order(values, labels, notes)
    values, axis = _without_leap_day(values, labels, axis, notes)
    if axis.is_count and (np.diff(axis.positions) > 0).all():
        values = clocks.by_the_clock(values, labels, notes)
        width = values.shape[1]
        axis = replace(axis, positions=axis.positions[:width], names=axis.names[:width])
    values, axis = intruders.without_summaries(values, axis, notes)
    draft = as_written(values, labels, axis, notes)
    is_cut_anew = options.start is not None or options.timezone or options.count
    is_cut_anew = is_cut_anew or (draft.period and options.totals)
    is_cut_anew = is_cut_anew or window.cuts_curves(options, draft.period)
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
        "anew. Leave out --period, --start, --timezone and --totals, and exclude whole curves."
    )
