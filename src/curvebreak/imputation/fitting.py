"""Fit the mean and the holes together, by generalised least squares."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.imputation.departures import Departures, fit_departures
from curvebreak.imputation.surroundings import Surroundings, fit_by_column

_MOST_ROUNDS, _MOST_TERMS = 8, 40
_MOST_ITERATIONS = 200
_ALIKE = 3.0  # neighbours whose noise differs by more are in different units
_FEW = 5  # values, below which a column's own spread means little


@dataclass(frozen=True, eq=False)
class Fit:
    """``values`` have no holes. ``departures`` are from ``means``, in units of ``scales``."""

    values: Floats
    means: Floats
    scales: Floats
    departures: Departures


def fit(values: Floats, grid: Floats | None, times: Floats) -> Fit:
    """Every column must have a value. There is no ``grid`` if the columns have no order."""
    missing = np.isnan(values)
    centres, scales = np.nanmean(values, axis=0), _scales(values, grid)
    units = np.where(missing, 0, values - centres) / scales
    surroundings, means = Surroundings.steady(times), np.zeros_like(units)
    departures = fit_departures(units, missing, grid)
    for _ in range(_MOST_ROUNDS):
        terms = surroundings.terms
        units, means = _settled(units, means, terms, departures, _ties(departures, scales, grid))
        surroundings = surroundings.refined(departures.completed(units - means), departures)
        if not terms.shape[1] < surroundings.terms.shape[1] <= _MOST_TERMS:
            break
        means += fit_by_column(units - means, 1.0 * ~missing, surroundings.terms, 1e-3)
        departures = fit_departures(units - means, missing, grid)
    # Errors in the first, plain means of the columns had passed for roughness.
    departures = fit_departures(units - means, missing, grid)
    ties = _ties(departures, scales, grid)
    lasting = departures.persistence(departures.completed(units - means))
    units, means = _settled(units, means, terms, departures, ties, lasting)
    return Fit(centres + scales * units, centres + scales * means, scales, departures)


def _scales(values: Floats, grid: Floats | None) -> Floats:
    scales = np.nanstd(values, axis=0)
    known = (np.count_nonzero(~np.isnan(values), axis=0) >= _FEW) & (scales > 0)
    if grid is not None and known.any():
        scales = np.interp(grid, grid[known], scales[known])
    return np.where(scales > 0, scales, 1.0)


def _ties(departures: Departures, scales: Floats, grid: Floats | None) -> Floats:
    """A penalty on steps and trends, worth one curve. It settles what no measurement does.

    A column that was not measured on one side of a step takes its neighbours' step, or none.
    """
    width = len(scales)
    if grid is None:
        return np.eye(width)
    noise = scales * np.sqrt(np.diag(departures.covariance))
    linked = np.abs(np.diff(np.log(noise))) < np.log(_ALIKE)
    links = (np.diff(np.diag(scales), axis=0) / np.maximum(scales[1:], scales[:-1])[:, None])[
        linked
    ]
    alone = ~(np.append(linked, False) | np.append(False, linked))
    return np.asarray(links.T @ links + np.diag(np.where(alone, 1.0, 1e-4)))


def _settled(
    units: Floats,
    means: Floats,
    terms: Floats,
    departures: Departures,
    ties: Floats,
    lasting: float = 0.0,
) -> tuple[Floats, Floats]:
    """The holes and the means that make the departures likeliest, starting from these.

    Plain means of the columns would not do. Each rests on other curves, so their errors differ,
    and in smooth curves that difference would stand out wherever the holes are.
    """
    count, missing = len(units), departures.missing
    tied = np.arange(terms.shape[1])[:, None] > 0

    def filtered(rows: Floats) -> Floats:  # by the precision of an AR(1) over time
        if not lasting:
            return rows
        result = (1 + lasting**2) * rows
        result[[0, -1]] = rows[[0, -1]]
        result[1:] -= lasting * rows[:-1]
        result[:-1] -= lasting * rows[1:]
        return result

    # The unknowns are stacked: a row for each curve, then one for each term.
    def slope(stack: Floats) -> Floats:
        pulls = filtered(stack[:count] - terms @ stack[count:]) @ departures.precision
        return np.vstack([pulls * missing, tied * stack[count:] @ ties - terms.T @ pulls])

    inverse = np.linalg.pinv(terms.T @ filtered(terms) + 1e-3 * np.diag(tied[:, 0]))

    def guess(pulls: Floats) -> Floats:
        coefficients = inverse @ pulls[count:] @ departures.covariance
        return np.vstack([departures.solved(pulls[:count]), coefficients])

    begun = np.where(missing, means + departures.completed(units - means), units)
    stack = _minimum(np.vstack([begun, np.linalg.lstsq(terms, means)[0]]), slope, guess)
    return stack[:count], terms @ stack[count:]


def _minimum(
    point: Floats, slope: Callable[[Floats], Floats], guess: Callable[[Floats], Floats]
) -> Floats:
    """Of a quadratic with this slope, by conjugate gradients; ``guess`` is the preconditioner."""
    downhill, direction, previous = -slope(point), np.zeros_like(point), 1.0
    for _ in range(_MOST_ITERATIONS):
        step = guess(downhill)
        if (size := float(np.vdot(downhill, step))) < 1e-8:
            break
        direction, previous = step + size / previous * direction, size
        bend = slope(direction)
        length = size / np.vdot(direction, bend)
        point, downhill = point + length * direction, downhill - length * bend
    return point
