"""Where in which year, week or day each sample falls."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.calendars.points import WORKING_DAY
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Refusal, Remedy
from curvebreak.ingest.cells.words import MONTHS, WEEKDAYS, month_of, weekday_of
from curvebreak.ingest.options import Key
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY, DAY_NAMES, HOUR, MONTH_STARTS
from curvebreak.ingest.times.spacing import Spacing, lattice_index

_FIRST_MONDAY = 4  # days after 1 January 1970
_WORKING_DAYS = 260  # which every year has


@dataclass(frozen=True)
class Placement:
    """Each sample's cell, counted so that ``cell // len(grid)`` is the slot of its curve."""

    cells: Integers
    grid: Floats
    grid_name: str
    grid_labels: list[str] | None = None
    is_spare: Mask | None = None  # the samples that have no place on the grid
    spare: str = "29 February"
    first_day: int = 0  # of slot 0, in days since 1970


def infer_period(ticks: Integers, spacing: Spacing) -> str:
    # The span leaves out the extremes, which may be mistyped.
    span = (ticks[-1 - len(ticks) // 1000] - ticks[len(ticks) // 1000]) / DAY
    if spacing.step < DAY:
        return "year" if spacing.step >= 6 * HOUR and span > 3650 else "day"
    return "week" if spacing.days == 1 and span < 720 else "year"


def place(
    ticks: Integers, spacing: Spacing, period: str, start: Key | None, ending: bool
) -> Placement:
    longest = {"day": 12 * HOUR, "week": DAY, "year": 190 * DAY}[period]
    if spacing.step > longest:
        raise Refusal(
            f"There is one value every {spacing}, too few to make a curve of each {period}.",
            Remedy(
                "Pass {}.", {f"--period {each}": {"period": each} for each in ("week", "year", 1)}
            ),
        )
    if period == "year":
        return _in_years(ticks, spacing, start_month(start))
    index, per_day = lattice_index(ticks, spacing), DAY // spacing.step
    if period == "week":
        return _in_weeks(index, per_day, _start_weekday(start))
    return _in_days(index, per_day, _start_hour(start), ending)


def labels_of(slots: Integers, period: str, placement: Placement) -> list[Any]:
    if period == "year":
        return list(slots.tolist())
    days = slots * (7 if period == "week" else 1) + placement.first_day
    return list(days.astype("datetime64[D]").tolist())


def start_month(start: Key | None) -> int:
    text = str(1 if start is None else start)
    month = int(text) if text.isdecimal() else month_of(text)
    if month is None or not 1 <= month <= 12:
        raise CurvebreakError(f"start is {start!r}. A year starts in a month, such as October.")
    return month


def _in_years(ticks: Integers, spacing: Spacing, first_month: int) -> Placement:
    per_day = max(1, DAY // spacing.step)
    days, within_day = np.divmod(lattice_index(ticks, spacing), per_day)
    year, month, day = calendar.decompose(days * DAY)
    # A year that starts later than January is named for the year in which it ends.
    year += (month >= first_month) & (first_month > 1)
    months_in = (month - first_month) % 12
    month_names = [MONTHS[(first_month - 1 + step) % 12] for step in range(12)]
    if spacing.months:
        size = spacing.months if 12 % spacing.months == 0 else 1
        name = {1: "month", 3: "quarter"}.get(size, "season")
        cells = (year * 12 + months_in) // size
        return Placement(cells, np.arange(1.0, 12 // size + 1), name, month_names[::size])
    if 9 <= spacing.days <= 16 and len(np.unique(day)) <= 7:  # thirds or halves of months
        parts = round(30 / spacing.days)
        usual_days, rank = np.unique(day, return_inverse=True)
        part = rank if len(usual_days) == parts else np.minimum((day - 1) * parts // 30, parts - 1)
        cells = (year * 12 + months_in) * parts + part
        name = "month" if first_month == 1 else f"month from {month_names[0]}"
        return Placement(cells, 1 + np.arange(12 * parts) / parts, name)
    if spacing.days == 1 and are_working_days(days):
        first = calendar.compose(year - (first_month > 1), first_month, 1).astype("datetime64[D]")
        dates = days.astype("datetime64[D]")
        counts = np.busday_count(first, dates)
        name = WORKING_DAY + f" from {month_names[0]}" * (first_month > 1)
        is_spare = (counts >= _WORKING_DAYS) | ~np.is_busday(dates)
        grid = _days(_WORKING_DAYS, 1)
        spare = "weekends, and working days past the 260th of a year"
        return Placement(year * _WORKING_DAYS + counts, grid, name, None, is_spare, spare)
    shift = MONTH_STARTS[first_month - 1]
    is_leap_day = (month == 2) & (day == 29)
    days_in = (MONTH_STARTS[month - 1] + day - 1 - is_leap_day - shift) % 365
    names = [*DAY_NAMES[shift:], *DAY_NAMES[:shift]]
    name = "day of year" if first_month == 1 else f"day from 1 {month_names[0]}"
    if (size := spacing.days) > 1:
        width = round(365 / size)
        # Counting 29 February keeps every window the same length, so that none is left empty.
        elapsed = days - calendar.compose(year - (first_month > 1), first_month, 1).view(int) // DAY
        elapsed = days_in if len(np.unique(days_in)) <= width + 1 else elapsed
        cells = year * width + np.minimum(elapsed // size, width - 1)
        return Placement(cells, np.arange(1.0, size * width + 1, size, dtype=float), name)
    labels = names if first_month > 1 and per_day == 1 else None
    cells = (year * 365 + days_in) * per_day + within_day
    return Placement(cells, _days(365, per_day), name, labels, is_leap_day)


def are_working_days(days: Integers) -> bool:
    """Whether a long record keeps to Monday to Friday, but for a stray value or two."""
    return len(days) > 100 and bool(np.is_busday(days.astype("datetime64[D]")).mean() > 0.995)


def _in_weeks(index: Integers, per_day: int, weekday: int) -> Placement:
    first_day = _FIRST_MONDAY + weekday
    clocks = [f" {calendar.clock_text(24 * step / per_day)}" for step in range(per_day)]
    labels = [
        WEEKDAYS[(weekday + day) % 7][:3] + (clock if per_day > 1 else "")
        for day in range(7)
        for clock in clocks
    ]
    grid = _days(7, per_day)
    return Placement(index - first_day * per_day, grid, "day of week", labels, first_day=first_day)


def _in_days(index: Integers, per_day: int, hour: int, ending: bool) -> Placement:
    shift = -(-hour * per_day // 24)
    grid = (np.arange(per_day) + shift + ending) * 24 / per_day
    labels = [calendar.clock_text(hours % 24) for hours in grid] if hour else None
    return Placement(index - shift, grid, "hour", labels)


def _days(count: int, per_day: int) -> Floats:
    return 1 + np.arange(count * per_day, dtype=np.float64) / per_day


def _start_weekday(start: Key | None) -> int:
    if number := weekday_of(str("Monday" if start is None else start)):
        return number - 1
    raise CurvebreakError(f"start is {start!r}. A week starts on a weekday, such as Sunday.")


def _start_hour(start: Key | None) -> int:
    text = str(start or 0).removesuffix(":00")
    if not text.isdecimal() or int(text) > 23:
        raise CurvebreakError(
            f"start is {start!r}. A day starts at an hour from 0 to 23; for a month or a weekday, "
            "also pass --period year or --period week."
        )
    return int(text)
