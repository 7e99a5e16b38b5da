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
        return _column(found).rename(found.name or None)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    elif found.implementation.is_pyarrow() and found.to_arrow().schema.pandas_metadata:
        return pd.DataFrame(found.to_pandas())  # it came from pandas, and remembers its index
    return pd.DataFrame({name: _column(found[name]) for name in found.columns})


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
    if kind == nw.Decimal or kind == nw.Boolean:
        series = series.cast(nw.Float64)
    elif not (kind.is_numeric() or kind == nw.Datetime or kind == nw.Date):
        return pd.Series(series.to_list())
    if kind.is_integer() and series.null_count():  # an id of 18 digits does not fit a float
        return pd.Series(pd.array(series.to_list()))
    return pd.Series(np.asarray(series.to_numpy()))
