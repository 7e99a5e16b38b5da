"""Find the columns that tell the time, by their names and their contents."""

import numpy as np
import pandas as pd

from curvebreak.arrays import runs_one_way
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.options import Options, listed_keys
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times import calendar, stamps
from curvebreak.ingest.times.calendar import DAY
from curvebreak.ingest.times.water_years import is_water_year

Parts = dict[str, Column]  # by what each holds: "date", "clock", "year", "month", ...

RANGES = {
    "year": (0, 9999),
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (1, 53),
    "day": (1, 31),
    "day of year": (1, 367),
    "hour": (0, 2400),
    "minute": (0, 60),
    "second": (0, 60),
}
_WITHIN_YEAR = ("month", "day of year", "week", "quarter")
_QUARTERS = np.arange(97) / 4
_DATE_ORDERS = (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year"))
_SECOND_BEST = {"end", "ending", "to", "utc", "gmt"}
_BOOKKEEPING = ("publi", "realtime", "release", "updat", "issue", "creat", "modif", "vintage")


def chosen_columns(table: Table, options: Options) -> list[Column]:
    """The columns that --time names: one, a list, or names joined by commas."""
    keys = listed_keys(options.time, [column.name for column in table.columns])
    return [table.find(key, "--time") for key in keys]


def find_parts(table: Table, options: Options) -> Parts:
    chosen = chosen_columns(table, options)
    taken = [
        table.find(key, option)
        for key, option in ((options.value, "--value"), (options.position, "--position"))
        if key is not None
    ]
    # Times stand near an edge, and a spectrum's thousands of columns need not be searched.
    edges = dict.fromkeys([*table.columns[:40], *table.columns[-10:]])
    columns = chosen or [column for column in edges if column not in taken]
    parts: Parts = {}
    for column in sorted(columns, key=is_water_year):  # a calendar year serves better
        if part := _named_part(column, parts):
            parts.setdefault(part, column)
    rest = [column for column in columns if column not in parts.values()]
    if (date := _date_column(rest, parts, bool(chosen))) is not None:
        parts["date"] = date
        if len(table.columns) == 2 and not chosen:  # the other holds values, such as hours of sun
            return {"date": date}
    if clocks := [column for column in rest if column.kind is Kind.CLOCK]:
        parts["clock"] = clocks[0]
    _add_unnamed(parts, [column for column in rest if column not in parts.values()], bool(chosen))
    return parts


def tells_time(parts: Parts) -> bool:
    """Whether the parts fix a time more finely than by its year."""
    return "date" in parts or ("year" in parts and any(part in parts for part in _WITHIN_YEAR))


def is_quarters(column: Column) -> bool:
    """Whether the cells are hours of a day in quarters, such as 13.5."""
    return column.kind is Kind.NUMBER and bool(np.isin(column.loose_numbers, _QUARTERS).all())


def _named_part(column: Column, found: Parts) -> str | None:
    part, name = words.part_of(column.name), words.plain(column.name)
    if column.kind is Kind.WORD:
        is_month = np.mean([words.month_of(text) is not None for text in column.sample]) > 0.9
        return "month" if is_month and column.distinct > 1 else None
    if "hour" in found and name in ("mm", "mn", "min"):
        part = "minute"
    elif part is None and words.is_only(column.name, "time"):
        part = (
            "year" if _holds(column, 1500, 2300) else "hour" if name in ("time", "zeit") else None
        )
    elif part == "day" and not _holds(column, 1, 31):
        part = "day of year"
    if words.part_of(column.name) == "hour" and is_quarters(column):
        return "hour"
    return part if part and _holds(column, *RANGES[part]) else None


def _date_column(columns: list[Column], parts: Parts, is_chosen: bool) -> Column | None:
    dates = [column for column in columns if column.kind is Kind.DATE]
    dates = [column for column in dates if not stamps.is_season(column)]
    if not dates and not tells_time(parts):
        for place, column in enumerate(columns):
            is_named = (
                is_chosen or words.has_role(column.name, "time") or words.part_of(column.name)
            )
            if column.kind is Kind.NUMBER and (
                (stamps.is_packed_date(column) and (is_named or place < 3))
                or (is_named and stamps.counts_time(column))
                or (place == 0 and _is_decimal_years(column))
                or (place < 3 and _is_unix_time(column))
            ):
                dates.append(column)
    if len(dates) > 1:
        # Of the start and the end of an interval, take the start; local time before UTC;
        # never a date of export or publication.
        most = max(column.distinct for column in dates)
        dates = [column for column in dates if column.distinct > 0.9 * most]
        dates.sort(key=_unlikeliness)
    if dates and tells_time(parts) and dates[0].distinct < parts["year"].distinct:
        return None
    return dates[0] if dates else None


def _unlikeliness(column: Column) -> tuple[bool, int, bool]:
    name = words.words_of(column.name)
    is_bookkeeping = any(word.startswith(_BOOKKEEPING) for word in name)
    return is_bookkeeping, len(_SECOND_BEST & set(name)), not words.is_only(column.name, "time")


def _add_unnamed(parts: Parts, columns: list[Column], is_chosen: bool) -> None:
    """Where names do not help, a year is followed by ever finer parts until no row repeats."""
    columns = [
        column
        for column in columns[:8]
        if not words.has_role(column.name, "position", "identity", "flag", "summary")
        and not any(map(str.isdigit, column.name))
    ]
    if not {"year", "date"} & set(parts):
        parts.update(_unnamed_date([column for column in columns if not column.name]))
    if not {"year", "date"} & set(parts):
        year = next((column for column in columns[:3] if _is_years(column, is_chosen)), None)
        if year is not None:
            parts["year"] = year
    if {"year", "date"} & set(parts):
        last = max(column.number for column in parts.values())
        for column in (column for column in columns if column.number > last):
            keys = pd.DataFrame({part: found.cells[:5000] for part, found in parts.items()})
            part = _next_part(column, parts, is_chosen)
            if keys.duplicated().mean() < 0.4 or not part:
                break
            parts[part] = column
    elif "month" in parts:  # merged month cells, and the days beside them
        beside = [column for column in columns if column.number == parts["month"].number + 1]
        if beside and _holds(beside[0], 1, 31) and beside[0].distinct == 31:
            parts.setdefault("day", beside[0])


def _unnamed_date(columns: list[Column]) -> Parts:
    """Three columns side by side that, in one order only, make dates a day apart."""
    for first in range(min(3, len(columns) - 2)):
        readings = [dict(zip(order, columns[first:], strict=False)) for order in _DATE_ORDERS]
        if len(fits := [parts for parts in readings if _runs_by_days(parts)]) == 1:
            return fits[0]
    return {}


def _runs_by_days(parts: Parts) -> bool:
    year, month, day = parts["year"], parts["month"], parts["day"]
    if not (_holds(year, 1500, 2100) and _holds(month, 1, 12) and _holds(day, 1, 31)):
        return False
    dates = calendar.compose(*(np.nan_to_num(part.loose_numbers) for part in (year, month, day)))
    steps = np.diff(np.unique(dates).view(np.int64))
    return len(steps) >= 5 and bool(np.mean(steps == DAY) > 0.6) and not np.isnat(dates).any()


def _is_decimal_years(column: Column) -> bool:
    steps = np.diff(column.loose_numbers)
    is_yearly = bool(((steps > 0) & (steps < 0.3)).all()) and float(steps.sum()) > 2
    return not column.name and is_yearly and stamps.counts_time(column)


def _is_unix_time(column: Column) -> bool:
    """Whatever their name: no measurement moves only by whole minutes, at ten digits."""
    counts = column.loose_numbers
    if len(counts) < 6 or not counts[0] > 1e8 or not stamps.counts_time(column):
        return False
    steps = np.diff(counts) / (60_000 if counts[0] > 1e11 else 60)
    return runs_one_way(counts) and bool(np.mean(steps % 1 == 0) > 0.9)


def _next_part(column: Column, parts: Parts, is_chosen: bool) -> str | None:
    def covers(low: int, high: int, least: int) -> bool:
        return _holds(column, low, high) and column.distinct >= least

    if "date" in parts or "day of year" in parts or {"month", "day"} <= set(parts):
        if {"hour", "clock"} & set(parts):
            return "minute" if "hour" in parts and not column.name and covers(0, 59, 2) else None
        return "hour" if covers(0, 24, 24 if column.name else 4) else None
    if covers(1, 12, 12) and "month" not in parts:
        return "month"
    if covers(1, 31, 31):
        return "day"
    is_past_weeks = is_chosen and covers(1, 366, 2) and np.nanmax(column.loose_numbers) > 53
    is_day = covers(1, 366, 365) or is_past_weeks
    return "day of year" if is_day and "month" not in parts else None


def _is_years(column: Column, is_chosen: bool) -> bool:
    if not column.name and _holds(column, 0, 99) and 5 <= column.distinct == len(column.cells):
        steps = np.diff(column.loose_numbers)
        return -99 in steps and bool((steps % 100 == 1).all())  # 98, 99, 00, 01
    if not _holds(column, 1500, 2300 if is_chosen else 2100):
        return False
    if column.distinct == 1:
        return is_chosen or (not column.name and column.number == 1)
    steps = np.diff(np.unique(column.loose_numbers))
    return is_chosen or bool(2 * np.count_nonzero(steps == 1) > len(steps))


def _holds(column: Column, low: int, high: int) -> bool:
    """Whether the cells are whole numbers in this range, but for a slip or two."""
    if column.kind is not Kind.NUMBER:
        return False
    values = column.loose_numbers[~np.isnan(column.loose_numbers)]
    fits = (values >= low) & (values <= high) & (values == np.floor(values))
    return bool(fits.sum() > 0.95 * len(fits))
