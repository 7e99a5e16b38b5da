"""Choose a variable of an xarray Dataset, and take it as a series or as a matrix."""

import shlex
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.cells import words
from curvebreak.ingest.formats import cf_times
from curvebreak.ingest.formats.cf_times import has_own_calendar, is_time, real_dates
from curvebreak.ingest.formats.cf_values import VERSION, measured
from curvebreak.ingest.formats.cf_variables import (
    described_variable,
    station_dimensions,
    time_coordinate,
)
from curvebreak.ingest.formats.frames import column_of
from curvebreak.ingest.formats.places import select
from curvebreak.ingest.layouts import axes
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.labels import dates_as_labels
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.suspicions import are_years
from curvebreak.ingest.table import Table


def choose_variable(data: Any, options: Options, notes: Notes) -> Any:
    """A DataArray of one or two dimensions, in memory."""
    data = select(described_variable(data, options.value), options.where or {}, notes)
    data = data.squeeze([name for name, size in data.sizes.items() if size == 1][: data.ndim - 1])
    data = along_time(data)
    dims = [name for name in data.dims if name != VERSION]
    if len(dims) > 2:
        raise _several_series(data, [name for name in dims if not is_time(data, name)])
    limits.require_cells(data.size, f"The variable {quoted(data.name)}")
    if options.stamps is None:
        cf_times.warn_of_lost_bounds(data, notes)
    return measured(data.compute(), notes)


def along_time(variable: Any) -> Any:
    """The variable with time for a dimension, where the file has time(obs)."""
    if (name := time_coordinate(variable)) is None:
        return variable
    *stations, samples = variable[name].dims
    if stations:  # each has times of its own
        raise _several_series(variable, stations)
    if variable.ndim > 1 and samples in variable.coords:
        return variable
    known = ~np.asarray(pd.isna(variable[name].values))
    return (variable if known.all() else variable.isel({samples: known})).swap_dims({samples: name})


def require_one_series(variable: Any) -> None:
    """Refuse time by station, whose rows would pass for curves."""
    places = station_dimensions(variable)
    if places and any(is_time(variable, name) for name in variable.dims):
        raise _several_series(variable, places)


def has_360_days(variable: Any) -> bool:
    return any(
        cf_times.is_within_360_day_months(_coordinate(variable, name)) for name in variable.dims
    )


def series_table(variable: Any, notes: Notes, first_month: int = 1) -> Table:
    rows, (dimension,) = np.arange(variable.size), variable.dims
    name, unit = name_and_unit(variable)
    values = replace(column_of(variable.values, name, 1, rows), unit=unit)
    if dimension not in variable.coords:
        return Table((values,))
    times = _coordinate(variable, dimension)
    if has_own_calendar(times):
        notes.add(f"The calendar is {times[0].calendar}.")
        times = real_dates(times, first_month)
    return Table((column_of(times, dimension, 0, rows), values))


def matrix_parts(variable: Any) -> tuple[Any, list[Any], Axis]:
    """The values, labels and axis, with time running down the rows."""
    if variable.ndim == 1:
        variable = variable.expand_dims("_point", axis=1)
    first, second = variable.dims
    holds_years = second in variable.coords and variable[second].dtype.kind in "fiu"
    holds_years = holds_years and second == "time" and are_years(variable[second].values)
    if (holds_years or is_time(variable, second)) and not is_time(variable, first):
        variable = variable.transpose()
    down, across = (
        _coordinate(variable, name) if name in variable.coords else None for name in variable.dims
    )
    if down is None:
        labels = list(range(1, len(variable) + 1))
    elif has_own_calendar(down):
        labels = dates_as_labels(real_dates(down))
    elif down.dtype.kind == "M":
        labels = dates_as_labels(pd.DatetimeIndex(down).tz_localize(None).to_numpy("M8[us]"))
    else:
        labels = down.tolist()
    title = str(variable.dims[1])
    if across is None:
        return variable.values, labels, Axis.counted(variable.shape[1])
    names = [label_text(position) for position in across.tolist()]
    if across.dtype.kind in "fiu":
        axis = Axis(
            "number", across.astype(np.float64), names, None if words.part_of(title) else title
        )
    else:
        axis = axes.axis_of(names)
    return variable.values, labels, axis


def name_and_unit(variable: Any) -> tuple[str | None, str | None]:
    name, unit = variable.attrs.get("long_name", variable.name), variable.attrs.get("units")
    return None if name is None else str(name), None if unit is None else str(unit)


def _coordinate(variable: Any, name: Any) -> Any:
    """Its values; or, since those would be in UTC, its index if that has a zone."""
    index = variable.indexes.get(name)
    return index if getattr(index, "tz", None) else variable[name].values


def _several_series(variable: Any, names: list[Any]) -> CurvebreakError:
    if not variable.size:
        return CurvebreakError(f"{quoted(variable.name)} holds no values. Download the file again.")
    example = " ".join(
        "--where " + shlex.quote(f"{name}={label_text(variable[name].values.tolist()[0])}")
        for name in names
    )
    others = [
        name
        for name, part in variable.coords.items()
        if name not in variable.dims and part.ndim and set(part.dims) <= set(names)
    ]
    also = f" It also takes {listed(others)}." if others else ""
    return CurvebreakError(
        f"{quoted(variable.name or 'The array')} has the dimensions {listed(variable.dims)}, so it "
        f"holds many series. Choose one, as in {example}.{also}"
    )
