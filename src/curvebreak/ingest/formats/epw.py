"""EnergyPlus weather files (.epw), after the data dictionary in EnergyPlus's Auxiliary Programs."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import HOUR, Times

SIGNATURE = re.compile(rb"(?i)\s*LOCATION,.*\s+DESIGN CONDITIONS?,")
_LAST_HEADER = re.compile(rb"(?i)DATA PERIODS, *\d+ *, *([1-9]\d?) *(,|$)")
_FIELDS = {  # by their place in a line: the name, the unit, and from where on a value is missing
    7: ("Dry Bulb Temperature", "°C", 99.9),
    8: ("Dew Point Temperature", "°C", 99.9),
    9: ("Relative Humidity", "%", 999),
    10: ("Atmospheric Station Pressure", "Pa", 999_999),
    11: ("Extraterrestrial Horizontal Radiation", "Wh/m²", 9999),
    12: ("Extraterrestrial Direct Normal Radiation", "Wh/m²", 9999),
    13: ("Horizontal Infrared Radiation Intensity", "Wh/m²", 9999),
    14: ("Global Horizontal Radiation", "Wh/m²", 9999),
    15: ("Direct Normal Radiation", "Wh/m²", 9999),
    16: ("Diffuse Horizontal Radiation", "Wh/m²", 9999),
    17: ("Global Horizontal Illuminance", "lux", 999_900),
    18: ("Direct Normal Illuminance", "lux", 999_900),
    19: ("Diffuse Horizontal Illuminance", "lux", 999_900),
    20: ("Zenith Luminance", "cd/m²", 9999),
    21: ("Wind Direction", "degrees", 999),
    22: ("Wind Speed", "m/s", 999),
    23: ("Total Sky Cover", "tenths", 99),
    24: ("Opaque Sky Cover", "tenths", 99),
    25: ("Visibility", "km", 9999),
    26: ("Ceiling Height", "m", 99_999),
    29: ("Precipitable Water", "mm", 999),
    30: ("Aerosol Optical Depth", None, 0.999),
    31: ("Snow Depth", "cm", 999),
    32: ("Days Since Last Snowfall", None, 99),
    33: ("Albedo", None, 999),
    34: ("Liquid Precipitation Depth", "mm", 999),
    35: ("Liquid Precipitation Quantity", "h", 99),
}
_USUAL, _ZENITH, _CEILING = 7, 20, 26


def read(content: bytes, options: Options, notes: Notes) -> Table:
    """The start of each record's interval, and the fields asked for."""
    all_lines = content.splitlines()
    found = ((n, _LAST_HEADER.match(line)) for n, line in enumerate(all_lines[:20], 1))
    last, periods = next(((n, match) for n, match in found if match), (0, None))
    rows = {n: line.split(b",") for n, line in enumerate(all_lines, 1) if n > last and line.strip()}
    if periods is None or not rows:
        raise _damaged("it has no line DATA PERIODS with records after it")
    lines, width = np.array(list(rows)), max(_USUAL, len(next(iter(rows.values()))))
    if short := [number for number, row in rows.items() if len(row) < min(width, 32)]:
        raise _damaged(f"line {short[0]:,} is too short")

    def field(place: int) -> Column:
        texts = [b"".join(row[place - 1 : place]).decode("latin-1") for row in rows.values()]
        return Column(_FIELDS.get(place, ("",))[0], place, np.array(texts, dtype=object), lines)

    hint = "" if options.value else " For another field, name it with --value."
    notes.add(f"Read as an EnergyPlus weather file; each hour is placed by its start.{hint}")
    times = _times(np.array([field(n).numbers() for n in range(1, 5)]), int(periods[1]), notes)
    if np.isnat(times).any():
        raise _damaged(f"line {lines[np.isnat(times).argmax()]:,} has no real date and hour")
    titles = Table(tuple(Column(f[0], place, lines, lines) for place, f in _FIELDS.items()))
    asked = [titles.find(each.value or _USUAL, "--value") for each in options.each_value(())]
    fields = [_measured(field(title.number), notes) for title in asked]
    offsets = _offsets(content.lstrip().partition(b"\n")[0], len(times), options)
    return Table((Column("time", 1, times, lines, offsets=offsets), *fields))


def _offsets(location: bytes, count: int, options: Options) -> Floats | None:
    """Records are in the standard time of the zone that the first line gives, in hours."""
    hours = numbers.to_number(b"".join(location.rstrip(b", ").split(b",")[-2:-1]).decode("latin-1"))
    if hours is not None and abs(hours) <= 14:
        return np.full(count, 60 * hours)
    if options.timezone:
        raise CurvebreakError("The line LOCATION gives no time zone. Leave out --timezone.")
    return None


def _measured(field: Column, notes: Notes) -> Column:
    _, unit, lowest_missing = _FIELDS[field.number]
    values = field.numbers()
    missing = values >= lowest_missing
    if field.number == _ZENITH:  # a bright sky passes the code
        missing = (values == lowest_missing) | (values >= 99_990)
    if missing.any():
        notes.add(f"Took {counted(int(missing.sum()), 'value')} of {lowest_missing:g} as missing.")
    if field.number == _CEILING and (open_sky := np.isin(values, (77_777, 88_888))).any():
        notes.add(
            f"Left out {counted(int(open_sky.sum()), 'value')} for an unlimited or "
            "cirroform ceiling, which is no height."
        )
        missing |= open_sky
    return replace(field, cells=np.where(missing, np.nan, values), unit=unit, is_specified=True)


def _times(parts: np.ndarray, per_hour: int, notes: Notes) -> Times:
    year, month, day, hour = np.where(np.abs(parts) < 10_000, parts, -1).astype(np.int64)
    is_new_year = (month[:-1] == 12) & (month[1:] == 1)
    if (np.diff(year) != is_new_year).any() and np.count_nonzero(np.diff(month)) < 12:
        turns = np.append(0, np.cumsum(is_new_year))  # it may start in July
        has_leap_day = ((month == 2) & (day == 29)).any()
        nominal = 2000 - int(turns[(month == 2).argmax()]) if has_leap_day else 2001
        notes.warn(
            f"This is a typical year, whose months come from different years. It is dated {nominal}"
            " here, and a change at the turn of a month may be no more than a join."
        )
        year = nominal + turns
    # Writers disagree on the minutes, so records are counted off within their hour.
    within = pd.Series(hour).groupby([year, month, day, hour]).cumcount().to_numpy()
    ticks = (hour - 1) * HOUR + np.minimum(within, per_hour - 1) * (HOUR // per_hour)
    times = calendar.after(calendar.compose(year, month, day), ticks)
    return np.where((hour >= 1) & (hour <= 24), times, calendar.NO_TIME)


def _damaged(cause: str) -> CurvebreakError:
    return CurvebreakError(
        f"The file looks like EnergyPlus weather, but is damaged or cut off ({cause}). "
        "Download it again."
    )
