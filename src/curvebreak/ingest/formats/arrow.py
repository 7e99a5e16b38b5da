"""Tables and columns of polars, Arrow and the other libraries that narwhals knows, as pandas'."""

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError


def as_pandas(data: Any) -> "pd.DataFrame | pd.Series[Any]":
    """Column by column, because polars needs pyarrow to convert a whole table."""
    found = _wrapped(data)
    if isinstance(found, nw.Series):
        if not _is_nested(found):
            return _column(found).rename(found.name or None)
        found = found.to_frame()
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    elif found.implementation.is_pyarrow() and found.to_arrow().schema.pandas_metadata:
        return pd.DataFrame(found.to_pandas())  # it came from pandas, and remembers its index
    columns = [found[name] for name in found.columns]
    parts = [_spread(x) if _is_nested(x) else _column(x).to_frame(x.name) for x in columns]
    return pd.concat(parts, axis=1) if parts else pd.DataFrame()


def _is_nested(series: Any) -> bool:
    return bool(series.dtype == nw.Array or series.dtype == nw.List)


def _spread(series: Any) -> pd.DataFrame:
    """A column that holds a curve in each cell, as a column for each point."""
    cells = series.to_list()
    lengths = {len(cell) for cell in cells if cell is not None}
    if len(lengths) != 1 or not series.dtype.inner.is_numeric():
        raise CurvebreakError(
            f"The lists in {series.name!r} are not all numbers, or differ in length. Give one "
            "value a row, with its curve and its position beside it."
        )
    width = lengths.pop()
    rows = np.array([[None] * width if cell is None else cell for cell in cells], dtype=np.float64)
    return pd.DataFrame(rows.reshape(len(cells), -1)).rename(columns=lambda place: place + 1)


def _wrapped(data: Any) -> Any:
    try:
        found = nw.from_native(data, allow_series=True, pass_through=True)
        if isinstance(found, nw.DataFrame | nw.LazyFrame | nw.Series):
            return found
        import pyarrow  # for what only offers Arrow's interface, such as a record batch

        if hasattr(data, "schema"):
            return nw.from_native(pyarrow.table(data))
        return nw.from_native(pyarrow.chunked_array(data), series_only=True)
    except (ImportError, TypeError, ValueError) as error:
        raise CurvebreakError(
            f"Cannot take this {type(data).__name__} ({error}). Convert it to a pandas table."
        ) from None


def _column(series: Any) -> "pd.Series[Any]":
    kind = series.dtype
    if isinstance(kind, nw.Datetime) and kind.time_zone:
        universal = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        return pd.Series(pd.DatetimeIndex(universal, tz="UTC").tz_convert(kind.time_zone))
    if kind == nw.Int128 or kind == nw.UInt128:  # which NumPy lacks
        return pd.Series(series.to_list(), dtype=object)
    if kind == nw.Decimal or kind == nw.Boolean:
        series = series.cast(nw.Float64)
    elif not (kind.is_numeric() or kind == nw.Datetime or kind == nw.Date):
        return pd.Series(series.to_list())
    if kind.is_integer() and series.null_count():  # an id of 18 digits does not fit a float
        return pd.Series(pd.array(series.to_list()))
    return pd.Series(np.asarray(series.to_numpy()))
