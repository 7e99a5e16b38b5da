"""Covariates and neighbours in the forms that users hold them, as lists of labelled Curves."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from curvebreak.background.gathering import gathered
from curvebreak.background.matching import distinct, labelled_like
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import foreign
from curvebreak.ingest.unfolding import cut_like

_MOST_COLUMNS = 6  # an array that is wider, or as wide as the curves, holds curves


def listed(curves: Curves, given: object, noun: str) -> list[Curves]:
    """One for each "covariate" or "neighbour", under distinct names."""
    found = [each for item in _items(given, curves) for each in _converted(curves, item, noun)]
    if not found:
        raise CurvebreakError(f"No {noun} was given. Give at least one, or leave the option out.")
    names = distinct([each.name for each in found], noun)
    return [
        labelled_like(curves, each if each.name == name else replace(each, name=name), title(name))
        for each, name in zip(found, names, strict=True)
    ]


def title(name: str | None) -> str:
    """For the start of a message."""
    return f"The data for {name}"


def _items(given: Any, curves: Curves) -> Iterator[tuple[str | None, Any]]:
    if isinstance(given, Mapping) and not foreign.is_xarray(given):
        yield from ((str(name), item) for name, item in given.items())
    elif hasattr(given, "data_vars"):
        yield from ((str(name), given[name]) for name in given.data_vars)
    elif isinstance(given, list | tuple) and not _is_rows(given, len(curves)):
        yield from ((None, item) for item in given)
    else:
        yield None, given


def _is_rows(given: Any, count: int) -> bool:
    """Whether a list is itself the data, and not a list of several."""
    if not given or isinstance(given[0], Curves) or hasattr(given[0], "iloc"):
        return False
    return isinstance(given[0], Real | np.bool_ | None) or len(given) == count


def _converted(curves: Curves, item: tuple[str | None, Any], noun: str) -> list[Curves]:
    name, data = item[0], foreign.familiar(item[1])
    if isinstance(data, str | os.PathLike):
        raise CurvebreakError(
            f"The {noun} {str(data)!r} is a name, not data. Read it first, as with "
            "curvebreak.read(file, value=column)."
        )
    if foreign.is_xarray(data) and data.ndim <= 2:
        data = data.to_pandas()
    if isinstance(data, Curves):
        found = [cut_like(data, curves)]
    elif hasattr(data, "iloc"):
        from curvebreak.background.tables import from_pandas

        found = from_pandas(curves, data, noun)
    else:
        found = _from_array(curves, data, noun)
    if noun == "covariate":
        found = [gathered(part, curves) for each in found for part in _variables(each)]
    return [replace(found[0], name=name)] if name and len(found) == 1 else found


def _from_array(curves: Curves, data: Any, noun: str) -> list[Curves]:
    values = numbers(data, f"A {noun}")
    width, own = (values.shape[1] if values.ndim > 1 else 1), len(curves.grid)
    if values.ndim == 1 and own > 1 and len(values) == len(curves) * own:
        return [with_holes(values.reshape(-1, own))]
    if values.ndim == 3 and values.shape[1:] == curves.values.shape:
        return [with_holes(each) for each in values]
    if values.ndim not in (1, 2) or not values.size:
        raise CurvebreakError(
            f"A {noun} has shape {values.shape}. Give a row for each of the {len(curves):,} "
            "curves, or a list of such arrays."
        )
    if holds_curves(curves, width, noun):
        return [with_holes(values.reshape(len(values), width))]
    return [with_holes(column[:, None]) for column in values.reshape(len(values), width).T]


def holds_curves(curves: Curves, width: int, noun: str) -> bool:
    """Whether so many columns with no names are the points of a curve, or several series."""
    if noun == "neighbour":
        return len(curves.grid) > 1
    return width > _MOST_COLUMNS or width == len(curves.grid) > _MOST_COLUMNS / 2


def numbers(data: Any, what: str) -> Any:
    try:
        if np.asarray(data).dtype.kind in "cmMUS":
            raise TypeError
        values = np.ma.filled(np.ma.asarray(data, dtype=np.float64), np.nan)
    except (TypeError, ValueError):
        raise CurvebreakError(
            f"{what} does not hold plain numbers. Give numbers, with NaN where one is missing; "
            "turn categories into columns of 0 and 1."
        ) from None
    if np.isinf(values).any():
        raise CurvebreakError(f"{what} holds an infinite value. Put NaN in its place.")
    return values


def with_holes(values: Any, labels: Any = None, name: str | None = None) -> Curves:
    """Empty rows are left out. A hole gets its column's mean, moved with the rest of its row."""
    observed = np.isfinite(values)
    if not (rows := np.flatnonzero(observed.any(axis=1))).size:
        raise CurvebreakError(f"{title(name or 'the background')} holds no number. Leave it out.")
    values, observed = values[rows], observed[rows]
    means = np.nansum(values, axis=0) / np.maximum(observed.sum(axis=0), 1)
    filled = np.where(observed, values, means + np.nanmean(values - means, axis=1, keepdims=True))
    labels = rows + 1 if labels is None else [labels[row] for row in rows]
    return Curves(filled, labels=labels, name=name, slots=rows, observed=observed)


def _variables(curves: Curves) -> list[Curves]:
    """Each variable, or each of several columns that have no order, on its own."""
    if curves.variables:
        parts = [(each.name, each.columns, each.offset) for each in curves.variables]
    elif not curves.ordered and len(curves.grid) > 1:
        names = curves.grid_labels or [""] * len(curves.grid)
        parts = [(name, slice(place, place + 1), 0.0) for place, name in enumerate(names)]
    else:
        return [curves]
    return [
        replace(
            curves,
            values=curves.values[:, columns],
            observed=curves.observed[:, columns],
            grid=curves.grid[columns] - offset,
            grid_labels=None,
            variables=(),
            name=name,
        )
        for name, columns, offset in parts
    ]
