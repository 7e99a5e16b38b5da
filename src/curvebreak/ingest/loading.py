"""The two halves of reading, for callers that work between them: load, then make curves."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.arrays import chunks
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import codes, foreign, limits
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.finishing import finish
from curvebreak.ingest.formats import binary, decoding, frames, gridded, text
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.choosing import draft_of
from curvebreak.ingest.layouts.matrix import arrange
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.sources import open_source
from curvebreak.ingest.table import Table

_LARGE = 1 << 24  # cells, from which on an array is used where it lies if it needs no work


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def load(file: Any, options: Options, notes: Notes) -> Any:
    """What a file holds: a Table, an array, or one variable as a DataArray."""
    source = open_source(file, options.sheet, notes)
    if source.format == "npy":
        return binary.read_npy(source)
    if source.format == "parquet":
        return frames.table_of(binary.read_parquet(source))
    if source.format == "netcdf":
        with binary.open_netcdf(source) as dataset:
            return gridded.choose_variable(dataset, options, notes).load()
    if source.format == "workbook":
        from curvebreak.ingest.formats.workbooks import read_workbook

        return read_workbook(source, options, notes)
    assert isinstance(source.content, bytes)
    content = decoding.decode(source.content, source.name, options.encoding, notes)
    return text.read_text(content, options, notes)


def to_curves(data: Any, options: Options, notes: Notes) -> Curves:
    """Curves from what ``load`` gives, or from a table, a series or an array in memory."""
    data = foreign.familiar(data)
    if isinstance(data, np.ndarray) and data.size > _LARGE and _needs_no_work(data, options):
        return Curves(data, notes=notes.done)
    return finish(_draft(data, options, notes), options, notes)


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


def _from_xarray(data: Any, options: Options, notes: Notes) -> Draft:
    variable = gridded.choose_variable(data, options, notes)
    options = replace(options, where=None)
    if variable.ndim == 1:
        return _from_series(gridded.series_table(variable, notes), options, notes)
    if options.layout is None:
        gridded.require_one_series(variable)
    name, unit = gridded.name_and_unit(variable)
    draft = _from_matrix(*gridded.matrix_parts(variable), options, notes)
    return replace(draft, name=name, unit=unit)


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
