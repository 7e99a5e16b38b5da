"""Read a label as a moment: a number, or a place in a calendar. No pandas is imported."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from curvebreak.arrays import Floats

_ISO = re.compile(
    r"(\d{4})(?:-(\d\d)(?:-(\d\d)"
    r"(?:[ T](\d\d)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)?(?:Z|([+-])(\d\d):?(\d\d)?)?)?)?)?"
    r"(?:/\d{4}-\d\d-\d\d)?"  # pandas writes a week as its first and last day
)
_QUARTER = re.compile(r"(\d{4})[ -]?Q([1-4])")
_SEASON = re.compile(r"(\d{4})[/–-](\d\d|\d{4})")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
MODEL_YEARS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}
YEAR = 365.25


class Stamp(NamedTuple):
    """A time on a label's own clock, which is ``offset`` seconds ahead of UTC if it has a zone."""

    year: int
    month: int = 1
    day: int = 1
    seconds: float = 0.0
    offset: float | None = None


def stamp_of(label: Any) -> Stamp | None:
    """Dates, times, pandas periods (at their start), cftime, and ISO text. None for the rest."""
    if hasattr(label, "asfreq"):
        label = label.asfreq("s", "start")
    if not hasattr(label, "day"):
        return _stamp_in(str(label).strip()) if isinstance(label, str | np.datetime64) else None
    if label != label:  # NaT
        return None
    if not hasattr(label, "hour"):
        return Stamp(label.year, label.month, label.day)
    seconds = 3600 * label.hour + 60 * label.minute + label.second
    offset = label.utcoffset() if isinstance(label, dt.datetime) else None
    return Stamp(
        label.year,
        label.month,
        label.day,
        seconds + getattr(label, "microsecond", 0) / 1e6,
        None if offset is None else offset.total_seconds(),
    )


def numbers_of(labels: Sequence[Any]) -> Floats | None:
    """Numbers, also as text or as yearly periods; and seasons such as 1998/99, by their start."""
    if isinstance(labels, range):
        return np.arange(labels.start, labels.stop, labels.step, dtype=np.float64)
    if all(issubclass(kind, Real) for kind in set(map(type, labels))):
        return np.fromiter(labels, np.float64, len(labels))
    if all(_NUMBER.fullmatch(str(label)) for label in labels):
        return np.array([float(str(label)) for label in labels])
    if all(_is_season(str(label)) for label in labels):
        return np.array([float(str(label)[:4]) for label in labels])
    return None


def stamps_of(labels: Sequence[Any]) -> Floats | None:
    """A row for each label, with the fields of its stamp. The offset is NaN without a zone."""
    stamps = []
    for label in labels:
        if (stamp := stamp_of(label)) is None:
            return None
        stamps.append(stamp)
    return np.array(stamps, dtype=np.float64)


def packed_stamps(numbers: Floats) -> Floats | None:
    """The stamps of numbers such as 202012 or 20201231, which jump as a year or month ends."""
    if not 1500_01 <= numbers[0] <= 2400_12_31 or (numbers % 1).any():
        return None
    packed = numbers if numbers[0] > 2400_12 else 100 * numbers + 1
    year, month, day = packed // 10_000, packed // 100 % 100, packed % 100
    fits = (year >= 1500) & (year <= 2400) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    if not (fits.all() and np.ptp(numbers // 100)):
        return None
    return np.column_stack([year, month, day, 0 * day, np.nan * day])


def year_length(label: Any, stamps: Floats) -> float:
    """The days in a year of the labels' calendar. Text shows a model's only by its 30 February."""
    if ((stamps[:, 1] == 2) & (stamps[:, 2] == 30)).any():
        return 360
    return MODEL_YEARS.get(getattr(label, "calendar", ""), YEAR)


def days_of(stamps: Floats, year_days: float) -> Floats:
    """Days since 1970 began, on the stamps' own clock."""
    year, month, day = stamps[:, :3].astype(np.int64).T - [[1970], [1], [1]]
    if year_days == YEAR:
        before = (12 * year + month).astype("datetime64[M]").astype("datetime64[D]").view(np.int64)
    elif year_days == 360:
        before = 360 * year + 30 * month
    else:
        before = year_days * year + _MONTH_STARTS[month] + (year_days == 366) * (month > 1)
    return np.asarray(before + day + stamps[:, 3] / 86400)


def is_real_date(stamp: Floats) -> bool:
    year, month, day = map(int, stamp[:3])
    return month != 2 or day <= 28 + calendar.isleap(year)


def _is_season(text: str) -> bool:
    season = _SEASON.fullmatch(text)
    return season is not None and str(int(season[1]) + 1).endswith(season[2])


def _stamp_in(text: str) -> Stamp | None:
    if quarter := _QUARTER.fullmatch(text):
        return Stamp(int(quarter[1]), 3 * int(quarter[2]) - 2)
    if not (found := _ISO.fullmatch(text)):
        return None
    year, month, day = (int(part or 1) for part in found.groups()[:3])
    hour, minute, second = (float(part or 0) for part in found.groups()[3:6])
    longest = 30 if month in (2, 4, 6, 9, 11) else 31
    if not (1 <= month <= 12 and 1 <= day <= longest and hour <= 24 and minute < 60):
        return None
    offset = 0.0 if text.endswith("Z") else None
    if found[7]:
        offset = (-60 if found[7] == "-" else 60) * (60 * int(found[8]) + int(found[9] or 0))
    return Stamp(year, month, day, 3600 * hour + 60 * minute + second, offset)
