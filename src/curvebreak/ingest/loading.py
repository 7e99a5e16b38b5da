"""The two halves of reading, for callers that work between them: load, then make curves."""

import os
from collections.abc import Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.arrays import chunks
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import codes, foreign, limits
from curvebreak.ingest.cells import words
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.finishing import finish
from curvebreak.ingest.formats import (
    decoding,
    epw,
    frames,
    ghcn,
    gridded,
    json_data,
    matlab,
    nem12,
    r_data,
    text,
)
from curvebreak.ingest.formats.cf_times import with_360_day_labels, with_360_day_limits
from curvebreak.ingest.formats.netcdf import open_netcdf
from curvebreak.ingest.formats.npy import read_npy
from curvebreak.ingest.formats.parquet import read_parquet
from curvebreak.ingest.formats.stata import read_stata
from curvebreak.ingest.formats.workspace import choose_object
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.choosing import draft_of
from curvebreak.ingest.layouts.matrix import arrange
from curvebreak.ingest.notes import Notes, listed
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.sources import Loaded, Source, open_source
from curvebreak.ingest.table import Table
from curvebreak.ingest.times.periods import start_month

_KNOWN_TEXTS = (ghcn, nem12, epw, json_data)
_WORKSPACES = {"R": r_data, "MATLAB": matlab}
_PROBE = 1 << 12
_LARGE = 1 << 24  # cells, from which on an array is used where it lies if it needs no work


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def load(file: Any, options: Options, notes: Notes) -> Any:
    """What a file holds: a Table, an array, or an object that was chosen among several."""
    return load_source(open_source(file, options.sheet, notes), options, notes)


def load_source(source: Source, options: Options, notes: Notes, ids: Sequence[Key] = ()) -> Any:
    """``ids`` are the columns by which the caller will tell series apart."""
    if source.is_chosen and source.format != "workbook":
        options = replace(options, sheet=None)
    if source.format == "npy":
        return read_npy(source)
    if source.format == "parquet":
        frame = read_parquet(source)
        with source.parsing():
            return frames.table_of(frame)
    if source.format == "Stata":
        with source.parsing():
            return frames.table_of(read_stata(source))
    if source.format == "netcdf":
        with open_netcdf(source, notes) as groups, source.parsing():
            chosen = (gridded.choose_variable(groups, x, notes) for x in options.each_value(()))
            return Loaded(tuple(chosen), ("where",))
    if source.format in _WORKSPACES:
        return choose_object(_WORKSPACES[source.format].read_objects(source, notes), options, notes)
    if source.format == "workbook":
        from curvebreak.ingest.formats.workbooks import read_workbook

        return read_workbook(source, options, notes)
    assert isinstance(source.content, bytes)
    content = decoding.decode(source.content, source.name, options.encoding, notes)
    if (known := known_format(content)) is json_data:
        with replace(source, format="JSON").parsing():
            return choose_object(json_data.read_objects(content), options, notes)
    if known:
        return _one_series(known.read(content, options, notes), options, ids)
    return text.read_text(content, options, notes, verbatim=ids)


def known_format(content: bytes) -> ModuleType | None:
    """The reader of a text whose publisher has specified it."""
    return next((form for form in _KNOWN_TEXTS if form.SIGNATURE.match(content[:_PROBE])), None)


def _one_series(table: Table, options: Options, ids: Sequence[Key]) -> Table:
    """A known format's columns of text name its series, so nothing need be guessed of them."""
    settled = {str(key).strip().lower() for key in (*ids, *(options.where or ()))}
    for column in table.columns:
        if column.cells.dtype.kind == "O" and column.name not in settled and column.distinct > 1:
            levels = pd.unique(column.cells).tolist()
            raise CurvebreakError(
                f"The file holds a series for each {column.name}: {listed(levels, 20)}. Choose "
                f"one, as in --where {column.name}={levels[0]}."
            )
    return table


def to_curves(data: Any, options: Options, notes: Notes) -> Curves:
    """Curves from what ``load`` gives, or from a table, a series or an array in memory."""
    data = foreign.familiar(data)
    if isinstance(data, np.ndarray) and data.size > _LARGE and _needs_no_work(data, options):
        return Curves(data, notes=notes.done)
    drafts, has_360_days = [], False
    for part, chosen in _variables(data, options):
        if foreign.is_xarray(part):
            part = gridded.choose_variable(part, chosen, notes)
            has_360_days = gridded.has_360_days(part)
            if has_360_days:
                chosen = with_360_day_limits(chosen, _first_month(chosen) if part.ndim == 1 else 1)
        drafts.append(_draft(part, chosen, notes))
    curves = finish(drafts, options, notes)
    return with_360_day_labels(replace(curves, _original=None)) if has_360_days else curves


def _variables(data: Any, options: Options) -> list[tuple[Any, Options]]:
    """The data and the options for each variable that --value asks for."""
    if isinstance(data, Loaded):
        unused: dict[str, Any] = dict.fromkeys(data.used)
        if len(data.objects) == 1 and "value" not in unused:
            return _variables(data.objects[0], replace(options, **unused))
        unused |= {"value": None, "values": ()}
        return [(part, replace(options, **unused)) for part in data.objects]
    names = getattr(data, "data_vars", None) or getattr(data, "columns", None)
    if isinstance(data, np.ndarray):
        names = data.dtype.names
    elif isinstance(data, Table):
        names = [column.name for column in data.columns]
    if len(asked := options.each_value(() if names is None else names)) > 1 and names is None:
        raise CurvebreakError("The data is one variable, and --value names several. Leave it out.")
    return [(data, each) for each in asked]


def _draft(data: Any, options: Options, notes: Notes) -> Draft:
    if isinstance(data, Table):
        return draft_of(data, options, notes)
    if isinstance(data, pd.DataFrame):
        return draft_of(frames.table_of(data), options, notes)
    if isinstance(data, pd.Series):
        return _from_series(
            frames.table_of(data.to_frame("" if data.name is None else data.name)), options, notes
        )
    if foreign.is_xarray(data):
        return _from_xarray(data, options, notes)
    if isinstance(data, Curves):
        raise CurvebreakError("These are curves already. Pass them on, or read their source again.")
    if foreign.is_functional(data):
        values, grid, labels = foreign.functional_parts(data)
        draft = _from_matrix(values, labels, Axis("number", grid.astype(float)), options, notes)
        return replace(draft, name=getattr(data, "dataset_name", None))
    array = _as_array(data)
    if array.dtype.names:
        return _draft(pd.DataFrame(array), options, notes)
    if array.ndim == 1:
        return _draft(pd.Series(array), options, notes)
    return _from_matrix(array, None, None, options, notes)


def _from_series(table: Table, options: Options, notes: Notes) -> Draft:
    """The last column holds the values, whatever it is called."""
    return draft_of(table, replace(options, value=table.columns[-1].number), notes)


def _from_xarray(variable: Any, options: Options, notes: Notes) -> Draft:
    options = replace(options, where=None)
    if variable.ndim == 1:
        table = gridded.series_table(variable, notes, _first_month(options))
        return _from_series(table, options, notes)
    if options.layout is None:
        gridded.require_one_series(variable)
    name, unit = gridded.name_and_unit(variable)
    draft = _from_matrix(*gridded.matrix_parts(variable), options, notes)
    return replace(draft, name=name, unit=unit)


def _first_month(options: Options) -> int:
    """Where a curve starts, if it is a year. A bare number could also be an hour."""
    is_month = options.period == "year" or words.month_of(str(options.start))
    return start_month(options.start) if is_month else 1


def _from_matrix(
    array: Any, labels: Any, axis: Axis | None, options: Options, notes: Notes
) -> Draft:
    if array.ndim != 2 or not array.size or array.dtype.kind not in "fiub":
        array = Curves(array).values  # which says what is wrong, or makes numbers of objects
    limits.require_cells(array.size, "Filling or transforming the array")
    values = np.ma.filled(np.ma.asarray(array, dtype=np.float64), np.nan)
    if options.layout == "columns" and axis is None:
        values = values.T
    if (infinite := np.isinf(values)).any() and "inf" not in options.missing_texts:
        row, column = np.argwhere(infinite)[0]
        raise CurvebreakError(
            f"The value at row {row}, column {column} (counting from 0) is infinite. Correct it, "
            "or pass --na inf to skip it."
        )
    values = codes.without_codes(np.where(infinite, np.nan, values), options, notes)
    labels = list(range(1, len(values) + 1) if labels is None else labels)
    return arrange(values, labels, axis or Axis.counted(values.shape[1]), options, notes)


def _as_array(data: Any) -> np.ndarray:
    try:
        array: np.ndarray = np.asanyarray(data)
    except ValueError:
        array = Curves(data).values  # which explains that the lengths differ
    return array


def _needs_no_work(array: np.ndarray, options: Options) -> bool:
    if options != Options() or array.ndim != 2 or array.dtype.kind != "f" or np.ma.is_masked(array):
        return False
    extremes = np.array([(array[rows].min(), array[rows].max()) for rows in chunks(*array.shape)])
    return bool(np.isfinite(extremes).all() and not codes.is_code(extremes.astype(float)).any())
