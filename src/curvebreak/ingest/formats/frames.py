"""A pandas DataFrame as a table."""

import datetime as dt
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.numbers import EXACT
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times.calendar import clock_text


def table_of(frame: pd.DataFrame) -> Table:
    if frame.empty:
        raise CurvebreakError(f"The table has shape {frame.shape}. Give one with rows of data.")
    index = frame.index
    is_counter = index.name is None and index.equals(pd.RangeIndex(len(index)))
    levels = [] if is_counter else [index.get_level_values(n) for n in range(index.nlevels)]
    rows = np.arange(len(frame))
    columns = [column_of(level, level.name, 0, rows) for level in levels]
    for place, (name, cells) in enumerate(frame.items(), 1):
        columns.append(column_of(cells, name, place, rows))
    return Table(tuple(columns))


def title_of(name: Any) -> str:
    """A column's name as a file would have it."""
    name = name[-1] if isinstance(name, tuple) else name
    if isinstance(name, dt.timedelta) and dt.timedelta() <= name <= dt.timedelta(days=1):
        return clock_text(name.total_seconds() / 3600)
    return "" if name is None else label_text(name).strip()


def column_of(given: Any, name: Any, number: int, rows: Any) -> Column:
    """A column from a pandas Series or Index, or from an array."""
    title = title_of(name)
    series: Any = pd.Series(given)
    offsets = None
    if zone := getattr(getattr(series.dtype, "pyarrow_dtype", None), "tz", None):
        series = series.astype(pd.DatetimeTZDtype("us", zone))
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.to_timestamp()
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        local = series.dt.tz_localize(None)
        offsets = ((local - series.dt.tz_convert(None)) / pd.Timedelta(minutes=1)).to_numpy()
        series = local
    if series.dtype.kind == "c":
        raise CurvebreakError("The values are complex. Pass their real part or their magnitude.")
    if series.dtype.kind == "M":
        cells = series.to_numpy("datetime64[us]")
    elif series.dtype.kind in "fb" or (series.dtype.kind in "iu" and _fits_floats(series)):
        cells = series.to_numpy(np.float64, na_value=np.nan)
    else:
        try:
            codes, distinct = pd.factorize(series)
        except (TypeError, NotImplementedError):
            raise CurvebreakError(
                f"The column {title!r} holds lists or records. Give each of their parts a column."
            ) from None
        cells = np.array([*map(_plain, distinct), np.nan], dtype=object)[codes]
    return Column(title, number, cells, rows, "row", words.split_unit(title)[1], offsets=offsets)


def _fits_floats(integers: "pd.Series[int]") -> bool:
    return not ((integers >= EXACT) | (integers <= -EXACT)).any()


def _plain(cell: Any) -> str | float:
    if isinstance(cell, Integral) and abs(int(cell)) >= EXACT:
        return str(cell)
    return float(cell) if isinstance(cell, Real) else label_text(cell).strip() or np.nan
