"""Series, DataFrames and xarray objects that are handed straight to an analysis."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.foreign import is_frame, is_series, is_xarray
from curvebreak.ingest.formats import frames, gridded
from curvebreak.ingest.formats.cf_times import with_360_day_labels
from curvebreak.ingest.layouts import axes
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.labels import numbers_as_labels
from curvebreak.ingest.layouts.matrix import as_written
from curvebreak.ingest.layouts.order import order_keys, time_keys
from curvebreak.ingest.notes import Notes, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.plain_series import cycle_advice, stamped_cycle
from curvebreak.ingest.reading import read


def complete_curves(data: Any) -> Curves:
    """The rows as curves, in their own order and with their own labels. Nothing is filled."""
    notes = Notes()
    if is_xarray(data):
        variable = gridded.choose_variable(data, Options(), notes)
        if variable.ndim == 0:
            return Curves(variable.values)  # which explains the shape that is needed
        values, labels, axis = gridded.matrix_parts(variable)
        name, unit = gridded.name_and_unit(variable)
    elif is_series(data):
        _require_complete(data.to_frame())
        values, labels, axis = data.to_numpy()[:, None], _labels(data.index), Axis.counted(1)
        name, unit = words.split_unit(frames.title_of(data.name))
    else:
        _require_complete(data)
        names = [frames.title_of(column) for column in data.columns]
        axis = axes.axis_of(names)
        if axis.kind == "name" and _has_other_columns(data, names):
            return read(data)
        values, labels, name, unit = data.to_numpy(), _labels(data.index), None, None
    keys = order_keys(labels)
    if keys is not None and (np.diff(keys) < 0).any():
        notes.warn("The rows are not in time order, and were taken in the order given.")
    if keys is None and (axis.is_years or axis.kind == "date"):
        notes.warn(
            "Each row was taken as a curve, although the columns are headed by years or dates. If "
            "each column is a curve, transpose the table."
        )
    checked: Any = Curves(values, labels=labels).values
    if len(axis) == 1:
        _advise_folding(checked[:, 0], labels, is_frame(data), notes)
    draft = as_written(checked, labels, axis, notes)
    curves = replace(draft, name=name or None, unit=unit).to_curves(notes)
    is_360_days = is_xarray(data) and gridded.has_360_days(variable)
    return with_360_day_labels(curves) if is_360_days else curves


def _advise_folding(values: Any, labels: list[Any], is_meant: bool, notes: Notes) -> None:
    """A table of one column ``is_meant`` to have a curve a row. A series may await folding."""
    starts = [label.start_time if isinstance(label, pd.Period) else label for label in labels]
    ticks = time_keys(starts) if isinstance(starts[0], dt.date) else None
    if ticks is None:
        for advice in cycle_advice(values):
            notes.warn(advice)
    elif period := stamped_cycle(values, ticks.view("datetime64[us]")):
        advice = (
            f"The series goes through a cycle each {period}, which a test of single values takes "
            f"for noise or for changes. Cut it into a curve for each {period} with curvebreak.fold"
        )
        if not is_meant:
            raise CurvebreakError(f"{advice}, or pass it as a table of one column to test it so.")
        notes.warn(f"{advice}.")


def _require_complete(frame: pd.DataFrame) -> None:
    if (missing := frame.isna().to_numpy()).any():
        row, column = np.argwhere(missing)[0].tolist()
        raise CurvebreakError(
            f"The value at row {row}, column {column} (counting from 0; index "
            f"{quoted(frame.index[row])}, column {quoted(frame.columns[column])}) is missing "
            "(NaN). Pass the table through curvebreak.read, which fills short gaps and leaves out "
            'curves with long ones, or with gaps="keep" keeps every curve.'
        )


def _has_other_columns(frame: pd.DataFrame, names: Sequence[str]) -> bool:
    """Whether some columns are labels, times or summaries, which must not become points."""
    found = axes.find_axis(names)
    if found and len(found[1]) >= max(3, len(names) / 2):
        return True
    if any(dtype.kind == "M" for dtype in frame.dtypes):
        return True
    return any(
        words.part_of(name) or words.is_only(name, "time", "label", "identity", "position")
        for name in names
        if not any(map(str.isdigit, name))
    )


def _labels(index: "pd.Index[Any]") -> list[Any]:
    if isinstance(index, pd.MultiIndex):
        return [" ".join(map(label_text, key)) for key in index]
    return numbers_as_labels(index.to_numpy()) if index.dtype == np.float64 else index.tolist()
