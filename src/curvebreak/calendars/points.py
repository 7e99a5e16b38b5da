"""When each point of a curve was, and at which point a time falls."""

import calendar
import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask, Times
from curvebreak.curves import Curves, Variable, time_axis

WORKING_DAY = "working day"  # the name of a grid that counts the days from Monday to Friday
_DAY = np.timedelta64(86_400_000_000, "us")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS_EACH = {"month": 1, "quarter": 3}


@dataclass(frozen=True, eq=False)
class Places:
    """Where some times fall among curves.

    Attributes:
        rows: The curve of each time or, where it is not ``inside`` any, the nearest.
        columns: Its point within a curve. 29 February falls on the 28th.
    """

    rows: Integers
    columns: Integers
    inside: Mask


def point_time(curves: Curves, row: int, column: int) -> dt.date | None:
    """The date at which a point starts, with its time if the points have one; or None."""
    part = next(each for each in parts_of(curves) if column % len(curves.grid) < each.stop)
    if (starts := _starts(curves, part)) is None:
        return None
    sample = _times(curves, part, starts[[row, 0, -1]])
    time: dt.datetime = sample[0, column % len(curves.grid) - part.start].item()
    return time.date() if (sample == sample.astype("datetime64[D]")).all() else time


def point_times(curves: Curves) -> Times | None:
    """When each point starts, in the shape of the values; None without a calendar."""
    blocks = []
    for part in parts_of(curves):
        if (starts := _starts(curves, part)) is None:
            return None
        blocks.append(_times(curves, part, starts))
    return np.hstack(blocks)


def places(curves: Curves, stamps: Times, variable: int = 0) -> Places:
    """For curves with a calendar. Times in a curve that was left out still get their column."""
    part = parts_of(curves)[variable]
    own = _starts(curves, part)
    assert own is not None
    every = np.union1d(own, _starts_around(stamps, own[0], curves.period)) if curves.period else own
    times = _times(curves, part, every).ravel()
    order = np.argsort(times, kind="stable")
    times = times[order]
    step = np.median(np.diff(times)) if len(times) > 1 else _DAY
    early = step // 10 if step < _DAY else step * 0  # a logger's clock wanders
    cells = np.maximum(np.searchsorted(times, stamps + early, side="right") - 1, 0)
    following = np.minimum(cells + 1, len(times) - 1)
    since = stamps - times[cells]
    cells = np.where((since > 2 * step) & (times[following] - stamps < since), following, cells)
    rows, columns = np.divmod(order[cells], part.stop - part.start)
    by_time = np.argsort(own)
    ordered = own[by_time]
    nearest = by_time[np.searchsorted(ordered[:-1] + np.diff(ordered) // 2, every[rows])]
    inside = own[nearest] == every[rows]
    if not curves.period:
        inside &= np.abs(stamps - own[nearest]) < min(step, _DAY)
    return Places(nearest, columns + part.start, inside)


def parts_of(curves: Curves) -> tuple[Variable, ...]:
    """The variables, even if there is only one."""
    return curves.variables or (Variable(curves.name or "", curves.unit, 0, len(curves.grid)),)


def label_times(curves: Curves) -> Times | None:
    """Labels that are real dates or times, as their own clock shows them."""
    axis = time_axis(curves)
    if axis.day_numbers is None or axis.stamps is None:
        return None
    days = (axis.day_numbers - dt.date(1970, 1, 1).toordinal()).astype("datetime64[D]")
    return np.asarray(days + np.round(axis.stamps[:, 3] % 86400 * 1e6).astype("timedelta64[us]"))


def _starts(curves: Curves, part: Variable) -> Times | None:
    """When each curve starts. A year that starts after January is named for that of its end."""
    if curves.period is None and part.stop - part.start > 1:
        return None
    if (times := label_times(curves)) is not None or curves.period != "year":
        return times
    years = time_axis(curves).times
    if time_axis(curves).unit != "year" or years[0] <= 1 or years[-1] > 9998 or (years % 1).any():
        return None
    month = _first_month(curves, part)
    names_both = re.search(r"\d\D\d\d", str(curves.labels[0]))  # as 1998/99 does
    is_named_for_end = month > 1 and not names_both
    months = (years.astype(np.int64) - 1970 - is_named_for_end) * 12 + month - 1
    return np.asarray(months.astype("datetime64[M]").astype("datetime64[us]"))


def _starts_around(stamps: Times, start: np.datetime64, period: str) -> Times:
    """The starts of the years, weeks or days in which the stamps lie, and of those beside."""
    unit, length = {"year": ("M", 12), "week": ("D", 7), "day": ("D", 1)}[period]
    origin = start.astype(f"datetime64[{unit}]")
    counts = np.unique((stamps.astype(origin.dtype) - origin).astype(np.int64) // length)
    counts = np.unique(counts[:, None] + [-1, 0, 1])
    return np.asarray((origin + counts * length).astype("datetime64[us]") + (start - origin))


def _times(curves: Curves, part: Variable, starts: Times) -> Times:
    grid = curves.grid[part.columns] - part.offset
    name, starts = (curves.grid_name or "").split(" from ")[0], starts[:, None]
    if curves.period is None or (len(grid) == 1 and not name):
        return starts
    if curves.period == "year":
        return _in_years(starts, grid, name, _months_named(curves, part))
    if curves.period == "week":
        return _after(starts, grid - 1 if name == "day of week" else 7 * _shares(grid))
    clocks = [re.match(r"(\d\d?):(\d\d)", each) for each in _names(curves, part)]
    if name == "hour" and clocks and all(clocks):  # a day that starts at another hour
        hours = [int(found[1]) + int(found[2]) / 60 for found in clocks if found]
        grid = np.unwrap(hours, period=24)
    is_hours = name == "hour" or (not _is_count(grid) and grid[0] >= 0 and 12 < grid[-1] <= 24)
    return _after(starts, grid / 24 if is_hours else _shares(grid))


def _in_years(starts: Times, grid: Floats, name: str, named: Integers | None) -> Times:
    first_month, first_day = starts.astype("datetime64[M]"), starts.astype("datetime64[D]")
    if name == WORKING_DAY:
        return np.busday_offset(first_day, (grid - 1).astype(int), "forward").astype(starts.dtype)
    months = None
    if named is not None:
        months = (named - 1 - first_month.astype(np.int64)) % 12
    elif name in _MONTHS_EACH:
        months = (grid - (grid[0] > 0)) * _MONTHS_EACH[name]
    elif 12 % len(grid) == 0 and not name.startswith("day"):
        months = np.arange(len(grid)) * (12 // len(grid))
    if months is not None:
        whole = np.floor(months + 1e-9).astype(np.int64)
        return _after((first_month + whole).astype(starts.dtype), np.round((months - whole) * 30))
    if name == "week" or (_is_count(grid) and len(grid) in (52, 53)):
        return _after(starts, 7 * (grid - (grid[0] > 0)))
    if _is_count(grid) and len(grid) == 360:  # a model's year
        return _after(starts, np.floor(365 * _shares(grid)))
    if name.startswith("day") or (grid[0] >= 0 and grid[-1] <= 366 and len(grid) in (365, 366)):
        days = grid - (grid[0] > 0)
    else:
        days = 365 * _shares(grid)
        days = np.floor(days + 1e-6) if len(grid) <= 366 else days
    times = _after(starts, days)
    if len(grid) < 2 or np.diff(days).min() > 1.001 or days[-1] >= 365:
        return times
    # The grid has no 29 February, so the days from it on are one later.
    year = (first_month + 10).astype("datetime64[Y]")
    is_leap = np.vectorize(calendar.isleap)(year.astype(np.int64) + 1970)
    return np.asarray(times + _DAY * (is_leap & (times >= year.astype("datetime64[D]") + 59)))


def _first_month(curves: Curves, part: Variable) -> int:
    name = curves.grid_name or ""
    if " from " in name and name[-3:].lower() in _MONTHS:
        return _MONTHS.index(name[-3:].lower()) + 1
    if (named := _months_named(curves, part)) is None:
        month, _, day = next(iter(_names(curves, part)), "").lower().partition(" ")
        is_start = day == "1" and month in _MONTHS and curves.grid[part.start] - part.offset == 1
        return _MONTHS.index(month) + 1 if is_start else 1
    each = int(np.min(np.diff(named) % 12, initial=12)) if name != "month" else 1
    before = (curves.grid[part.start] - part.offset - 1) * each  # months that were left out
    return int(named[0] - 1 - before) % 12 + 1


def _months_named(curves: Curves, part: Variable) -> Integers | None:
    names = [name.lower()[:3] if name.isalpha() else "" for name in _names(curves, part)]
    if not names or not set(names) <= set(_MONTHS):
        return None
    return np.array([_MONTHS.index(name) + 1 for name in names])


def _names(curves: Curves, part: Variable) -> list[str]:
    names = (curves.grid_labels or ())[part.columns]
    return [str(name).removeprefix(f"{part.name} ") for name in names]


def _is_count(grid: Floats) -> bool:
    return bool(grid[0] in (0, 1) and (np.diff(grid) == 1).all())


def _shares(grid: Floats) -> Floats:
    """How much of the period lies before each point, if the grid spans it."""
    return np.asarray((grid - grid[0]) / (np.ptp(grid) or 1) * (len(grid) - 1) / len(grid))


def _after(times: Times, days: Floats) -> Times:
    return np.asarray(times + np.round(days * 86_400_000).astype("timedelta64[ms]"))
