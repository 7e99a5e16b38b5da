"""Choose a variable of an xarray Dataset, and take it as a series or as a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.formats.frames import column_of
from curvebreak.ingest.layouts import axes
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.labels import dates_as_labels
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.suspicions import are_years
from curvebreak.ingest.table import Table
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import MONTH_STARTS, SECOND, Times


def choose_variable(data: Any, options: Options, notes: Notes) -> Any:
    """A DataArray of one or two dimensions."""
    if hasattr(data, "data_vars"):
        data = centred(data, variable_name(data, options.value, notes))
    for name, wanted in (options.where or {}).items():
        data = select(data, name, wanted, notes)
    data = data.squeeze([name for name, size in data.sizes.items() if size == 1][: data.ndim - 1])
    if data.ndim > 2:
        raise _several_series(data, [name for name in data.dims if not is_time(data, name)])
    limits.require_cells(data.size, f"The variable {quoted(data.name)}")
    return data


def require_one_series(variable: Any) -> None:
    """Refuse time by station, whose rows would pass for curves."""
    places = [name for name in variable.dims if words.has_role(str(name), "identity")]
    if places and any(is_time(variable, name) for name in variable.dims):
        raise _several_series(variable, places)


def series_table(variable: Any, notes: Notes) -> Table:
    rows, (dimension,) = np.arange(variable.size), variable.dims
    name, unit = name_and_unit(variable)
    values = replace(column_of(variable.values, name, 1, rows), unit=unit)
    if dimension not in variable.coords:
        return Table((values,))
    times = variable[dimension].values
    if _has_own_calendar(times):
        notes.add(f"The calendar is {times[0].calendar}.")
        times = _as_real_dates(times)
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
        variable[name].values if name in variable.coords else None for name in variable.dims
    )
    if down is None:
        labels = list(range(1, len(variable) + 1))
    elif down.dtype.kind == "M" or _has_own_calendar(down):
        times = down if down.dtype.kind == "M" else _as_real_dates(down)
        labels = dates_as_labels(times.astype("datetime64[us]"))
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


def variable_name(dataset: Any, wanted: object, notes: Notes) -> Any:
    bounds = {part.attrs.get("bounds") for part in dataset.variables.values()}
    names = [
        name
        for name, part in dataset.data_vars.items()
        if part.ndim and part.dtype.kind in "fiu" and name not in bounds
    ]
    if wanted is not None:
        fits = [name for name in names if str(name) == str(wanted)]
        fits = fits or [name for name in names if str(name).casefold() == str(wanted).casefold()]
    else:
        fits = [name for name in names if not words.has_role(str(name), "flag", "identity")]
    if len(fits) != 1:
        problem = (
            f"There is no variable {quoted(wanted)}" if wanted else "No one variable stands out"
        )
        raise CurvebreakError(
            f"{problem}. Choose with --value from: {listed([quoted(name) for name in names], 20)}."
        )
    return fits[0]


def centred(dataset: Any, name: Any) -> Any:
    """The variable, timed mid-way between its bounds: January may be stamped 1 February."""
    variable = dataset[name]
    for dimension in variable.dims:
        bounds = dataset[dimension].attrs.get("bounds")
        if bounds in dataset.variables and is_time(variable, dimension):
            edges = dataset[bounds].values
            if edges.shape == (variable.sizes[dimension], 2) and edges.dtype.kind in "MO":
                middles = edges[:, 0] + (edges[:, 1] - edges[:, 0]) / 2
                variable = variable.assign_coords({dimension: middles})
    return variable


def select(variable: Any, name: str, wanted: object, notes: Notes) -> Any:
    if name not in variable.dims:
        raise CurvebreakError(
            f"There is no dimension {quoted(name)}. Give --where one of: {listed(variable.dims)}."
        )
    levels = variable[name].values
    texts = [label_text(level) for level in levels.tolist()]
    number = numbers.to_number(str(wanted))
    if label_text(wanted) in texts:
        place = texts.index(label_text(wanted))
    elif number is None or (near := _nearest(levels, number, is_longitude(name))) is None:
        raise CurvebreakError(
            f"{name} has nothing at {quoted(wanted)}. Give --where one of: {listed(texts, 10)}."
        )
    else:
        place = near
        is_on_map = is_longitude(name) or name.lower().startswith("lat")
        if not is_on_map and not np.isclose(levels[place], number, atol=0):
            notes.warn(f"{name} has nothing at {quoted(wanted)}. The nearest is {texts[place]}.")
    notes.add(f"Took {name} = {texts[place]}.")
    return variable.isel({name: place})


def _nearest(levels: Any, number: float, is_circular: bool) -> int | None:
    """The place of the cell that holds the number."""
    if levels.dtype.kind not in ("fiu" if is_circular else "f"):
        return None

    def distances(origin: float) -> Floats:
        gaps = levels.astype(np.float64) - origin
        return np.asarray(np.abs((gaps + 180) % 360 - 180 if is_circular else gaps))

    place = int(distances(number).argmin())
    others = np.delete(distances(levels[place]), place)
    reach = 0.6 * others[others > 0].min() if others.any() else 1e-6 * abs(number)
    return place if distances(number)[place] <= reach else None


def is_longitude(name: object) -> bool:
    return str(name).lower() in ("lon", "long", "longitude")


def _several_series(variable: Any, names: list[Any]) -> CurvebreakError:
    example = " ".join(
        f"--where {name}={label_text(variable[name].values.tolist()[0])}" for name in names
    )
    return CurvebreakError(
        f"{quoted(variable.name or 'The array')} has the dimensions {listed(variable.dims)}, so it "
        f"holds many series. Choose one, as in {example}."
    )


def is_time(variable: Any, dimension: Any) -> bool:
    coordinate = variable[dimension].values
    is_year = words.part_of(str(dimension)) == "year"
    return is_year or coordinate.dtype.kind == "M" or _has_own_calendar(coordinate)


def _has_own_calendar(times: Any) -> bool:
    return bool(times.dtype.kind == "O" and times.size and hasattr(times[0], "calendar"))


def _as_real_dates(times: Any) -> Times:
    """Dates of a model's calendar as the real dates that fold in the same way."""
    year, month, day, seconds = np.array(
        [(t.year, t.month, t.day, 3600 * t.hour + 60 * t.minute + t.second) for t in times]
    ).T
    if times[0].calendar == "360_day":
        elapsed = 30 * (month - 1) + day - 1
        if np.median(np.diff(360 * year + elapsed)) >= 30:
            day = np.minimum(day, 28)
        else:  # its days become the first 360 of the year
            month = np.searchsorted(MONTH_STARTS, elapsed, side="right")
            day = elapsed - MONTH_STARTS[month - 1] + 1
    return calendar.after(calendar.compose(year, month, day), seconds * SECOND)
