"""NOAA's GHCN-Daily station files (.dly), after section III of the data set's readme.txt.

A line holds a month of one element: the station (11 characters), year (4), month (2) and
element (4), then for each of 31 days a value (5) and its measurement, quality and source flags.
"""

import re

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.notes import Notes, counted, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times import calendar

_KEY = rb"[A-Z]{2}[\w-]{9}\d{4}(?:0[1-9]|1[0-2])[A-Z][A-Z\d]{3}"
_VALUE = rb"(?=[ -]*\d)(?: {4}| {3}[-\d]| {2}[-\d]\d| [-\d]\d\d|[-\d]\d{3})\d"
SIGNATURE = re.compile(rb"\s*" + _KEY + _VALUE + rb"..." + _VALUE)
_LINE = re.compile(_KEY + rb"(?:" + _VALUE + rb"...){31}")
_DAY = np.dtype([("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")])
_RECORD = np.dtype(
    [("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DAY, 31)]
)
_MISSING = -9999
_UNITS = {  # the elements, their unit, and how many of the file's counts make one
    r"T(MAX|MIN|AVG|OBS|AXN)|MDT[NX]|M[NX]PN|S[NX]\d\d|ADPT|AWBT": ("°C", 10),
    r"PRCP|EVAP|MDEV|MDPR|THIC|WES[DF]": ("mm", 10),
    r"AWND|WSF.": ("m/s", 10),
    r"AS[LT]P": ("hPa", 10),
    r"SNOW|SNWD": ("mm", 1),
}


def read(content: bytes, options: Options, notes: Notes) -> Table:
    """A row for each day, and a column for each element, or each that is asked for."""
    records, lines = _records(content)
    elements = records["element"].astype(str)
    if options.value is not None:
        asked = [str(each.value).strip().upper() for each in options.each_value(())]
        wanted = np.isin(elements, asked)
        if unknown := [name for name in asked if name not in elements]:
            raise CurvebreakError(
                f"The file has no element {quoted(unknown[0])}. Choose with --value from: "
                f"{listed(pd.unique(elements).tolist(), 60)}."
            )
        records, lines, elements = records[wanted], lines[wanted], elements[wanted]
    values = records["days"]["value"].astype(np.float64)
    values[values == _MISSING] = np.nan
    notes.add("Read as a GHCN-Daily file.")
    if (failed := (records["days"]["quality"] != b" ") & ~np.isnan(values)).any():
        notes.add(f"Left out {counted(int(failed.sum()), 'value')} that failed NOAA's checks.")
        values[failed] = np.nan
    if (presumed := (records["days"]["measurement"] == b"P") & ~np.isnan(values)).any():
        notes.add(f"Took {counted(int(presumed.sum()), 'value')} only presumed zero as missing.")
        values[presumed] = np.nan

    months, keys = pd.MultiIndex.from_arrays(
        [records["station"].astype(str), records["year"].astype(int), records["month"].astype(int)]
    ).factorize()
    if (repeats := pd.MultiIndex.from_arrays([months, elements]).duplicated()).any():
        raise CurvebreakError(
            f"Line {lines[repeats.argmax()]:,} repeats a month of its element. Remove one of them."
        )
    station, year, month = np.repeat(np.array(keys.tolist(), dtype=object), 31, axis=0).T
    dates = calendar.compose(year, month, np.tile(np.arange(1, 32), len(keys)))
    places = np.repeat(lines[np.unique(months, return_index=True)[1]], 31)
    columns = [Column("date", 1, dates, places)]
    if (station != station[0]).any():
        columns.append(Column("station", 2, station, places))
    for element in pd.unique(elements).tolist():
        unit, counts = next((u for k, u in _UNITS.items() if re.fullmatch(k, element)), (None, 1))
        if counts > 1 and options.value is not None:
            notes.add(f"Converted tenths to {unit}.")
        cells = np.full((len(keys), 31), np.nan)
        cells[months[elements == element]] = values[elements == element] / counts
        number = len(columns) + 1
        columns.append(Column(element, number, cells.ravel(), places, unit=unit, is_specified=True))
    return Table(tuple(columns)).take(~np.isnat(dates))


def _records(content: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The records, and the line of each. An editor may have stripped blank flags from the end."""
    lines = {
        number: line.rstrip().ljust(_RECORD.itemsize)
        for number, line in enumerate(content.splitlines(), 1)
        if line.strip()
    }
    for number, line in lines.items():
        if not _LINE.fullmatch(line):
            raise CurvebreakError(
                f"The file looks like GHCN-Daily, but line {number:,} is damaged or cut off. "
                "Download it again."
            )
    return np.frombuffer(b"".join(lines.values()), _RECORD), np.array(list(lines))
