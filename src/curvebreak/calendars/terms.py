"""The calendar as columns, one row a curve: weekday, time of year, holidays and summer time."""

import datetime as dt
import warnings
import zoneinfo
from collections.abc import Iterable
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves, time_axis
from curvebreak.errors import CurvebreakError, optional_library, several

YEAR, MONTH = 365.2425, 28  # days: the mean year, and the shortest month
_HARMONICS = 6  # down to two months: enough for a winter peak, a summer peak and their shoulders
_EXAMPLES = {
    "holidays": "a country, and perhaps a region: holidays:FR or holidays:US-NY",
    "dst": "the time zone that people there live by: dst:Europe/Paris",
}


def effect_names(effects: str | Iterable[str]) -> list[str]:
    """Checked, in one spelling and without repeats."""
    names = [name.strip() for given in several(effects) for name in str(given).split(",")]
    return list(dict.fromkeys(map(_checked, names or [""])))


def effect_words(name: str) -> str:
    kind, _, place = name.partition(":")
    return {
        "weekday": "the weekday",
        "annual": "the time of year",
        "holidays": f"the public holidays of {place}",
        "dst": f"daylight saving as in {place}",
    }[kind]


def day_numbers(curves: Curves) -> Integers | None:
    """None unless the labels are dates."""
    return time_axis(curves).day_numbers


def effect_columns(name: str, days: Integers, period: str | None) -> Floats:
    kind, _, place = name.partition(":")
    if kind == "weekday":
        return np.asarray(days[:, None] % 7 == np.unique(days % 7)[1:], dtype=np.float64)
    if kind == "annual":
        return harmonics(days, _HARMONICS)
    if kind == "holidays":
        return _holidays(days, place, 7 if period == "week" else 1)
    summer, later = summer_time(np.append(days, days + 6 * (period == "week")), place).reshape(
        2, -1
    )
    if period == "week":
        return np.column_stack([summer, summer != later]).astype(np.float64)
    # The clock moves a working day's shape and a weekend's, which differ.
    return np.column_stack([summer, summer * is_weekend(days)]).astype(np.float64)


def harmonics(days: Integers, count: int) -> Floats:
    """The cosine and the sine of once a year, of twice a year, and so on."""
    angles = 2 * np.pi / YEAR * np.outer(days, np.arange(1, count + 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(days), -1)


def repeats(days: Integers) -> bool:
    """Whether each time of year that occurs does so twice. Once cannot be told from a change."""
    months = np.unique((days - days.min()) * 12 // YEAR).astype(np.int64)
    return bool(np.ptp(days) > YEAR and np.sum(np.bincount(months % 12) == 1) <= len(months) // 30)


def is_weekend(days: Integers) -> Any:
    return (days - 1) % 7 >= 5


def summer_time(days: Integers, zone: str) -> Any:
    """By how many hours the clocks are forward at noon, of their earliest setting on these days."""
    rule, (distinct, places) = zoneinfo.ZoneInfo(zone), np.unique(days, return_inverse=True)
    noons = (dt.datetime.fromordinal(day).replace(hour=12) for day in distinct.tolist())
    # Not dst(): where summer time was kept for good, that falls to zero though no clock moves.
    offsets = np.array([(rule.utcoffset(noon) or dt.timedelta()).total_seconds() for noon in noons])
    return (offsets - offsets.min())[places] / 3600


def _checked(given: str) -> str:
    kind, _, place = (part.strip() for part in given.replace("=", ":").partition(":"))
    if kind in ("weekday", "annual") and not place:
        return kind
    if kind not in _EXAMPLES:
        raise CurvebreakError(
            f"adjust is {given!r}. Choose one of: weekday, annual, holidays:COUNTRY, dst:ZONE."
        )
    if not place:
        raise CurvebreakError(f"adjust is {given!r}. Name {_EXAMPLES[kind]}.")
    if kind == "holidays":
        country, dash, region = place.partition("-")
        return f"holidays:{country.upper()}{dash}{region.upper() if len(region) < 4 else region}"
    try:
        zoneinfo.ZoneInfo(place)
    except (KeyError, ValueError, OSError):
        raise CurvebreakError(f"{place!r} is not a known zone. Name {_EXAMPLES[kind]}.") from None
    return f"dst:{place}"


def _holidays(days: Integers, place: str, length: int) -> Floats:
    """Counts within each curve: of days off, of each recurring one, and of the days around."""
    first = int(days.min()) - 1
    span = np.arange(first, days.max() + length + 1)
    dates = [dt.date.fromordinal(day) for day in span.tolist()]
    with warnings.catch_warnings(action="ignore"):  # unknown_years tells of them
        calendar = _calendar(place, range(dates[0].year, dates[-1].year + 1))
    names = np.array([calendar.get(date, "").split(" (")[0] for date in dates])
    weeks = _calendar(place, range(0))  # with no holidays, it knows only the weekends of each time
    working = np.array([weeks.is_working_day(date) for date in dates])
    free = ~np.array([calendar.is_working_day(date) for date in dates])
    off = free & working
    columns = [off, (names != "") & ~working, ~free & np.roll(free, 1) & np.roll(free, -1)]
    if (made_up := ~working & ~free).any():  # a weekend day that is worked for a bridging day
        columns.append(made_up)
    # Where the weekend was moved, the weekday alone no longer tells a day off.
    columns += [
        (span % 7 == day) & ~working for day in range(7) if len(set(working[span % 7 == day])) > 1
    ]
    if any((date.month, date.day) == (12, 25) for date in calendar):
        columns.append(~free & [(date.month, date.day) >= (12, 24) for date in dates])
    if length == 1:  # few keep Columbus Day as they keep Christmas
        recurring, counts = np.unique(names[off], return_counts=True)
        columns += [off & (names == name) for name in recurring[counts > 1]]
    table = np.column_stack(columns).astype(np.float64)
    return np.asarray(sum(table[days - first + day] for day in range(length)))


def unknown_years(place: str, days: Integers) -> list[int]:
    """The years of these days for which the library lacks some or all of the holidays."""
    unknown = []
    for year in sorted({dt.date.fromordinal(day).year for day in np.unique(days).tolist()}):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            is_empty = not _calendar(place, range(year, year + 1))
        if is_empty or any(each.category is UserWarning for each in caught):
            unknown.append(year)
    return unknown


def _calendar(place: str, years: range) -> Any:
    library = optional_library("holidays", "A calendar of public holidays")
    country, _, region = place.partition("-")
    try:
        calendar = library.country_holidays(
            country, subdiv=region or None, years=years, expand=False
        )
    except NotImplementedError:
        regions = library.list_supported_countries().get(country)
        remedy = f"Name {_EXAMPLES['holidays']}, in ISO 3166 codes."
        if regions is not None:
            remedy = (
                f"Give {country} alone"
                + f", or with one of: {', '.join(regions)}" * bool(regions)
                + "."
            )
        raise CurvebreakError(f"No holidays are known for {place!r}. {remedy}") from None
    return calendar
