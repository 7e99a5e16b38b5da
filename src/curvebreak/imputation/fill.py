"""The entrances, which cut a matrix into pieces small enough to fit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.errors import CurvebreakError
from curvebreak.imputation.departures import Departures
from curvebreak.imputation.fitting import Fit, fit

_WIDEST, _NARROWEST = 400, 24
_FEWEST = 10  # curves; from fewer, spreads and covariances are so rough that they throw values far
_ROUNDS = 50
_MOST_PAIRS = 1e7  # of holes within a row, summed over the rows: each pair takes a number
_MOST_COMPLETE = 1000  # complete curves; those nearest to a hole say enough


def filled(
    values: Floats,
    grid: ArrayLike | None = None,
    *,
    ordered: bool = True,
    times: ArrayLike | None = None,
) -> Floats:
    """A copy with every NaN filled. Each column must have a value.

    Args:
        grid: The columns' positions; evenly spaced by default.
        ordered: False if a column has no more to do with its neighbours than with the others.
        times: The rows' increasing times; evenly spaced by default.
    """
    result = _with_constants(values, values)
    if ordered and len(values) < _FEWEST:
        return _as_amounts(_along_curves(result, grid), values, values)
    for rows, columns, own, found in _fits(values, grid, ordered, times):
        _put(result, rows, columns[own], found.values[:, own])
    return _as_amounts(result, values, values)


def filled_from_past(
    values: Floats, history: int, grid: ArrayLike | None = None, *, ordered: bool = True
) -> Floats:
    """As ``filled``, but each row after the first ``history`` draws only on those and on itself."""
    past = values[:history]
    result = _with_constants(values, past)
    later = np.arange(history, len(values))
    for rows, columns, own, found in _fits(past, grid, ordered, None, everywhere=True):
        _put(result, rows, columns[own], found.values[:, own])
        units = (values[np.ix_(later, columns)] - found.means[-1]) / found.scales
        units = Departures.given(found.departures.covariance, np.isnan(units)).completed(units)
        _put(result, later, columns[own], (found.means[-1] + found.scales * units)[:, own])
    return _as_amounts(result, values, past)


def with_noise(
    values: Floats,
    generator: np.random.Generator,
    grid: ArrayLike | None = None,
    *,
    ordered: bool = True,
) -> Floats:
    """As ``filled``, but with random values that vary as much as measured ones."""
    result = _with_constants(values, values)
    for rows, columns, own, found in _fits(values, grid, ordered, None):
        noisy = found.values + found.scales * found.departures.noise(generator)
        _put(result, rows, columns[own], noisy[:, own])
    return result


def _along_curves(values: Floats, grid: ArrayLike | None) -> Floats:
    """The mean curve plus each curve's interpolated departure from it, refined in turn."""
    missing = np.isnan(values)
    positions = np.asarray(np.arange(values.shape[1]) if grid is None else grid, dtype=np.float64)
    result = np.where(missing, np.nanmean(values, axis=0), values)
    for _ in range(_ROUNDS):
        mean = result.mean(axis=0)
        for row, holes in zip(result, missing, strict=True):
            if not holes.all():
                departures = np.interp(positions[holes], positions[~holes], (row - mean)[~holes])
                row[holes] = mean[holes] + departures
    return np.asarray(result)


def _fits(
    values: Floats,
    grid: ArrayLike | None,
    ordered: bool,
    times: ArrayLike | None,
    everywhere: bool = False,
) -> Iterator[tuple[Integers, Integers, Mask, Fit]]:
    """Rows, columns, which of the columns this piece answers for, and the piece's fit."""
    count, width = values.shape
    positions = np.asarray(np.arange(width) if grid is None else grid, dtype=np.float64)
    clock = np.asarray(np.arange(count) if times is None else times, dtype=np.float64)
    missing, varying = np.isnan(values), np.flatnonzero(~_is_constant(values))
    pairs = np.square(missing.sum(axis=1), dtype=np.float64).sum()
    size = int(np.clip(width * np.sqrt(_MOST_PAIRS / (pairs + 1)), _NARROWEST, _WIDEST))
    for places in np.array_split(np.arange(len(varying)), -(-len(varying) // size) or 1):
        if len(places) and (everywhere or missing[:, varying[places]].any()):
            columns = varying[max(0, places[0] - size // 8) : places[-1] + 1 + size // 8]
            rows = _near_holes(np.asarray(missing[:, columns].any(axis=1)))
            piece = values[np.ix_(rows, columns)]
            found = fit(piece, positions[columns] if ordered else None, clock[rows])
            yield rows, columns, np.isin(columns, varying[places]), found


def _near_holes(has_hole: Mask) -> Integers:
    """The rows with holes, and the complete ones nearest to those or to the end."""
    rows = np.arange(len(has_hole))
    holes = np.r_[-len(rows), rows[has_hole], len(rows)]
    following = np.searchsorted(holes, rows)
    distances = np.minimum(holes[following] - rows, rows - holes[following - 1])
    return np.sort(np.argsort(distances, kind="stable")[: has_hole.sum() + _MOST_COMPLETE])


def _is_constant(values: Floats) -> Mask:
    """Columns such as sunshine at midnight, which say nothing of the others."""
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    if not counts.all():
        raise CurvebreakError(
            f"Column {int(counts.argmin())} (counting from 0) has no value among the "
            f"{len(values):,} curves from which holes are filled. Leave it out, or give more."
        )
    same = np.nanmin(values, axis=0) == np.nanmax(values, axis=0)
    return np.asarray(same & ((counts > 1) | same.all()))


def _with_constants(values: Floats, source: Floats) -> Floats:
    holes = np.isnan(values) & _is_constant(source)
    return np.where(holes, np.nanmax(source, axis=0), values).astype(np.float64, copy=False)


def _put(result: Floats, rows: Integers, columns: Integers, values: Floats) -> None:
    cells = np.ix_(rows, columns)
    result[cells] = np.where(np.isnan(result[cells]), values, result[cells])


def _as_amounts(result: Floats, values: Floats, source: Floats) -> Floats:
    """No negative rain."""
    if np.nanmin(source) >= 0:
        result[np.isnan(values) & (result < 0)] = 0
    return result
