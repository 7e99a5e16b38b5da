"""Australian interval meter data, after AEMO's Meter Data File Format Specification NEM12 & NEM13.

A 200 record opens a channel of a connection point (its NMI). Each 300 record holds a day of that
channel, and 400 records give the quality of stretches within that day.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times.calendar import MINUTE, after

# Retailers' downloads often leave out the 100 record.
SIGNATURE = re.compile(rb'(?i)\s*("?100"?,"?NEM12\b|200,\w{10,11},.*\s+300,\d{8},)')
_DAY = 1440
_MARKET_TIME = 600.0  # minutes east of Greenwich, all year
_UNIT = re.compile(r"(?i)([km]?)(w|var|va|v|a)(h?)")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6}  # letter case means nothing here, so m is mega


@dataclass(frozen=True)
class _Day:
    """A 300 record. ``quality`` has a letter for each value, and a later ``update`` wins."""

    line: int
    date: datetime
    unit: str
    values: Floats
    quality: np.ndarray
    update: str


def read(content: bytes, options: Options, notes: Notes) -> Table:
    """A row for each interval, by its start, with the columns nmi and channel for --where."""
    channels: dict[tuple[str, str], dict[datetime, _Day]] = {}
    repeats = []
    for key, day in _days(content):
        days = channels.setdefault(key, {})
        if day.date in days:
            repeats.append(key)
        if day.date not in days or day.update >= days[day.date].update:
            days[day.date] = day
    if not channels:
        raise CurvebreakError("The NEM12 file holds no readings. Ask for the data again.")
    # Choosing here keeps the unit and the notes to the channel that is wanted.
    where = {str(k).lower(): str(v).strip().upper() for k, v in (options.where or {}).items()}
    keys = [k for k in channels if k == (where.get("nmi", k[0]), where.get("channel", k[1]))]
    keys = keys or list(channels)
    notes.add("Read as NEM12 meter data, in market time; each interval is placed by its start.")
    if revised := sum(key in keys for key in repeats):
        notes.add(f"Kept the latest version of {counted(revised, 'day')} sent more than once.")
    series = [[day for _, day in sorted(channels[key].items())] for key in keys]
    _tell_quality(np.concatenate([day.quality for days in series for day in days]), notes)

    times, values, lines = zip(*(_intervals(days, notes) for days in series), strict=True)
    names = np.repeat(np.array(keys, dtype=object), [len(part) for part in values], axis=0)
    units, places = {days[-1].unit for days in series}, np.concatenate(lines)
    unit = (units.pop() or None) if len(units) == 1 else None
    return Table(
        (
            Column(
                "time", 1, np.concatenate(times), places, offsets=np.full(len(places), _MARKET_TIME)
            ),
            Column("nmi", 2, names[:, 0], places),
            Column("channel", 3, names[:, 1], places),
            Column("reading", 4, np.concatenate(values), places, unit=unit),
        )
    )


def _days(content: bytes) -> Iterator[tuple[tuple[str, str], _Day]]:
    """Each day with its NMI and channel. Its quality is complete once the next has been drawn."""
    key, unit, count, day = ("", ""), "", 0, None
    for number, line in enumerate(content.splitlines(), 1):
        kind, *fields = (cell.strip(' "\t\x1a') for cell in line.decode("latin-1").split(","))
        try:
            if kind == "200":
                key, unit, day = (fields[0].upper(), fields[3].upper()), fields[6], None
                count, rest = divmod(_DAY, int(fields[7]))
                if rest or count < 1:
                    raise ValueError
            elif kind == "300":
                yield key, (day := _day(number, fields, unit, count))
            elif kind == "400" and day and 1 <= int(fields[0]) <= int(fields[1]) <= count:
                day.quality[int(fields[0]) - 1 : int(fields[1])] = fields[2][0]
            elif kind not in ("100", "500", "900", "") or (not kind and any(fields)):
                raise ValueError
        except (ValueError, IndexError, ZeroDivisionError):
            expected = f": a date, {count} values and a quality" if kind == "300" and count else ""
            raise CurvebreakError(
                f"The file looks like NEM12, but line {number:,} is damaged or cut off. It is not "
                f"a whole record{expected}. Ask for the data again, or remove that line."
            ) from None


def _day(line: int, fields: list[str], unit: str, count: int) -> _Day:
    quality = fields[count + 1][:1].upper()
    if not count or not quality.isalpha() or len(fields[0]) != 8:
        raise ValueError
    values = np.array([float(cell or "nan") for cell in fields[1 : count + 1]])
    date = datetime.strptime(fields[0], "%Y%m%d")
    update = "".join(fields[count + 4 : count + 5])
    return _Day(line, date, unit, values, np.full(count, quality), update)


def _intervals(days: list[_Day], notes: Notes) -> tuple[np.ndarray, Floats, np.ndarray]:
    """One channel's times, values and lines, in its longest interval and its latest unit."""
    count, unit = math.gcd(*(len(day.values) for day in days)), days[-1].unit
    # Energy adds up over an interval. Power, voltage and current do not.
    verb, combine = ("Summed", np.sum) if unit.lower().endswith("h") else ("Averaged", np.mean)
    if any(len(day.values) > count for day in days):
        notes.add(f"{verb} shorter intervals into the longest, of {_DAY // count} minutes.")
    values = [
        combine(np.where(day.quality == "N", np.nan, day.values).reshape(count, -1), axis=1)
        * _factor(day, unit, notes)
        for day in days
    ]
    dates = np.array([day.date for day in days], dtype="datetime64[us]")
    times = after(dates[:, None], np.arange(count) * (_DAY // count) * MINUTE)
    return times.ravel(), np.concatenate(values), np.repeat([day.line for day in days], count)


def _factor(day: _Day, unit: str, notes: Notes) -> float:
    if day.unit.lower() == unit.lower():
        return 1.0
    own, wanted = _UNIT.fullmatch(day.unit.lower()), _UNIT.fullmatch(unit.lower())
    if not (own and wanted and own.groups()[1:] == wanted.groups()[1:]):
        raise CurvebreakError(
            f"Line {day.line:,} is in {day.unit!r}, and later days of its channel in {unit!r}. "
            "Remove the days in one of them."
        )
    notes.add(f"Converted {day.unit} to {unit}.")
    return _PREFIXES[own[1]] / _PREFIXES[wanted[1]]


def _tell_quality(quality: np.ndarray, notes: Notes) -> None:
    if nulls := int((quality == "N").sum()):
        notes.add(f"Took {counted(nulls, 'value')} marked as null as missing.")
    if guessed := int(np.isin(quality, ("E", "S", "F")).sum()):
        (notes.warn if guessed > len(quality) / 20 else notes.add)(
            f"The provider estimated or substituted {guessed:,} of {len(quality):,} values. They "
            "were kept as if measured."
        )
