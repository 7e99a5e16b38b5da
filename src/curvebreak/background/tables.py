"""Covariates and neighbours that come as a pandas Series or DataFrame."""

import datetime as dt
from dataclasses import replace
from typing import Any

import pandas as pd

from curvebreak.background.given import holds_curves, numbers, title, with_holes
from curvebreak.curves import Curves, label_text
from curvebreak.ingest.cells import words
from curvebreak.ingest.layouts import axes
from curvebreak.ingest.reading import read

_DAYS = {"day": 1, "week": 7, "year": 365}


def from_pandas(curves: Curves, data: Any, noun: str) -> list[Curves]:
    frame = _indexed(data.to_frame(data.name or "") if data.ndim == 1 else data)
    names = [label_text(column) for column in frame.columns]
    values = [
        numbers(frame.iloc[:, place].to_numpy(na_value=float("nan")), title(name or f"a {noun}"))
        for place, name in enumerate(names)
    ]
    labels = None if _is_counter(frame.index, curves) else frame.index.tolist()
    if curves.period and _is_finer(frame.index, curves.period):
        return [
            replace(_folded(curves, pd.Series(column, frame.index)), name=name or None)
            for column, name in zip(values, names, strict=True)
        ]
    named = len(names) < 2 or axes.axis_of(names).kind == "name"
    same_names = tuple(names) == curves.grid_labels
    if same_names or (
        holds_curves(curves, len(names), noun) and (noun == "neighbour" or not named)
    ):
        return [with_holes(pd.DataFrame(values).T.to_numpy(), labels)]
    return [
        with_holes(column[:, None], labels, None if name.isdecimal() else name or None)
        for column, name in zip(values, names, strict=True)
    ]


def _indexed(frame: pd.DataFrame) -> pd.DataFrame:
    """With a column of times as the index, in time order."""
    if isinstance(frame.index, pd.RangeIndex) and frame.shape[1] > 1 and len(frame):
        for name in frame.columns:
            is_dates = isinstance(frame[name].iloc[0], dt.date | pd.Period)
            if is_dates or words.is_only(str(name), "time", "label") or name in ("year", "Year"):
                frame = frame.set_index(name)
                break
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and not index.freqstr.startswith("M"):
        frame = frame.set_axis(index.start_time)
    elif len(index) and isinstance(index[0], dt.date | str):
        try:
            if not (isinstance(index[0], str) and len(index[0]) < len("2020-01-01")):
                frame = frame.set_axis(pd.to_datetime(index, format="ISO8601"))
        except ValueError:  # labels that are no dates are matched as text
            pass
    return frame.sort_index(kind="stable") if frame.index.dtype.kind == "M" else frame


def _is_counter(index: "pd.Index[Any]", curves: Curves) -> bool:
    """Whether this is pandas' own numbering, which says nothing of time."""
    return index.equals(pd.RangeIndex(len(index))) and curves.labels[0] != 0


def _is_finer(index: "pd.Index[Any]", period: str) -> bool:
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    return bool(index.to_series().diff().median() < pd.Timedelta(days=0.75 * _DAYS[period]))


def _folded(curves: Curves, series: "pd.Series[float]") -> Curves:
    """Cut where the curves are cut."""
    first = curves.grid_labels[0].split()[0] if curves.grid_labels else ""
    start: str | int | None = first if first.isalpha() else None
    if curves.period == "day" and curves.grid_name == "hour" and curves.grid[0] >= 1:
        start = int(curves.grid[0])
    return read(series, period=curves.period, start=start)
