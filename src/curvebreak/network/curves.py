"""From stations' curves, on common rows and points, to the network's steps and back."""

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.network.series import wave_at

_SEASONS = 12
_MOST_STEPS = 2400  # beyond these, a curve is cut into fewer seasons
_PASSES = 6


def seasons_of(rows: int, points: int) -> Integers:
    """The season of each point of a curve."""
    seasons = min(points, _SEASONS, max(1, _MOST_STEPS // rows))
    return np.arange(points) * seasons // points


def seasonal_means(stations: Floats, seasons: Integers) -> Floats:
    """(stations, rows, points) as (stations, steps). A season needs most of its points."""
    firsts = np.flatnonzero(np.diff(seasons, prepend=-1))
    counts = np.add.reduceat(~np.isnan(stations), firsts, axis=2, dtype=np.float64)
    sums = np.add.reduceat(np.nan_to_num(stations), firsts, axis=2)
    enough = counts > 0.5 * counts.max(axis=1, keepdims=True)
    return np.asarray(sums / np.where(enough, counts, np.nan)).reshape(len(stations), -1)


def homogeneous_anomalies(stations: Floats, learnt: int) -> tuple[Floats, list[list[int]]]:
    """Each station less its mean curve and its breaks, so that one may stand in for another.

    Only the first ``learnt`` rows are fitted. Also gives the rows nearest to each one's breaks.
    """
    _, rows, points = stations.shape
    anomalies = stations - _mean(stations[:, :learnt], axis=1)
    segments = np.zeros(stations.shape, dtype=np.int64)
    breaks: list[list[int]] = [[] for _ in stations]
    if len(stations) > 2:  # with fewer, nobody can be outvoted
        from curvebreak.network.fit import fit_network  # which needs SciPy

        seasons = seasons_of(learnt, points)
        count = int(seasons[-1]) + 1
        fit = fit_network(seasonal_means(anomalies[:, :learnt], seasons), count)
        steps = np.arange(rows)[:, None] * count + seasons
        waves = wave_at((np.arange(points) + 0.5) / points)
        for s, found in fit.searches.items():
            own = [k for k in range(len(found.steps)) if fit.rival(s, k) is None]
            for k in own:
                segments[s] += steps >= found.steps[k]
                anomalies[s] -= (steps >= found.steps[k]) * (waves @ fit.sizes.jumps[s][k])
            breaks[s] = sorted({min(round(found.steps[k] / count), learnt - 1) for k in own})
    return _aligned(anomalies, segments, learnt), breaks


def _aligned(anomalies: Floats, segments: Integers, learnt: int) -> Floats:
    """Fit the mean curves beside the weather, which differs between unequal spans, and then
    whatever shape a segment has beyond its level and its wave."""
    for _ in range(_PASSES if np.isnan(anomalies[:, :learnt]).any() else 1):
        departures = anomalies[:, :learnt] - _mean(anomalies[:, :learnt], axis=0)
        anomalies = anomalies - _mean(departures, axis=1)
    for _ in range(2):
        for own, numbers in zip(anomalies, segments, strict=True):
            if not numbers.any():
                continue
            departures = own[:learnt] - _mean(anomalies[:, :learnt], axis=0)[0]
            for number in range(numbers.max() + 1):
                shape = _clear_shape(np.where(numbers[:learnt] == number, departures, np.nan))
                own -= (numbers == number) * shape
    return anomalies


def _clear_shape(departures: Floats) -> Floats:
    """Their mean curve less its level, if that is well beyond noise; else zeros."""
    counts, means = np.sum(~np.isnan(departures), axis=0), _mean(departures, axis=0)[0]
    if not (known := counts > 2).any():
        return np.zeros(len(means))
    shape = np.where(known, means - means[known].mean(), 0)
    error = np.sum(_mean((departures - means) ** 2, axis=0)[0, known] / (counts[known] - 1))
    return np.asarray(
        shape * (1 - error / (shape @ shape)) if shape @ shape > 3 * error else 0 * shape
    )


def _mean(values: Floats, axis: int) -> Floats:
    """NaN where there is nothing to average, and no warning."""
    counts = np.sum(~np.isnan(values), axis=axis, keepdims=True)
    return np.asarray(
        np.nansum(values, axis=axis, keepdims=True) / np.where(counts, counts, np.nan)
    )
