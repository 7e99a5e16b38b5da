"""How the points of a curve depart from the mean together, and what that implies for its holes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Mask
from curvebreak.numerics.dependence import pooled_lag_one

_LEAST_VARIANCE = 1e-6  # of a column's whole variance
_LEAST_ROUGHNESS = 1e-5
_REACHES = 8
_MOST_STEPS, _STEP_BUDGET = 5, 200  # wide curves take fewer steps of EM, each being dearer

_Group = tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.floating[Any]]]


@dataclass(frozen=True, eq=False)
class Departures:
    """A covariance across columns, made ready for the holes of each row.

    Attributes:
        groups: For the rows with the same count of holes: those rows, the columns of their
            holes, and the covariance of the holes given the rest of the row.
    """

    missing: Mask
    covariance: Floats
    precision: Floats
    groups: list[_Group]

    @classmethod
    def given(cls, covariance: Floats, missing: Mask) -> "Departures":
        groups: list[_Group] = []
        precision, counts = np.linalg.inv(covariance), missing.sum(axis=1)
        precision = (precision + precision.T) / 2
        for count in np.unique(counts[counts > 0]):
            rows = np.flatnonzero(counts == count)
            columns = np.nonzero(missing[rows])[1].reshape(len(rows), count)
            conditional = np.linalg.inv(precision[columns[:, :, None], columns[:, None, :]])
            groups.append((rows[:, None], columns, conditional))
        return cls(missing, covariance, precision, groups)

    def solved(self, pulls: Floats) -> Floats:
        """The values in the holes that balance these pulls on them; zero elsewhere."""
        result = np.zeros(self.missing.shape)
        for rows, columns, conditional in self.groups:
            result[rows, columns] = (conditional @ pulls[rows, columns][:, :, None])[:, :, 0]
        return result

    def completed(self, residuals: Floats) -> Floats:
        """Each row with the best linear prediction from its other values in its holes."""
        measured = np.where(self.missing, 0, residuals)
        return measured - self.solved(measured @ self.precision)

    def along(self, completed: Floats, direction: Floats) -> tuple[Floats, Floats]:
        """How far each row lies in this direction, and the weight of what it holds to say so."""
        pull = self.precision @ direction
        whole = direction @ pull
        weights = 1 - self.solved(np.broadcast_to(pull, completed.shape)) @ pull / whole
        weights = np.where(weights > 1e-6, weights, 0)
        return completed @ pull / whole / np.where(weights > 0, weights, np.inf), weights

    def persistence(self, completed: Floats) -> float:
        """How much of what its own curve does not explain in a value lasts to the next curve."""
        surprises = completed @ self.precision / np.sqrt(np.diag(self.precision))
        pairs = ~self.missing[1:] & ~self.missing[:-1]
        correlation = pooled_lag_one(surprises, pairs)
        return correlation if correlation * np.sqrt(pairs.sum()) > 2 else 0.0

    def noise(self, generator: np.random.Generator) -> Floats:
        """A draw of what the best predictions leave out."""
        result = np.zeros(self.missing.shape)
        for rows, columns, conditional in self.groups:
            shocks = generator.standard_normal((*columns.shape, 1))
            result[rows, columns] = (np.linalg.cholesky(conditional) @ shocks)[:, :, 0]
        return result

    def total_covariance(self) -> Floats:
        width = len(self.precision)
        total = np.zeros(width * width)
        for _, columns, conditional in self.groups:
            cells = columns[:, :, None] * width + columns[:, None, :]
            total += np.bincount(cells.ravel(), conditional.ravel(), len(total))
        return total.reshape(width, width)


def fit_departures(residuals: Floats, missing: Mask, grid: Floats | None) -> Departures:
    """Start from a simple covariance, and move by EM as far as the count of curves allows."""
    count, width = missing.shape
    simple = _simple_covariance(np.where(missing, 0, residuals), ~missing, grid)
    departures, trust = Departures.given(simple, missing), width * max(1, 4 * width / count)
    for _ in range(min(_MOST_STEPS, _STEP_BUDGET // width + 1) if 1 < width < count else 0):
        completed = departures.completed(residuals)
        scatter = completed.T @ completed + departures.total_covariance()
        departures = Departures.given((scatter + trust * simple) / (count + trust), missing)
    return departures


def _simple_covariance(residuals: Floats, observed: Mask, grid: Floats | None) -> Floats:
    """Correlation that depends only on distance. Without a grid all columns are equally far."""
    squares, counts = (residuals**2).sum(axis=0), observed.sum(axis=0)
    usual = squares.sum() / counts.sum()
    spreads = np.sqrt(np.maximum((squares + usual) / (counts + 1), _LEAST_VARIANCE))
    if len(spreads) == 1:
        return np.diag(spreads**2)
    distances = 1 - np.eye(len(spreads)) if grid is None else np.abs(grid[:, None] - grid)
    distances = distances / distances[distances > 0].min()
    reaches = np.geomspace(0.5, 2 * distances.max(), 0 if grid is None else _REACHES)
    lags, gaps, weights = _variogram(residuals / spreads, observed, distances)
    # The last lag stands for two different curves, which share nothing.
    shapes = np.vstack([1 - np.array(_kernels(lags, reaches)).T, np.ones(2 + 2 * len(reaches))])
    shares = _shares(shapes, np.append(gaps, 1), np.append(weights, weights.sum() + 1))
    shares[0] += _LEAST_ROUGHNESS
    correlations = np.tensordot(shares / shares.sum(), _kernels(distances, reaches), 1)
    return np.asarray(correlations * np.outer(spreads, spreads))


def _kernels(distances: Floats, reaches: Floats) -> list[Floats]:
    """White noise, a common level, and rough and smooth waves of each reach."""
    fading = [(distances / reach, np.exp(-distances / reach)) for reach in reaches]
    smooth = [(1 + scaled) * rough for scaled, rough in fading]
    return [1.0 * (distances == 0), np.ones_like(distances), *(r for _, r in fading), *smooth]


def _variogram(units: Floats, observed: Mask, distances: Floats) -> tuple[Floats, Floats, Floats]:
    """In bands of distance: that distance, one less the correlation, and the curves behind it."""
    seen = observed.astype(np.float64)
    pairs, apart = seen.T @ seen, distances > 0
    bands = np.round(4 * np.log(distances[apart])).astype(np.int64)
    counts, lags, products, squares = (
        np.bincount(bands, each[apart])
        for each in (pairs, pairs * distances, units.T @ units, (units**2).T @ seen)
    )
    used = squares > 0
    gaps = np.maximum(1 - products[used] / squares[used], _LEAST_ROUGHNESS)
    return lags[used] / counts[used], gaps, counts[used] / np.bincount(bands)[used]


def _shares(shapes: Floats, targets: Floats, weights: Floats) -> Floats:
    """The positive mixture of shapes with the least relative error, by multiplicative updates."""
    shares = np.full(shapes.shape[1], 0.5 / shapes.shape[1])
    shares[0] = 0.5
    for _ in range(150):
        fit = shapes @ shares
        shares *= (weights * targets / fit**2) @ shapes / ((weights / fit) @ shapes)
    return shares
