"""Which stations tell of a station's weather, and how much each."""

from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics.robust import median_size

FEWEST_STEPS = 8
LEAST_CORRELATION = 0.4
_NEAREST, _MOST = 10, 24
_ENOUGH = 4  # neighbours at a step; where the nearest are fewer, further ones are taken
_EVEN = 0.3  # the share of the weight that goes by closeness alone
_FENCE = 4.0  # deviations
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class Neighbours:
    """
    Attributes:
        stations: Their rows in the network, the best correlated first.
        weights: Positive, and summing to one.
        covariance: Of their differences from the station.
    """

    stations: Integers
    correlations: Floats
    weights: Floats
    covariance: Floats

    def shares(self, values: Floats) -> Floats:
        """The weights at each step, shared among those that are present: (neighbours, steps)."""
        present = self.weights[:, None] * ~np.isnan(values[self.stations])
        return np.asarray(present / np.maximum(present.sum(axis=0), 1e-300))

    def difference(self, values: Floats, station: int) -> tuple[Floats, Floats]:
        """The station less its neighbours, and the variance that this should have at each step."""
        shares = self.shares(values)
        weather = np.einsum("jt,jt->t", shares, np.nan_to_num(values[self.stations]))
        variance = np.einsum("jt,jt->t", shares, self.covariance @ shares)
        covered = shares.any(axis=0)
        return np.where(covered, values[station] - weather, np.nan), np.where(covered, variance, 1)


def choose_neighbours(anomalies: Floats) -> list[Neighbours]:
    """By the correlation of first differences, which breaks hardly touch."""
    steps = _clipped(np.diff(anomalies, axis=1))
    seen, present = (~np.isnan(steps)).astype(np.float64), ~np.isnan(anomalies)
    filled = np.nan_to_num(steps)
    squares, chosen = filled**2, []
    for first in range(0, len(steps), _BLOCK):
        rows = slice(first, first + _BLOCK)
        spreads = np.sqrt((squares[rows] @ seen.T) * (seen[rows] @ squares.T))
        correlations = filled[rows] @ filled.T / np.maximum(spreads, 1e-300)
        useful = _beyond_chance(correlations, seen[rows] @ seen.T)
        for station, (own, among) in enumerate(zip(correlations, useful, strict=True), first):
            ranked = np.flatnonzero(among)[np.argsort(-own[among], kind="stable")]
            # A copy would vouch for its original's every break, or have two votes against a third.
            pairs = zip([station, *ranked], ranked, strict=False)
            others = (
                b for a, b in pairs if abs(own[a] - own[b]) > 1e-9 or not _same(anomalies[[a, b]])
            )
            stations = _covering(np.fromiter(others, np.int64), present, station)
            chosen.append(_weighed(stations, own[stations], steps[[station, *stations]]))
    return chosen


def _clipped(steps: Floats) -> Floats:
    """Each row kept within a few of its own deviations, so outliers and breaks count little."""
    limits = _FENCE * np.array([deviation(row) for row in steps])[:, None]
    return np.clip(steps, -limits, limits)


def deviation(values: Floats) -> float:
    """The root mean square, in which a few wild values count for little."""
    sizes = np.abs(values[~np.isnan(values)])
    if not sizes.any():
        return 0.0
    fence = _FENCE * 1.4826 * median_size(sizes)
    return float(np.sqrt(np.mean(np.minimum(sizes, fence) ** 2)))


def disagreement(steps: Floats) -> Floats:
    """The covariance of the other rows' differences from the first row."""
    seen = (~np.isnan(steps)).astype(np.float64)
    steps = np.nan_to_num(steps)
    counts, squares = seen @ seen.T, steps**2 @ seen.T
    distances = (squares + squares.T - 2 * steps @ steps.T) / np.maximum(counts, 1)
    own = distances[0, 1:]
    # Two that never overlap are taken to differ as much as each does from the first.
    distances = np.where(
        counts[1:, 1:] >= FEWEST_STEPS, distances[1:, 1:], (own + own[:, None]) / 2
    )
    variances, axes = np.linalg.eigh((own + own[:, None] - distances) / 2)
    covariance = axes * np.maximum(variances, 0) @ axes.T
    ridge = 0.02 + len(own) / np.maximum(counts[0, 1:], 1)
    return np.asarray(covariance + np.diag(ridge * own + 1e-12 * np.mean(steps**2)))


def least_variance(covariance: Floats, present: Floats) -> Floats:
    """Weights that are not negative, sum to one, and leave the least variance."""
    used, weights = np.flatnonzero(present), np.zeros(len(present))
    while used.size:
        solved = np.linalg.solve(covariance[np.ix_(used, used)], np.ones(len(used)))
        if solved.min() >= 0:
            weights[used] = solved / solved.sum()
            break
        used = np.delete(used, solved.argmin())
    return weights


def _beyond_chance(correlations: Floats, counts: Floats) -> Floats:
    # Fisher's z; differencing raises its variance by half.
    z = np.arctanh(np.clip(correlations, 0, 1 - 1e-12)) * np.sqrt(np.maximum(counts - 3, 0) / 1.5)
    return np.asarray((correlations >= LEAST_CORRELATION) & (counts >= FEWEST_STEPS) & (z > 3))


def _same(pair: Floats) -> bool:
    steps = np.diff(pair[0] - pair[1])
    return not np.any(np.abs(steps) > 1e-9 * np.nanmax(np.abs(pair)))


def _covering(ranked: Integers, present: Floats, station: int) -> Integers:
    chosen = list(ranked[:_NEAREST])
    counts = present[chosen].sum(axis=0)
    for other in ranked[_NEAREST:]:
        lacking = present[station] & (counts < _ENOUGH)
        if len(chosen) == _MOST or not lacking.any():
            break
        if np.count_nonzero(lacking & present[other]) >= FEWEST_STEPS:
            chosen.append(other)
            counts += present[other]
    return np.array(chosen, dtype=np.int64)


def _weighed(stations: Integers, correlations: Floats, steps: Floats) -> Neighbours:
    if not stations.size:
        return Neighbours(stations, correlations, np.empty(0), np.empty((0, 0)))
    covariance = disagreement(steps) / 2
    # The best weights for the weather lean on few stations, and so on those stations' slow faults.
    closeness = 1 / np.diag(covariance)
    best = least_variance(covariance, np.ones(len(stations)))
    weights = (1 - _EVEN) * best + _EVEN * closeness / closeness.sum()
    return Neighbours(stations, correlations, weights, covariance)
