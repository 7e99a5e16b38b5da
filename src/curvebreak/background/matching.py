"""Match other data to the curves, label by label."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak._labels import YEAR
from curvebreak.arrays import Floats, Integers, Mask, runs_of
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError

_RESOLUTIONS = {"year": 1, "week": 3, "day": 3}  # how many of year, month and day must agree
_FEWEST_SHARED = 10  # labels
_ROUNDING = 1e-8  # of the variance: what six printed digits can leave


def labelled_like(curves: Curves, other: Curves, what: str) -> Curves:
    """The other data with labels of the curves' kind. Where either has none, rows match in order.

    ``what`` names it in messages, as in "The covariate 'wind'".
    """
    if not (_is_bare(curves) or _is_bare(other)):
        return other
    if (
        _is_bare(curves)
        and _is_bare(other)
        and (curves.labels[-1], other.labels[-1])
        != (
            len(curves),
            len(other),
        )
    ):  # reading left some rows out, and the others kept their numbers
        return other
    if (count := other.labels[-1] if _is_bare(other) else len(other)) != len(curves):
        if _is_bare(curves) and curves.labels[-1] == len(other):
            return replace(other, labels=tuple(range(1, len(other) + 1)))
        raise CurvebreakError(
            f"{what} has {count:,} rows and there are {len(curves):,} curves, with no labels to "
            "match them by. Give one row for each curve, or label both, as with a pandas index."
        )
    rows = np.array(other.labels) - 1 if _is_bare(other) else np.arange(len(other))
    return replace(
        other, labels=tuple(curves.labels[row] for row in rows), slots=curves.slots[rows]
    )


def rows_in(other: Curves, curves: Curves, what: str = "The other data") -> Integers:
    """For each curve, the row of the other data with its label, or -1."""
    own, theirs = time_axis(curves), time_axis(other)
    if own.year_days == theirs.year_days and other.labels == curves.labels:
        return np.arange(len(curves))
    rows = _rows_by(_RESOLUTIONS.get(curves.period or ""), other, curves, what)
    if rows.min() >= 0 or curves.period or not (own.step_days and theirs.step_days):
        return rows
    # Two series may stamp one year, month or day differently: at its start, middle or end.
    for resolution, days in enumerate((YEAR, YEAR / 12, 1), 1):
        if np.allclose([own.step_days, theirs.step_days], days, rtol=0.03):
            with suppress(CurvebreakError):  # two rows fall in one of them, so it is no match
                loose = _rows_by(resolution, other, curves, what)
                return loose if np.sum(rows >= 0) < 0.9 * np.sum(loose >= 0) else rows
    return rows


def on_one_line(values: Floats, other: Floats, measured: Mask) -> Mask:
    """For each column, whether the two differ only by a factor, an offset and rounding."""
    counts = np.maximum(measured.sum(axis=0), 1)
    x, y = ((z - (z * measured).sum(axis=0) / counts) * measured for z in (other, values))
    explained, whole = (x * y).sum(axis=0) ** 2, (x * x).sum(axis=0) * (y * y).sum(axis=0)
    return np.asarray(explained > (1 - _ROUNDING) * whole)


def _rows_by(resolution: int | None, other: Curves, curves: Curves, what: str) -> Integers:
    zoned = time_axis(curves).is_zoned and time_axis(other).is_zoned
    keys = _keys(other, resolution, zoned)
    places = {key: row for row, key in enumerate(keys)}
    if len(places) < len(keys):
        twice = next(row for row, key in enumerate(keys) if places[key] != row)
        named = label_text(other.labels[twice])
        if resolution and isinstance(keys[twice], tuple):
            named = "-".join(f"{part:02.0f}" for part in keys[twice])
        raise CurvebreakError(
            f"{what} has several rows for {named}. Give one for each curve, "
            "or cut it into curves with curvebreak.fold."
        )
    return np.array([places.get(key, -1) for key in _keys(curves, resolution, zoned)])


def covered(curves: Curves, kept: Mask, lack: str) -> Curves:
    """These rows, with a word about the others, which ``lack`` something: "no neighbour"."""
    if kept.all():
        return curves
    lost = np.flatnonzero(~kept)
    spans = [
        " to ".join(label_text(curves.labels[row]) for row in sorted({run[0], run[-1]}))
        for run in runs_of(lost)
    ]
    more = f" and {len(spans) - 4:,} more stretches" if len(spans) > 4 else ""
    said = (
        f"Left out {len(lost):,} of {len(curves):,} curves, for which there is {lack}: "
        f"{', '.join(spans[:4])}{more}."
    )
    return replace(
        curves,
        values=curves.values[kept],
        labels=tuple(curves.labels[row] for row in np.flatnonzero(kept)),
        slots=curves.slots[kept],
        observed=curves.observed[kept],
        notes=(*curves.notes, said),
        warnings=(*curves.warnings, said),
    )


def require_overlap(curves: Curves, other: Curves, what: str) -> Integers:
    rows = rows_in(other, curves, what)
    if (shared := int((rows >= 0).sum())) < min(_FEWEST_SHARED, len(curves)):
        raise CurvebreakError(
            f"{what} runs from {_span(other)} and the curves from {_span(curves)}; they share "
            f"{shared} labels. Give data for the same times, cut into the same periods."
        )
    return rows


def on_grid(other: Curves, curves: Curves, what: str) -> Floats | None:
    """The other curves at these curves' positions; None if they are positions of another kind."""
    if other.period and curves.period and other.period != curves.period:
        raise CurvebreakError(
            f"{what} has a curve for each {other.period}, and the data one for each "
            f"{curves.period}. Read both with the same period."
        )
    own, theirs = curves.grid_labels, other.grid_labels
    if own and theirs and own[0] != theirs[0] and sorted(own) == sorted(theirs):
        raise CurvebreakError(
            f"{what} starts its curves at {theirs[0]}, and the data at {own[0]}. Read both with "
            "the same start."
        )
    values = np.asarray(other.values, dtype=np.float64)
    if len(other.grid) == len(curves.grid):
        return values
    if not (other.period and curves.period and other.grid_name == curves.grid_name):
        return None
    places = np.interp(curves.grid, other.grid, np.arange(len(other.grid)))
    below = places.astype(np.int64)
    above = np.minimum(below + 1, len(other.grid) - 1)
    return np.asarray(values[:, below] + (places - below) * (values[:, above] - values[:, below]))


def distinct(names: Sequence[str | None], plain: str) -> list[str]:
    """The names, or numbered ones for those that are missing or repeated."""
    if len(names) == 1:
        return [names[0] or f"the {plain}"]
    return [
        name if name and names.count(name) == 1 else f"{plain} {number}"
        for number, name in enumerate(names, 1)
    ]


def _is_bare(curves: Curves) -> bool:
    """Whether the labels are only the rows' numbers."""
    numbers = curves.slots + 1
    return type(curves.labels[0]) is int and list(curves.labels) == numbers.tolist()


def _keys(curves: Curves, resolution: int | None, zoned: bool) -> list[Any]:
    """What names the same time in two records: the first fields of a date, or the very instant."""
    axis = time_axis(curves)
    if axis.unit == "year" and resolution in (1, 2):
        months = np.floor(12 * axis.times + 0.1).astype(np.int64)  # 1950.08 is February, rounded
        return [(month // 12, month % 12 + 1)[:resolution] for month in months.tolist()]
    if axis.stamps is None:
        return [label_text(label) for label in curves.labels]
    if zoned and not resolution:
        return list(np.rint(axis.times * 864e7).tolist())  # to 10 microseconds, as days are held
    return list(map(tuple, axis.stamps[:, : resolution or 4].tolist()))


def _span(curves: Curves) -> str:
    return f"{label_text(curves.labels[0])} to {label_text(curves.labels[-1])}"
