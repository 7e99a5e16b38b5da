"""One column of dates, written in any way, as times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers
from curvebreak.ingest.advice import Refusal, Remedy
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.cells.dates import Fields, shape_of, split_dates
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import Notes, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY, HOUR, MINUTE, NO_TIME, SECOND, Times

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_COUNTS = {  # how a number in this range counts time: its origin, and its unit
    (1e4, 8e4): ("spreadsheet serial dates", "1899-12-30", DAY),
    (1e8, 5e9): ("seconds since 1970, in UTC", "1970-01-01", SECOND),
    (1e11, 5e12): ("milliseconds since 1970, in UTC", "1970-01-01", SECOND // 1000),
}


@dataclass(frozen=True)
class Stamps:
    """Clock readings as written, with NaT for rows that have none."""

    times: Times
    offsets: Floats | None = None  # minutes east of Greenwich; NaN where none is written
    ending: bool = False  # each stamp ends its interval, as 24:00 or the column's name shows
    first_month: int = 1  # in which the table's own years start


def read_stamps(column: Column, options: Options, notes: Notes) -> Stamps:
    if column.cells.dtype.kind == "M":
        return Stamps(_snapped(column.cells), column.offsets)
    if column.kind is Kind.NUMBER and not is_packed_date(column):
        return _from_counts(column, notes)
    fields = split_dates(column.texts())
    known = fields.get("known", np.zeros(len(column.cells))) == 1
    for row in np.flatnonzero(~known & ~column.blank).tolist():
        if not numbers.is_missing(str(column.cells[row])):
            raise column.refuse(row, "is not a date. Write it as 2001-12-31, or remove that row.")
    times = calendar.after(_dates(fields, known, column, options, notes), _clock(fields, column))
    if "week" in fields:
        known &= fields["week"] != 99  # Eurostat's week for what has no known date
    if (wrong := known & np.isnat(times)).any():
        raise column.refuse(int(wrong.argmax()), "is not a date that exists. Correct it.")
    return Stamps(_snapped(np.where(known, times, NO_TIME)), _offsets(fields), _has_hour_24(fields))


def add_clock(dates: Stamps, column: Column) -> Stamps:
    fields = split_dates(column.texts())
    if (wrong := (fields["hour"] < 0) & ~np.isnat(dates.times)).any():
        raise column.refuse(int(wrong.argmax()), "is not a time of day. Write it as 23:59.")
    times = calendar.after(dates.times, _clock(fields, column))
    return Stamps(_snapped(times), _offsets(fields), _has_hour_24(fields))


def _snapped(times: Times) -> Times:
    """Whole minutes, for times that adding 1/24 again and again has left a hair short of them."""
    sample = times[:: len(times) // 5000 + 1]
    errors = np.abs((sample[~np.isnat(sample)].view(np.int64) + MINUTE // 2) % MINUTE - MINUTE // 2)
    # If all lie one second short, they were meant to: 23:59:59 ends its day.
    if not errors.any() or errors.max() > SECOND or np.mean(errors == SECOND) > 0.995:
        return times
    if len(np.unique(sample.astype("datetime64[m]"))) < len(np.unique(sample)) / 3:
        return times  # a burst of readings
    rounded = calendar.after(times, MINUTE // 2).astype("datetime64[m]")
    return rounded.astype("datetime64[us]")


def is_packed_date(column: Column) -> bool:
    """Whether the numbers are YYYYMM, YYYYDDD, YYYYMMDD, or that with a time of day after it."""
    fits = [*map(_is_packed, column.sample)]
    return bool(fits) and column.distinct > 1 and sum(fits) >= 0.95 * len(fits)


def _is_packed(text: str) -> bool:
    if not text.isdecimal() or not "1500" <= text[:4] <= "2300":
        return False
    if len(text) == 7:
        return "001" <= text[4:] <= "366"
    is_day = "01" <= text[4:6] <= "12" and "01" <= (text[6:8] or "01") <= "31"
    return len(text) in (6, 8, 10, 12, 14) and is_day and text[8:10] <= "24"


def names_months(column: Column) -> bool:
    """Whether the dates have no day, or all the same one."""
    fields = split_dates(np.array(column.sample, dtype=object))
    return any(
        len(np.unique(fields.get(name, 0))) == 1
        for name in (("first", "middle") if "first" in fields else ("day",))
    )


def is_season(column: Column) -> bool:
    """Whether the cells are like 1998/99, which names a winter and not a month."""
    return column.cells.dtype.kind == "O" and all(
        shape_of(text) in ("9999-99", "9999/99") and (int(text[:4]) + 1) % 100 == int(text[5:])
        for text in column.sample
    )


def counts_time(column: Column) -> bool:
    """Whether the numbers can be decimal years, serial dates or Unix times."""
    values = column.loose_numbers
    low, high = np.nanmin(values, initial=np.inf), np.nanmax(values, initial=-np.inf)
    if 1500 <= low <= high <= 2300:
        return bool(np.nanmax(values % 1) > 0)
    return any(least <= low <= high <= most for least, most in _COUNTS)


def _from_counts(column: Column, notes: Notes) -> Stamps:
    values = column.numbers()
    known, middle = ~np.isnan(values), np.nanmedian(values)
    values = np.where(known, values, middle)
    if ways := [way for (least, most), way in _COUNTS.items() if least <= middle <= most]:
        meaning, origin, unit = ways[0]
        if unit == DAY and column.epoch != origin:
            meaning, origin = f"{meaning}, counted from {column.epoch[:4]}", column.epoch
        grain = min(unit, SECOND)  # a day's fraction is not exact in binary
        ticks = np.round(values * (unit // grain)) * grain
        times = calendar.after(np.array(origin, "datetime64[us]"), ticks)
    else:
        meaning, times = "years with fractions", _from_decimal_years(values)
    notes.add(f"Read {column} as {meaning}.")
    return Stamps(np.where(known, times, NO_TIME))


def _from_decimal_years(values: Floats) -> Times:
    years, twelfths = np.floor(values), values % 1 * 12
    hundredths = np.round(values % 1 * 100, 6)
    if np.isin(hundredths, np.arange(1, 13)).all():  # 1981.12 is December
        return calendar.compose(years, hundredths, 1)
    if 0.07 < np.median(np.diff(np.unique(values), append=np.inf)) < 0.1:
        return calendar.compose(years, np.minimum(twelfths + 0.1, 11) + 1, 1)
    return calendar.after(
        calendar.compose(years, 1, 1), values % 1 * (365 + calendar.is_leap(years)) * DAY
    )


def _dates(
    fields: Fields, known: NDArray[np.bool_], column: Column, options: Options, notes: Notes
) -> Times:
    absent = np.full(len(known), -1, np.int32)
    year = fields.get("year", absent)
    if "first" in fields:
        order = options.date_order or _date_order(fields, known, column)
        notes.add(f"Read dates with the {_ORDERS[order]}.")
        dates = _in_order(fields, order)
        if len(np.unique(year[fields["first"] >= 0] < 0)) > 1:
            notes.warn(
                f"Some dates in {column} have two-digit years and some have four. A spreadsheet "
                "that rewrote some of them may also have swapped their days and months."
            )
    else:
        dates = _in_order(fields, "dmy")
    if "short_year" in fields and not np.isnat(dates).all():
        first, last = (str(date)[:4] for date in (np.nanmin(dates), np.nanmax(dates)))
        notes.add(f"Took the two-digit years as {first} to {last}.")
    for name, read in (("week", calendar.from_week), ("day_of_year", calendar.from_day_of_year)):
        if name in fields:
            dates = np.where(fields[name] >= 0, read(year, fields[name]), dates)
    if "weekday" in fields:
        iso = calendar.from_iso_week(year, fields["week"], fields["weekday"])
        dates = np.where(fields["weekday"] >= 0, iso, dates)
    return dates


def _in_order(fields: Fields, order: str) -> Times:
    """The dates, if those written in numbers alone have this order."""
    absent = np.full(len(fields["known"]), -1, np.int32)
    year, short, month, day, first, middle, quarter = (
        fields.get(name, absent)
        for name in ("year", "short_year", "month", "day", "first", "middle", "quarter")
    )
    if "first" in fields:
        is_bare = first >= 0
        if order == "ymd":
            first, short = np.where(is_bare, short, -1), np.where(is_bare, first, short)
        day = np.where(is_bare, middle if order == "mdy" else first, day)
        month = np.where(is_bare, first if order == "mdy" else middle, month)
    if "quarter" in fields:
        month = np.where(quarter >= 0, 3 * quarter - 2, month)
    if (is_short := short >= 0).any():
        year = year.copy()
        year[is_short] = calendar.full_years(short[is_short])
    has_no_day = (day < 0) & (first < 0) if order != "ymd" else (day < 0) & (middle < 0)
    return calendar.compose(year, month, np.where(has_no_day, 1, day))


def _date_order(fields: Fields, known: NDArray[np.bool_], column: Column) -> str:
    """The one order in which the whole column makes sense."""
    orders = [*_ORDERS] if "short_year" in fields else ["dmy", "mdy"]
    readings = {order: _in_order(fields, order)[known] for order in orders}
    faults = {order: int(np.isnat(dates).sum()) for order, dates in readings.items()}
    fits = [order for order in orders if faults[order] == min(faults.values())]
    # 31/01/05 can nearly always be read as 2031 too, but that scatters the rows over decades.
    if "ymd" in fits and len(fits) > 1 and not faults["ymd"]:
        spans = {order: np.ptp(readings[order].view(np.int64)) for order in fits}
        if spans["ymd"] > min(spans.values()):
            fits.remove("ymd")
    if len(fits) == 1 or faults[fits[0]]:
        return fits[0]
    differing = readings[fits[0]] != readings[fits[1]]
    row = int(np.flatnonzero(known)[differing.argmax()])
    raise Refusal(
        f"The dates in {column}, such as {quoted(column.cells[row])} on {column.place(row)}, can "
        f"be read with the {' or the '.join(_ORDERS[order] for order in fits)}.",
        Remedy("Pass {}.", {f"--date-order {order}": {"date_order": order} for order in fits}),
    )


def _clock(fields: Fields, column: Column) -> Integers:
    ticks = np.zeros(len(column.cells), np.int64)
    parts = (("hour", HOUR, 24), ("minute", MINUTE, 59), ("second", SECOND, 60))
    for name, unit, most in (*parts, ("fraction", 1, SECOND)):
        if name in fields:
            if (wrong := fields[name] > most).any():
                raise column.refuse(int(wrong.argmax()), f"has no such {name}. Correct it.")
            ticks += np.maximum(fields[name], 0).astype(np.int64) * unit
    return ticks


def _offsets(fields: Fields) -> NDArray[Any] | None:
    return (
        np.where(fields["zone"] >= 0, fields["zone"] - 1440, np.nan) if "zone" in fields else None
    )


def _has_hour_24(fields: Fields) -> bool:
    return "hour" in fields and bool((fields["hour"] == 24).any())
