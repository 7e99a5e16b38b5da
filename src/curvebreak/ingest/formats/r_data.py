"""R's .rda and .rds files, through rdata, which parses them and evaluates nothing in them."""

import warnings
import zoneinfo
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import optional_library
from curvebreak.ingest import limits
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.sources import Source

Attributes = Mapping[str, Any]
_WITHIN_YEAR = {4: "quarter", 12: "month", 52: "week"}


def read_objects(source: Source, notes: Notes) -> dict[str, Any]:
    rdata = optional_library("rdata", "Reading R's files")
    assert isinstance(source.content, bytes)
    # rdata warns of each class that it does not know, and then gives the plain object.
    with source.parsing(), warnings.catch_warnings(action="ignore"):
        sequences = {
            name: partial(_bounded, expand) if name.startswith(b"compact") else expand
            for name, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
        }
        parsed = rdata.parser.parse_data(source.content, altrep_constructor_dict=sequences)
        _prepare(parsed.object, rdata.parser.RObjectType.NILVALUE)
        encoding = parsed.extra.encoding or "utf-8"
        saved = _plain(rdata.conversion.convert(parsed, _CLASSES, default_encoding=encoding))
    return saved if isinstance(saved, dict) else {"data": saved}


def _bounded(expand: Any, state: Any) -> Any:
    """R stores 1:n as three numbers, however large n is."""
    limits.require_cells(10 * int(state.value[0]), "Expanding a sequence in the file")
    return expand(state)


def _prepare(root: Any, nothing: Any) -> None:
    """Drop functions, and move an xts series' zone from its index, where rdata would lose it."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if names := _attribute(node, b"dimnames"):  # a table's own names for its sides may repeat
            names.value[0].attributes = None
        if node.info.type.name == "CLO":
            node.info, node.attributes = replace(node.info, type=nothing), None
        elif node.info.type.name in ("LIST", "VEC"):
            waiting += node.value
        elif (index := _attribute(node, b"index")) and (
            zone := _attribute(index.value[0], b"tzone")
        ):
            node.attributes = replace(zone, value=(zone.value[0], node.attributes))


def _attribute(node: Any, name: bytes) -> Any:
    """The cell of this name in a node's chain of attributes, or None."""
    cell = node.attributes
    while cell is not None and cell.tag is not None:
        if (cell.tag.referenced_object or cell.tag).value.value == name:
            return cell
        cell = cell.value[1]
    return None


def _plain(data: Any) -> Any:
    """Lists as mappings, arrays with names as pandas', and NaN for NA."""
    if isinstance(data, list):
        data = dict(enumerate(data, 1))
    if isinstance(data, dict):
        return {str(name): _plain(part) for name, part in data.items()}
    if hasattr(data, "dims"):
        names = [_names(data[name].values) if name in data.coords else None for name in data.dims]
        if data.ndim == 1:
            return pd.Series(data.values, names[0])
        return pd.DataFrame(data.values, names[0], names[1]) if data.ndim == 2 else data.values
    if isinstance(data, np.ma.MaskedArray):
        return np.ma.filled(data.astype(np.float64), np.nan)
    return data


def _names(given: Any) -> "pd.Index[Any] | None":
    """Names of rows or columns, unless they only count."""
    if np.ma.is_masked(given):
        return None
    names = [str(name) for name in given]
    return None if names == [str(n) for n in range(1, len(names) + 1)] else pd.Index(names)


def _frame(columns: Any, attributes: Attributes) -> Any:
    """A table; or its parts, if a column is itself a matrix, as spectra often are."""
    parts = _plain(columns)
    if any(getattr(part, "ndim", 0) != 1 for part in parts.values()):
        return parts
    cells = {name: getattr(part, "array", part) for name, part in parts.items()}
    index = attributes["row.names"]
    is_numbered = index.dtype.kind == "i" and not (np.ma.filled(index, 0) >= 1000).all()
    return pd.DataFrame(cells, None if is_numbered else _names(index))


def _numbers(data: Any) -> np.ndarray:
    return np.asarray(_plain(data), dtype=np.float64)


def _factor(codes: Any, attributes: Attributes) -> Any:
    levels = np.array([None, *attributes["levels"]], dtype=object)
    return levels[np.nan_to_num(_numbers(codes)).astype(int)]


def _seconds(seconds: Any, attributes: Attributes) -> Any:
    """Instants, on the clock of their zone. Without one they are in UTC."""
    ticks = np.round(_numbers(seconds), 3) * 1e3
    times = pd.Series(np.where(np.abs(ticks) < 1e14, ticks, np.nan).astype("datetime64[ms]"))
    zone = str(next(iter(attributes.get("tzone", ())), ""))
    if zone not in ("UTC", "GMT") and zone in zoneinfo.available_timezones():
        return times.dt.tz_localize("UTC").dt.tz_convert(zone)
    return times


def _days(days: Any, attributes: Attributes) -> Any:
    return _seconds(_numbers(days) * 86_400, {})


def _months(years: Any, attributes: Attributes) -> Any:
    return pd.Series(np.rint((_numbers(years) - 1970) * 12).astype("datetime64[M]").astype("M8[s]"))


def _long_integers(bits: Any, attributes: Attributes) -> Any:
    integers = _numbers(bits).view(np.int64)
    return pd.Series(pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min))


def _columns(values: Any) -> pd.DataFrame:
    frame = pd.DataFrame(_plain(values)).reset_index(drop=True)
    if isinstance(frame.columns, pd.RangeIndex):
        names = [f"series {n + 1}" for n in frame.columns]
        frame.columns = pd.Index(names if len(names) > 1 else ["value"])
    return frame


def _regular_series(values: Any, attributes: Attributes) -> pd.DataFrame:
    """A ts, whose frequency is the number of values in a cycle."""
    start, _, frequency = attributes["tsp"]
    frame = _columns(values)
    steps, is_dated = np.arange(len(frame)), 1000 <= start <= 2500
    if frequency % 1 or frequency <= 1:
        keys = {"year" if is_dated and frequency <= 1 else "time": start + steps / frequency}
    else:
        cycles, places = np.divmod(round(start * frequency) + steps, int(frequency))
        part = _WITHIN_YEAR.get(frequency) if is_dated else None
        keys = {"year" if is_dated else "cycle": cycles, part or "position": places + 1}
    return pd.concat([pd.DataFrame(keys), frame], axis=1)


def _indexed_series(values: Any, attributes: Attributes) -> pd.DataFrame:
    """A zoo series, or an xts, whose index counts seconds whatever its class."""
    index = attributes["index"]
    if "xts" in attributes["class"] and not isinstance(index, pd.Series):
        index = _seconds(index, {"tzone": attributes.get("tzone", attributes.get(".indexTZ", ()))})
    return _columns(values).set_axis(pd.Index(index, name="time"))


def _functional(parts: Any, attributes: Attributes) -> Any:
    """The curves of the packages fda.usc (a row each) and rainbow (a column each)."""
    parts = _plain(parts)
    if "argvals" in parts:
        return pd.DataFrame(parts["data"]).set_axis(_numbers(parts["argvals"]), axis=1)
    return pd.DataFrame(parts["y"]).T.set_axis(_numbers(parts["x"]), axis=1)


_CLASSES = {
    "data.frame": _frame,
    "factor": _factor,
    **dict.fromkeys(("Date", "yearmonth", "yearweek", "yearquarter"), _days),
    "POSIXct": _seconds,
    "yearmon": _months,
    "yearqtr": _months,
    "integer64": _long_integers,
    "ts": _regular_series,
    "zoo": _indexed_series,
    **dict.fromkeys(("fdata", "fds", "fts", "sfts"), _functional),
}
