"""DataFrames and xarray objects that are handed straight to an analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.foreign import is_xarray
from curvebreak.ingest.formats import frames, gridded
from curvebreak.ingest.layouts import axes
from curvebreak.ingest.layouts.matrix import as_written, order_keys
from curvebreak.ingest.notes import Notes, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.reading import read
from curvebreak.ingest.times.calendar import DAY


def complete_curves(data: Any) -> Curves:
    """The rows as curves, in their own order and with their own labels. Nothing is filled."""
    notes = Notes()
    if is_xarray(data):
        variable = gridded.choose_variable(data, Options(), notes)
        if variable.ndim != 2:
            return Curves(variable.values)  # which explains the shape that is needed
        values, labels, axis = gridded.matrix_parts(variable)
        name, unit = gridded.name_and_unit(variable)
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
    if len(axis) == 1 and keys is not None and DAY <= np.ptp(keys) < len(keys) * 100 * DAY:
        notes.warn(
            "Each value of the one column was taken as a curve. To cut the series into years, "
            "weeks or days, use curvebreak.fold."
        )
    checked: Any = Curves(values, labels=labels).values
    return replace(as_written(checked, labels, axis, notes), name=name, unit=unit).to_curves(notes)


def _require_complete(frame: pd.DataFrame) -> None:
    if (missing := frame.isna().to_numpy()).any():
        row, column = np.argwhere(missing)[0].tolist()
        raise CurvebreakError(
            f"The value at row {row}, column {column} (counting from 0; index "
            f"{quoted(frame.index[row])}, column {quoted(frame.columns[column])}) is missing "
            "(NaN). Pass the table through curvebreak.read, which fills short gaps and leaves out "
            "curves with long ones."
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
    return index.tolist()
