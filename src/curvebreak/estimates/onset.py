"""At which measurement a step began, among the few curves around its split.

The curves are laid end to end, and each measured point is tried as the first after the step. The
noise is an autoregression along that series, with a variance for each point of the curve. Real
noise is never just that, so the same step is also planted in the noise of the other curves, and
the interval takes in as much as those plantings need.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.arrays import Floats, Integers, Mask

_ORDER = 3
_PRIOR_ROWS = 4  # that the pooled variance is worth beside a point's own
_FEWEST = 8 * _ORDER  # measurements from which an autoregression is fitted
_GRADUAL = 2.0  # in log likelihood: by how much a ramp must beat every step
_AT_SPLIT, _MOST_ODDS = 0.25, 10  # prior odds on a curve's start: against all its points, and one
_WILD = 4.0  # times the variance that a curve's innovations should have


@dataclass(frozen=True)
class Onset:
    """Points are counted along the curves laid end to end.

    Attributes:
        point: The first one after the step.
        first, last: The earliest and latest that it could be; None beyond the rows searched.
        wild: The searched rows that the step does not explain.
    """

    point: int
    first: int | None
    last: int | None
    wild: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class _Filter:
    """Turns series into innovations of unit variance. ``taps`` has a row for each lag from 0."""

    taps: Floats

    def __call__(self, series: Floats) -> Floats:
        result: Floats = self.taps[0] * series
        for lag, taps in enumerate(self.taps[1:], 1):
            result[..., lag:] += taps[lag:] * series[..., :-lag]
        return result

    def transposed(self, innovations: Floats) -> Floats:
        result: Floats = self.taps[0] * innovations
        for lag, taps in enumerate(self.taps[1:], 1):
            result[..., :-lag] += taps[lag:] * innovations[..., lag:]
        return result

    def step_norms(self, step: Floats) -> Floats:
        """The squared length of the innovations of a step that begins at each point."""
        norms, reached = np.zeros(len(step)), np.zeros(len(step))
        for lag, taps in enumerate(self.taps):
            kept = len(step) - lag
            reached[lag:] += taps[lag:] * step[:kept]
            norms[:kept] += (_tail_sums(reached**2) if lag == _ORDER else reached**2)[lag:]
        return norms


def find_onset(
    values: Floats,
    measured: Mask,
    step: Floats,
    split: int,
    searched: range,
    unsure: range,
    alpha: float,
) -> Onset | None:
    """Search these rows around the split. None if too little was measured.

    All rows but the ``unsure`` give the mean curve and the noise, and should have given the
    ``step``: a curve that helped to fit them would lean to the side on which it was put.
    """
    start, end, (count, width) = searched.start, searched.stop, values.shape
    others, after = measured.copy(), np.arange(count) >= split
    others[unsure] = False
    measured = measured & (others.sum(axis=0) > 1)
    others &= measured
    points = np.flatnonzero(measured)
    row, column = np.divmod(points, width)
    is_other = others[row, column]
    # A few points on either side let the filter settle.
    low, high = np.searchsorted(row, [start, end])
    near = slice(max(0, low - _ORDER), high + _ORDER)
    if is_other.sum() < 2 * _FEWEST or high - low <= _ORDER or not step[column[near]].any():
        return None

    noise = values[row, column] - after[row] * step[column]
    noise -= _means(noise[is_other], column[is_other], width)[column]
    floor = 1e-12 * np.mean(step**2)
    deviations = np.sqrt(_variances(noise[is_other], column[is_other], width) + floor)[column]
    taps, innovations = _autoregression(noise / deviations, points, width, is_other)
    whiten, sizes = _Filter(taps[:, near]), step[column[near]] / deviations[near]
    series = (noise / deviations)[near] + after[row[near]] * sizes
    norms, order = whiten.step_norms(sizes), np.arange(len(sizes))

    def likelihoods(innovations: Floats) -> Floats:
        return _tail_sums(sizes * whiten.transposed(innovations)) - norms / 2

    logs = likelihoods(seen := whiten(series))
    best = int(logs.argmax())
    planted = whiten(sizes * (order >= best))
    alike = np.searchsorted(points[is_other], np.arange(count) * width + column[near][0])
    trials = likelihoods(planted + _stretches(innovations[is_other], np.unique(alike), len(sizes)))
    shortfall = max(
        -math.log(1 - math.sqrt(1 - alpha)) * (1 + 4 / (count - len(unsure))),
        float(np.quantile(trials.max(axis=1) - trials[:, best], 1 - alpha / 2)),
    )
    # The curve in which it begins may be an unusual one, such as a holiday, and then says less.
    shortfall *= max(1, np.mean((seen - planted)[row[near] == row[near][best]] ** 2))
    kept = np.flatnonzero(logs >= logs[best] - shortfall)
    first, last, at_split = kept[0], kept[-1], int(np.searchsorted(row[near], split))
    probabilities = np.cumsum(np.exp(np.maximum(logs - logs[best], -50)))
    point, fitted = int(np.searchsorted(probabilities, probabilities[-1] / 2)), planted
    favour = math.log(min(1 + _AT_SPLIT * width, _MOST_ODDS))
    if at_split < len(logs) and (behind := logs[best] - logs[at_split] - favour) <= shortfall:
        first, last = min(first, at_split), max(last, at_split)
        point = at_split if behind <= 0 else point

    ends, ramps = _ramps(series, sizes)
    ramps = whiten(ramps)
    gains = ramps @ seen - np.sum(ramps**2, axis=1) / 2
    if gains.max() > logs[best] + _GRADUAL:
        (begins, stops), fitted = ends[gains.argmax()], ramps[gains.argmax()]
        first, last, point = min(first, begins), max(last, stops), (begins + stops) // 2
    misfits = _means((seen - fitted) ** 2, row[near], count)
    places = points[near].tolist()
    point = min(max(point, first), last, len(places) - 1)
    return Onset(
        places[point],
        places[first] if first > low - near.start else None,
        places[last] if last < high - near.start else None,
        tuple(each for each in unsure if misfits[each] > _WILD),
    )


def _autoregression(
    noise: Floats, points: Integers, width: int, is_fitted: Mask
) -> tuple[Floats, Floats]:
    """Each point's taps, and its innovation.

    After a hole, or where a curve begins, the values before may say much less than elsewhere.
    """
    lagged = sliding_window_view(np.pad(noise, (_ORDER, 0)), _ORDER + 1)[:, ::-1]
    is_fitted = is_fitted & np.roll(is_fitted, _ORDER)
    follows = (np.diff(points, prepend=-2) == 1) & (points % width > 0)
    taps, variances = np.zeros(lagged.shape), np.ones(len(noise))
    taps[:, 0] = 1
    for kind in (follows, ~follows):
        if len(own := lagged[kind & is_fitted]) >= _FEWEST:
            gram = own.T @ own + 1e-9 * np.eye(_ORDER + 1)
            coefficients = np.append(1, -np.linalg.solve(gram[1:, 1:], gram[1:, 0]))
            pooled = _variances(own @ coefficients, points[kind & is_fitted] % width, width)
            # The coefficients were fitted to these same values.
            pooled *= (len(own) + _ORDER) / (len(own) - _ORDER)
            taps[kind], variances[kind] = coefficients, pooled[points[kind] % width] + 1e-6
    taps /= np.sqrt(variances)[:, None]
    return taps.T, np.einsum("ij,ij->i", taps, lagged)


def _stretches(innovations: Floats, starts: Integers, length: int) -> Floats:
    """Stretches of the innovations, which wrap around, and their mirror images."""
    stretches = innovations[(starts[:, None] + np.arange(length)) % len(innovations)]
    return np.vstack([stretches, -stretches])


def _ramps(series: Floats, sizes: Floats) -> tuple[Integers, Floats]:
    """Straight rises of all lengths, about the best step by least squares; and their ends."""
    middle = np.argmax(_tail_sums(sizes * (series - sizes / 2)))
    lengths = np.geomspace(3, len(series), 10)[:, None]
    starts = middle - 0.5 - lengths * np.array([0.35, 0.5, 0.65])
    ends = np.stack([starts, starts + lengths], axis=-1).reshape(-1, 2)
    shares = np.clip((np.arange(len(series)) - ends[:, :1]) / np.diff(ends), 0, 1)
    return np.clip(np.ceil(ends), 0, len(series) - 1).astype(np.int64), shares * sizes


def _means(values: Floats, groups: Integers, count: int) -> Floats:
    sizes = np.maximum(np.bincount(groups, minlength=count), 1)
    return np.asarray(np.bincount(groups, values, count) / sizes)


def _variances(noise: Floats, columns: Integers, width: int) -> Floats:
    sums = np.bincount(columns, noise**2, width) + _PRIOR_ROWS * np.mean(noise**2)
    return np.asarray(sums / (np.bincount(columns, minlength=width) + _PRIOR_ROWS - 2))


def _tail_sums(values: Floats) -> Floats:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
