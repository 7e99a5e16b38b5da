"""Find the columns that tell the time, by their names and their contents, and join them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Key, Options, several
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times import calendar, stamps
from curvebreak.ingest.times.calendar import DAY, HOUR, MINUTE, NO_TIME, SECOND, Times
from curvebreak.ingest.times.stamps import Stamps

Parts = dict[str, Column]  # by what each holds: "date", "clock", "year", "month", ...

_RANGES = {
    "year": (0, 9999),
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (1, 53),
    "day": (1, 31),
    "day of year": (1, 366),
    "hour": (0, 2400),
    "minute": (0, 60),
    "second": (0, 60),
}
_WITHIN_YEAR = ("month", "day of year", "week", "quarter")


def chosen_columns(table: Table, options: Options) -> list[Column]:
    """The columns that --time names: one, a list, or names joined by commas."""
    keys: list[Key] = []
    for key in several(options.time):
        is_one = any(column.name == key for column in table.columns)
        keys.extend([key] if is_one else str(key).split(","))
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
    for column in columns:
        if part := _named_part(column, parts):
            parts.setdefault(part, column)
    rest = [column for column in columns if column not in parts.values()]
    if (date := _date_column(rest, parts, bool(chosen))) is not None:
        parts["date"] = date
    if clocks := [column for column in rest if column.kind is Kind.CLOCK]:
        parts["clock"] = clocks[0]
    _add_unnamed(parts, [column for column in rest if column not in parts.values()], bool(chosen))
    return parts


def tells_time(parts: Parts) -> bool:
    """Whether the parts fix a time more finely than by its year."""
    return "date" in parts or ("year" in parts and any(part in parts for part in _WITHIN_YEAR))


def join_parts(parts: Parts, options: Options, notes: Notes) -> Stamps:
    if "date" in parts:
        found, used = (
            stamps.read_stamps(filled_down(parts["date"], "clock" in parts), options, notes),
            ["date"],
        )
    else:
        dates, used = _dates(parts, notes)
        found = Stamps(dates)
    # A day with one row has no use for a clock, which may be the time of its highest gust.
    days = found.times[:5000][~np.isnat(found.times[:5000])].view(np.int64)
    if {"clock", "hour"} & set(parts) and not (days % DAY).any() and _repeats(found.times):
        if "clock" in parts:
            found, used = stamps.add_clock(found, parts["clock"]), [*used, "clock"]
        else:
            found = _add_hours(found, parts)
            used += [part for part in ("hour", "minute", "second") if part in parts]
    if parts[used[0]].number:  # an index needs no mention
        notes.add(f"Times are from {' and '.join(str(parts[part]) for part in used)}.")
    return found


def whole_numbers(parts: Parts, part: str) -> Floats:
    """A part's numbers, with NaN where a row has none."""
    column = filled_down(parts[part], part in ("year", "month"))
    values = _month_numbers(column) if column.kind is Kind.WORD else column.numbers()
    low, high = _RANGES[part]
    wrong = (values < low) | (values > high) | (values % 1 > 0)
    if column.kind is Kind.WORD:
        wrong |= np.isnan(values) & ~column.blank
    if wrong.any():
        raise column.refuse(int(wrong.argmax()), f"is not a {part}. Correct it.")
    is_short = words.plain(column.name) == "yy" or {0, 99} <= set(values[:50_000].tolist())
    if part == "year" and is_short and np.nanmax(values) < 100 and not np.isnan(values).any():
        return calendar.full_years(values)
    return values


def filled_down(column: Column, may_be_merged: bool) -> Column:
    """A merged cell gives its value to the first of its rows only."""
    if may_be_merged and column.blank.mean() > 0.5 and not column.blank[0]:
        rows = np.arange(len(column.cells))
        return replace(column, cells=column.cells[np.maximum.accumulate(rows * ~column.blank)])
    return column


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
    return part if part and _holds(column, *_RANGES[part]) else None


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
            ):
                dates.append(column)
    if len(dates) > 1:
        # Of the start and the end of an interval, take the start; never a date of export.
        most = max(column.distinct for column in dates)
        dates = [column for column in dates if column.distinct > 0.9 * most]
        dates.sort(key=lambda column: bool({"end", "to"} & set(words.words_of(column.name))))
    if dates and tells_time(parts) and dates[0].distinct < parts["year"].distinct:
        return None
    return dates[0] if dates else None


def _add_unnamed(parts: Parts, columns: list[Column], is_chosen: bool) -> None:
    """Where names do not help, a year is followed by ever finer parts until no row repeats."""
    columns = [
        column
        for column in columns[:8]
        if not words.has_role(column.name, "position", "identity", "flag", "summary")
        and not any(map(str.isdigit, column.name))
    ]
    if not {"year", "date"} & set(parts):
        year = next((column for column in columns[:3] if _is_years(column, is_chosen)), None)
        if year is not None:
            parts["year"] = year
    if {"year", "date"} & set(parts):
        last = max(column.number for column in parts.values())
        for column in (column for column in columns if column.number > last):
            keys = pd.DataFrame({part: found.cells[:5000] for part, found in parts.items()})
            if keys.duplicated().mean() < 0.4 or not (part := _next_part(column, parts)):
                break
            parts[part] = column
    elif "month" in parts:  # merged month cells, and the days beside them
        beside = [column for column in columns if column.number == parts["month"].number + 1]
        if beside and _holds(beside[0], 1, 31) and beside[0].distinct == 31:
            parts.setdefault("day", beside[0])


def _next_part(column: Column, parts: Parts) -> str | None:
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
    return "day of year" if covers(1, 366, 365) and "month" not in parts else None


def _is_years(column: Column, is_chosen: bool) -> bool:
    if not _holds(column, 1500, 2300 if is_chosen else 2100) or column.distinct < 2:
        return False
    steps = np.diff(np.unique(column.loose_numbers))
    return is_chosen or bool(2 * np.count_nonzero(steps == 1) > len(steps))


def _holds(column: Column, low: int, high: int) -> bool:
    """Whether the cells are whole numbers in this range, but for a slip or two."""
    if column.kind is not Kind.NUMBER:
        return False
    values = column.loose_numbers[~np.isnan(column.loose_numbers)]
    fits = (values >= low) & (values <= high) & (values == np.floor(values))
    return bool(fits.sum() > 0.95 * len(fits))


def _month_numbers(column: Column) -> Floats:
    codes, names = pd.factorize(column.texts())
    return np.array([words.month_of(name) for name in names], dtype=np.float64)[codes]


def _dates(parts: Parts, notes: Notes) -> tuple[Times, list[str]]:
    if "day of year" in parts and not {"month", "day"} <= set(parts):
        used = ["year", "day of year"]
    elif "month" in parts and ("day" in parts or "week" not in parts):
        used = [part for part in ("year", "month", "day") if part in parts]
    else:
        used = ["year", "week" if "week" in parts else "quarter"]
    found = np.array([whole_numbers(parts, part) for part in used])
    known = ~np.isnan(found).any(axis=0)
    year, within, *day = np.where(known, found, 1)
    if used[1] == "day of year":
        if within.max() == 365 and calendar.is_leap(year[within == 365]).any():
            notes.add("No year has a day 366, so the days are taken to leave out 29 February.")
            within = within + (calendar.is_leap(year) & (within >= 60))
        dates = calendar.from_day_of_year(year, within)
    elif used[1] == "week":
        dates = calendar.from_week(year, within)
    else:
        month = within if used[1] == "month" else 3 * within - 2
        dates = calendar.compose(year, month, day[0] if day else 1)
    if (wrong := known & np.isnat(dates)).mean() > 0.03:
        raise parts[used[-1]].refuse(int(wrong.argmax()), "makes no date that exists. Correct it.")
    return np.where(known, dates, NO_TIME), used


def _add_hours(dates: Stamps, parts: Parts) -> Stamps:
    hours = whole_numbers(parts, "hour")
    if np.nanmax(hours) >= 100:  # written as HHMM
        hours = hours // 100 + hours % 100 / 60
    elif np.nanmax(hours) > 25:
        raise CurvebreakError(
            f"The hours in {parts['hour']} go up to {np.nanmax(hours):g}. If they number the "
            "intervals of a day, name that column with --position."
        )
    is_ending = bool(np.nanmax(hours) >= 24) and np.nanmin(hours) > 0
    # The 25th hour of the day on which clocks go back must not spill into the next.
    ticks = np.round(np.minimum(hours, 24) * 60) * MINUTE
    for part, unit in (("minute", MINUTE), ("second", SECOND)):
        if part in parts:
            ticks += whole_numbers(parts, part) * unit
    if is_ending and "minute" in parts and np.nanmax(ticks) > DAY:  # minutes within hour 1 to 24
        ticks, is_ending = ticks - HOUR, np.nanmin(ticks) > HOUR
    times = calendar.after(dates.times, np.nan_to_num(ticks))
    return Stamps(np.where(np.isnan(ticks), NO_TIME, times), ending=bool(is_ending))


def _repeats(times: Times) -> bool:
    return len(pd.unique(times.view(np.int64))) < 0.75 * len(times)
