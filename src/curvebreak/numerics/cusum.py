"""Partial sums, and the contrasts between the two sides of a split."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from curvebreak.arrays import Floats, Integers

TIE = 1e-11  # values this close, relatively, differ only by rounding
_LONG_SEGMENTS = 2000
_WORTH_A_KERNEL = 250_000  # values. Reading a file must not wait for Numba.


def partial_sums(scores: Floats) -> Floats:
    """Row k holds the sum of the first k rows."""
    sums = np.empty((len(scores) + 1, scores.shape[1]))
    sums[0] = 0
    if scores.size < _WORTH_A_KERNEL:
        np.cumsum(scores, axis=0, out=sums[1:])
    else:
        from curvebreak.numerics.running_sums import accumulate

        accumulate(np.ascontiguousarray(scores, np.float64), sums)
    return sums


def moving_sums(series: Floats, span: int) -> Floats:
    """The sum of every run of so many rows."""
    sums = partial_sums(series)
    return sums[span:] - sums[:-span]


def block_means(series: Floats, size: int) -> Floats:
    """The mean of every whole block of so many rows."""
    if size == 1:
        return series
    count = len(series) // size
    return np.asarray(np.add.reduceat(series[: count * size], np.arange(count) * size) / size)


def step_gains(series: Floats, weights: Floats | None = None) -> Floats:
    """The squares that a step after each row but the last would explain, in each column.

    Without weights these are the squared ``contrasts`` of the whole record. A weight of zero marks
    a hole. ``Regressors.step_gains`` is the same scan beside regressors.
    """
    weights = np.ones((len(series), 1)) if weights is None else weights
    sums, before = np.cumsum(series * weights, axis=0), np.cumsum(weights, axis=0)
    shares = before[:-1] / before[-1]
    variances = before[:-1] * (1 - shares)
    return np.asarray((sums[:-1] - shares * sums[-1]) ** 2 / np.where(variances, variances, np.inf))


def contrasts(
    sums: Floats,
    start: int | Integers,
    split: Integers,
    end: int | Integers,
    masses: Floats | None = None,
) -> Floats:
    """√N_k Δ_k in the paper: the mean after each split less the mean before, at unit variance.

    If the rows were weighted, ``masses`` are the partial sums of their weights.
    """
    return contrasts_of(lambda rows: np.asarray(sums.take(rows, axis=0)), start, split, end, masses)


def contrasts_of(
    sums_at: Callable[[int | Integers], Floats],
    start: int | Integers,
    split: Integers,
    end: int | Integers,
    masses: Floats | None = None,
) -> Floats:
    """``contrasts``, for partial sums that are worked out only at the rows where they are read."""
    first, at, last = (rows if masses is None else masses[rows] for rows in (start, split, end))
    before, after, middle = (
        np.subtract(at, first)[:, None],
        np.subtract(last, at)[:, None],
        sums_at(split),
    )
    difference = (sums_at(end) - middle) / after - (middle - sums_at(start)) / before
    return np.asarray(difference * np.sqrt(before * after / (before + after)))


@lru_cache(maxsize=4096)
def margin(length: int, trim: float) -> int:
    """⌈trim × length⌉, at least 1, in exact arithmetic: as floats, 0.07 × 100 is above 7."""
    return max(1, math.ceil(Fraction(str(float(trim))) * length))


def trimmed_splits(count: int, trim: float) -> Integers:
    edge = margin(count, trim)
    return np.arange(edge, count - edge + 1)


def first_maximum(path: Floats) -> int:
    """The smallest maximiser, with ties not left to rounding."""
    top = path.max()
    return int(np.argmax(path >= top - TIE * abs(top)))


def residuals(scores: Floats, changes: Sequence[int]) -> Floats:
    """Each row less the mean of its segment."""
    edges = np.array([0, *changes, len(scores)])
    if len(scores) > _LONG_SEGMENTS * len(edges):  # so long that a call for each is the faster
        left = np.empty(scores.shape)
        for rows in map(slice, edges[:-1], edges[1:]):
            np.subtract(scores[rows], scores[rows].mean(axis=0), out=left[rows])
        return left
    lengths = np.diff(edges)
    means = np.add.reduceat(scores, edges[:-1]) / lengths[:, None]
    return np.asarray(scores - np.repeat(means, lengths, axis=0))
