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
from curvebreak.ingest.many.batch import Batch, Unusable, without
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Key, listed_keys

# Files keep a cell's values far apart, so that one cell costs nearly as much to read as many.
_VALUES_AT_ONCE = 1 << 24


def grid_batch(data: Any, ids: tuple[Key, ...], reading: Mapping[str, Any], notes: Notes) -> Batch:
    variable = data
    if hasattr(data, "data_vars"):
        variable = gridded.centred(data, gridded.variable_name(data, reading.get("value"), notes))
        notes.add(f"Values are from the variable {quoted(variable.name)}.")
    for name, wanted in reading.get("where", {}).items():
        variable = gridded.select(variable, name, wanted, notes)
    times = listed_keys(reading.get("time"), variable.dims)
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
    return Batch(cells, without(reading, "value", "where", "time"), tuple(map(str, places)), layout)


def _places(variable: Any, times: tuple[Any, ...]) -> list[Any]:
    """Every dimension but time; a lone level or member is no part of a name or of a map."""
    times = times or tuple(
        name
        for name in variable.dims
        if name == "time" or words.part_of(str(name)) or gridded.is_time(variable, name)
    )
    others = [name for name in variable.dims if name not in times]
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
        self._times = None
        if self._variable.ndim == depth + 1 and variable.size:  # convert the calendar only once
            *times, _ = gridded.series_table(self._variable[(0,) * depth], notes).columns
            self._times = pd.Index(times[0].cells, name=times[0].name) if times else None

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
            self._window, self._block = window, self._variable[window].compute()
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
