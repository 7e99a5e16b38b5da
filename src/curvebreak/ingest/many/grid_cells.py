"""A series for each cell of a gridded variable, read a block at a time."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.formats import gridded
from curvebreak.ingest.formats.cf_times import is_time, warn_of_lost_bounds
from curvebreak.ingest.formats.cf_values import VERSION, measured
from curvebreak.ingest.formats.cf_variables import described_variable, time_coordinate
from curvebreak.ingest.formats.places import select
from curvebreak.ingest.many.batch import Batch, Unusable, without
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Key, Options, listed_keys

# Files keep a cell's values far apart, so that one cell costs nearly as much to read as many.
_VALUES_AT_ONCE = 1 << 24


def grid_batch(data: Any, ids: tuple[Key, ...], reading: Mapping[str, Any], notes: Notes) -> Batch:
    if len(Options(value=reading.get("value")).each_value(())) > 1:
        raise CurvebreakError("A grid is screened for one variable at a time. Give one --value.")
    variable = described_variable(data, reading.get("value"))
    if not hasattr(data, "dtype"):
        notes.add(f"Values are from the variable {quoted(variable.name)}.")
    variable = select(variable, reading.get("where", {}), notes)
    if (stamps := time_coordinate(variable)) is not None and variable[stamps].ndim == 1:
        variable, stamps = gridded.along_time(variable), None
    if "stamps" not in reading:
        warn_of_lost_bounds(variable, notes)
    times = listed_keys(reading.get("time"), variable.dims)
    times = times or (variable[stamps].dims[-1:] if stamps else ())
    for name in ids:  # a station's id or name stands for its dimension
        if name not in variable.dims and name in variable.coords and variable[name].ndim == 1:
            variable = variable.swap_dims({variable[name].dims[0]: name})
    if unknown := [name for name in (*ids, *times) if name not in variable.dims]:
        raise CurvebreakError(
            f"There is no dimension {quoted(unknown[0])}. Choose from: {listed(variable.dims)}."
        )
    places = list(dict.fromkeys(ids)) or _places(variable, times)
    if len(places) in (0, variable.ndim):
        raise CurvebreakError(
            f"The variable has the dimensions {listed(variable.dims)}, which are not a time and "
            "some places. Name the time with --time or the places with --id; for a single "
            "series, use detect."
        )
    variable = variable.transpose(*places, ...)
    corner = variable.isel(dict.fromkeys(variable.dims[len(places) :], 0), drop=True)
    layout = corner.copy(data=np.zeros(corner.shape, bool)).drop_encoding().compute()
    layout.set_close(None)  # the layout outlives the file
    cells = _Cells(variable, len(places), notes)

    def cells_of(other: Any) -> Any:
        source, name = (data, other) if isinstance(other, str) else (other, None)
        return grid_batch(source, tuple(places), {**reading, "value": name}, Notes()).series

    left = without(reading, "value", "where", "time")
    return Batch(cells, left, tuple(map(str, places)), layout, cells_of)


def _places(variable: Any, times: tuple[Any, ...]) -> list[Any]:
    """Every dimension but time; a lone level or member is no part of a name or of a map."""
    times = times or tuple(
        name
        for name in variable.dims
        if name == "time" or words.part_of(str(name)) or is_time(variable, name)
    )
    others = [name for name in variable.dims if name not in (*times, VERSION)]
    return ([name for name in others if variable.sizes[name] > 1] or others) if times else []


class _Cells(Mapping[Any, Any]):
    """Series by their coordinates along the variable's first ``depth`` dimensions."""

    def __init__(self, variable: Any, depth: int, notes: Notes) -> None:
        lone = [name for name in variable.dims[depth:] if variable.sizes[name] == 1]
        self._variable = variable.squeeze(lone[: variable.ndim - depth - 1])
        self._levels = [_levels(variable[name].values) for name in variable.dims[:depth]]
        self._places = [{level: n for n, level in enumerate(levels)} for levels in self._levels]
        self._steps = _block_shape(variable.shape[:depth], math.prod(variable.shape[depth:]))
        self._window: tuple[slice, ...] = ()
        self._block: Any = None
        self._notes = notes
        self._times = None
        rest = [name for name in self._variable.dims[depth:] if name != VERSION]
        if len(rest) == 1 and variable.size and not gridded.has_360_days(variable):
            first = self._variable.isel(
                {name: 0 for name in self._variable.dims if name not in rest}
            )
            *times, _ = gridded.series_table(first, notes).columns  # convert the calendar only once
            if times and times[0].offsets is None and time_coordinate(first) is None:
                self._times = pd.Index(times[0].cells, name=times[0].name)

    def __len__(self) -> int:
        return math.prod(map(len, self._levels))

    def __iter__(self) -> Iterator[Any]:
        return product(*self._levels) if len(self._levels) > 1 else iter(self._levels[0])

    def __getitem__(self, name: Any) -> Any:
        levels = name if len(self._levels) > 1 else (name,)
        spots = [
            (places[level], step)
            for places, level, step in zip(self._places, levels, self._steps, strict=True)
        ]
        window = tuple(slice(at - at % step, at - at % step + step) for at, step in spots)
        if window != self._window:
            self._window, self._block = (), None  # never hold two blocks
            self._block = measured(self._variable[window].compute(), self._notes)
            self._window = window
        within = tuple(at % step for at, step in spots)
        values = self._block.values[within]
        if pd.isna(values).all():
            return Unusable("The cell has no values.")
        if self._times is None:
            return self._block[within]
        return pd.Series(values, self._times, name=self._variable.name)


def _levels(coordinate: Any) -> list[Any]:
    if coordinate.dtype == np.float32:  # 10.1, and not 10.100000381
        return [float(str(level)) for level in coordinate]
    levels = pd.Index(coordinate).tolist()
    return [part.decode(errors="replace") if isinstance(part, bytes) else part for part in levels]


def _block_shape(sizes: tuple[int, ...], values_each: int) -> list[int]:
    """Whole rows of the grid where they fit, so that cells in order visit each block once."""
    room = _VALUES_AT_ONCE // max(1, values_each)
    return [max(1, room // max(1, math.prod(sizes[axis + 1 :]))) for axis in range(len(sizes))]
