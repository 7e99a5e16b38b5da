"""Join the columns that tell the time into stamps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats
from curvebreak.ingest.advice import Refusal, offer
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column
from curvebreak.ingest.times import calendar, stamps
from curvebreak.ingest.times.calendar import DAY, HOUR, MINUTE, NO_TIME, SECOND, Times
from curvebreak.ingest.times.parts import RANGES, Parts, is_quarters
from curvebreak.ingest.times.stamps import Stamps
from curvebreak.ingest.times.water_years import calendar_years


def join_parts(parts: Parts, options: Options, notes: Notes) -> Stamps:
    if "date" in parts:
        found, used = (
            stamps.read_stamps(_filled_down(parts["date"], "clock" in parts), options, notes),
            ["date"],
        )
    else:
        found, used = _dates(parts, options, notes)
    # A day with one row has no use for a clock, which may be the time of its highest gust.
    days = found.times[:5000][~np.isnat(found.times[:5000])].view(np.int64)
    if {"clock", "hour"} & set(parts) and not (days % DAY).any() and _repeats(found.times):
        if "clock" in parts:
            found, used = stamps.add_clock(found, parts["clock"]), [*used, "clock"]
        else:
            found = _add_hours(found, parts)
            used += [part for part in ("hour", "minute", "second") if part in parts]
    if any({"end", "ending"} & set(words.words_of(parts[part].name)) for part in used):
        found = replace(found, ending=True)
    if parts[used[0]].number:  # an index needs no mention
        notes.add(f"Times are from {' and '.join(str(parts[part]) for part in used)}.")
    return found


def whole_numbers(parts: Parts, part: str) -> Floats:
    """A part's numbers, with NaN where a row has none."""
    column = _filled_down(parts[part], part in ("year", "month"))
    values = _month_numbers(column) if column.kind is Kind.WORD else column.numbers()
    low, high = RANGES[part]
    wrong = (values < low) | (values > high) | (values % 1 > 0)
    if column.kind is Kind.WORD:
        wrong |= np.isnan(values) & ~column.blank
    if wrong.any():
        raise column.refuse(int(wrong.argmax()), f"is not a {part}. Correct it.")
    is_short = words.plain(column.name) == "yy" or {0, 99} <= set(values[:50_000].tolist())
    if part == "year" and is_short and np.nanmax(values) < 100 and not np.isnan(values).any():
        return calendar.full_years(values)
    return values


def _filled_down(column: Column, may_be_merged: bool) -> Column:
    """A merged cell gives its value to the first of its rows only."""
    if may_be_merged and column.blank.mean() > 0.5 and not column.blank[0]:
        rows = np.arange(len(column.cells))
        return replace(column, cells=column.cells[np.maximum.accumulate(rows * ~column.blank)])
    return column


def _month_numbers(column: Column) -> Floats:
    codes, names = pd.factorize(column.texts())
    return np.array([words.month_of(name) for name in names], dtype=np.float64)[codes]


def _dates(parts: Parts, options: Options, notes: Notes) -> tuple[Stamps, list[str]]:
    if "day of year" in parts and not {"month", "day"} <= set(parts):
        used = ["year", "day of year"]
    elif "month" in parts and ("day" in parts or "week" not in parts):
        used = [part for part in ("year", "month", "day") if part in parts]
    else:
        used = ["year", "week" if "week" in parts else "quarter"]
    found = np.array([whole_numbers(parts, part) for part in used])
    known = ~np.isnan(found).any(axis=0)
    year, within, *day = np.where(known, found, 1)
    first_month = 1
    if used[1] == "month":
        year[known], first_month = calendar_years(
            parts["year"], year[known], within[known], options, notes
        )
    if used[1] == "day of year":
        if within.max() == 365 and calendar.is_leap(year[within == 365]).any():
            notes.add("No year has a day 366, so the days are taken to leave out 29 February.")
            within = within + (calendar.is_leap(year) & (within >= 60))
        dates = calendar.from_day_of_year(year, within)
        if "hour" in parts:  # midnight after the last day closes the year
            closes = (within == 366 + calendar.is_leap(year)) & (parts["hour"].loose_numbers == 0)
            dates = np.where(closes, calendar.compose(year + 1, 1, 1), dates)
    elif used[1] == "week":
        dates = calendar.from_week(year, within)
    else:
        month = within if used[1] == "month" else 3 * within - 2
        dates = calendar.compose(year, month, day[0] if day else 1)
    if (wrong := known & np.isnat(dates)).mean() > 0.03:
        raise parts[used[-1]].refuse(int(wrong.argmax()), "makes no date that exists. Correct it.")
    return Stamps(np.where(known, dates, NO_TIME), first_month=first_month), used


def _add_hours(dates: Stamps, parts: Parts) -> Stamps:
    hours = parts["hour"].numbers() if is_quarters(parts["hour"]) else whole_numbers(parts, "hour")
    if np.nanmax(hours) >= 100:  # written as HHMM
        hours = hours // 100 + hours % 100 / 60
    elif np.nanmax(hours) > 25:
        number = parts["hour"].number
        raise Refusal(
            f"The hours in {parts['hour']} go up to {np.nanmax(hours):g}.",
            offer(
                f"If they number the intervals of a day, pass --position {number}.", position=number
            ),
            otherwise="An hour of the day is at most 24.",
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
    return replace(dates, times=np.where(np.isnan(ticks), NO_TIME, times), ending=bool(is_ending))


def _repeats(times: Times) -> bool:
    return len(pd.unique(times.view(np.int64))) < 0.75 * len(times)
