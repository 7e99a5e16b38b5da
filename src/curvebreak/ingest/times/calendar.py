"""Arithmetic on whole arrays of dates. Times are counted in microseconds from 1970."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvebreak.arrays import Integers, Mask
from curvebreak.arrays import Times as Times
from curvebreak.ingest.cells.words import MONTHS

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NO_TIME = np.datetime64("NaT", "us")

# The days before each month, in a year without 29 February.
MONTH_STARTS = np.array([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334])
DAY_NAMES = tuple(
    f"{name} {day}"
    for name, length in zip(MONTHS, np.diff(MONTH_STARTS, append=365), strict=True)
    for day in range(1, length + 1)
)


def compose(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> Times:
    """Midnight of each date, or NaT where there is no such date."""
    years, months, days = (np.asarray(part, dtype=np.int64) for part in (year, month, day))
    first = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = first.astype("datetime64[D]") + (days - 1)
    exists = (years >= 0) & (years <= 9999) & (months >= 1) & (months <= 12)
    exists = exists & (dates.astype("datetime64[M]") == first)
    return np.where(exists, dates.astype("datetime64[us]"), NO_TIME)


def from_day_of_year(year: NDArray[Any], day: NDArray[Any]) -> Times:
    dates = after(compose(year, 1, 1), (day.astype(np.int64) - 1) * DAY)
    return np.where((day >= 1) & (day <= 365 + is_leap(year)), dates, NO_TIME)


def from_week(year: NDArray[Any], week: NDArray[Any]) -> Times:
    """A day that stands for each week: the first of the year's k-th run of seven days."""
    return from_day_of_year(year, 7 * week - 6 + (is_leap(year) & (week > 9)))


def from_iso_week(year: NDArray[Any], week: NDArray[Any], weekday: NDArray[Any]) -> Times:
    """The ISO date: week 1 holds 4 January, and day 1 is a Monday."""
    fourth = compose(year, 1, 4)
    days = 7 * (week.astype(np.int64) - 1) + weekday - 1 - (fourth.view(np.int64) // DAY + 3) % 7
    exists = (week >= 1) & (week <= 53) & (weekday >= 1) & (weekday <= 7)
    return np.where(exists, after(fourth, days * DAY), NO_TIME)


def decompose(ticks: Integers) -> tuple[Integers, Integers, Integers]:
    """The year, month and day of each time."""
    dates = (ticks // DAY).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    count = months.astype(np.int64)
    return count // 12 + 1970, count % 12 + 1, (dates - months).astype(np.int64) + 1


def after(times: Times, ticks: ArrayLike) -> Times:
    return np.asarray(times + np.asarray(ticks, dtype=np.int64).astype("timedelta64[us]"))


def is_leap(year: NDArray[Any]) -> Mask:
    return np.asarray((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)))


def full_years(short: NDArray[Any]) -> NDArray[Any]:
    """Two-digit years as the shortest run of years that has them all and is not in the future."""
    present = np.unique(short)
    last = present[np.diff(present, append=present[0] + 100).argmax()]
    next_year = dt.date.today().year + 1
    return np.asarray(next_year - (next_year - last) % 100 - (last - short) % 100)


def time_text(tick: int | np.integer[Any]) -> str:
    text = np.datetime_as_string(np.datetime64(int(tick), "us"), "s")
    return str(text).removesuffix("T00:00:00").removesuffix(":00").replace("T", " ")


def clock_text(hours: float) -> str:
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
