"""Find curves that lie far from their neighbours, alone or in a run too short to be a segment."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics.covariance import positive_part

_FENCE = 6.0  # times the gap from the median distance to the 90% one
_LONGEST_RUN = 4
_SIDE = 6  # half of the steps, before or after a row, that give the noise there


def wild_rows(scores: Floats, min_size: int = _LONGEST_RUN + 1) -> tuple[int, ...]:
    """Rows that jump far from a running median, which follows steps but not short runs."""
    count, width = scores.shape
    run = max(1, min(min_size - 1, _LONGEST_RUN))
    # A row that is itself the median departs from it by zero, so the scale comes from the steps.
    steps = np.diff(scores, axis=0) / np.sqrt(2)
    lengths = (steps**2).sum(axis=1)
    shrinkage = np.minimum(lengths, _quantile(lengths, 0.9)) / (lengths + 1e-300)
    variances, axes = positive_part(steps.T @ (steps * shrinkage[:, None]) / count)
    if not variances.any():
        # With no noise to measure by, whatever strays is wild.
        departures = np.abs(scores - _running_median(scores, np.arange(count), run)).max(axis=1)
        return _isolated(np.flatnonzero(departures > 1e-9 * np.abs(scores).max()), run)

    # The fine ridge sees strays in quiet directions, but only a long record knows which those are.
    ridges = np.array([0.001 if count >= 8 * width else 4 / count, 1.0])
    precisions = 1 / (variances[:, None] + ridges * variances.sum())
    jumps = np.sqrt((steps @ axes) ** 2 @ precisions)
    median, high = _quantile(jumps, 0.5), _quantile(jumps, 0.9)
    fence = np.maximum(median + _FENCE * (high - median), 2 * high) * (1 + 5 / count)
    sudden = np.flatnonzero((jumps * np.sqrt(2) > fence).any(axis=1))
    rows = np.unique(np.clip(sudden[:, None] + np.arange(1 - run, run + 1), 0, count - 1))
    departures = (scores[rows] - _running_median(scores, rows, run)) @ axes
    # A stretch of noisier curves is not a string of outliers.
    local = np.maximum(*(_running_median(jumps, rows + way * _SIDE, _SIDE) for way in (-1, 1)))
    fences = fence * np.maximum(1, local / (1.5 * median + 1e-6 * high))
    return _isolated(rows[(departures**2 @ precisions > fences**2).any(axis=1)], run)


def without(scores: Floats, rows: Sequence[int]) -> Floats:
    """The scores with the median of the ordinary neighbours in place of each of these rows."""
    if not rows:
        return scores
    ordinary = np.delete(np.arange(len(scores)), rows)
    nearest = np.minimum(np.searchsorted(ordinary, list(rows)), len(ordinary) - 1)
    tamed = scores.copy()
    # A longer run needs a steadier median, or it becomes a plateau of noise.
    side = 2 * int(np.bincount(nearest).max()) + 1
    tamed[list(rows)] = _running_median(scores[ordinary], nearest, side)
    tamed -= tamed[0].copy()  # exact zeros, if nothing else varies
    return np.asarray(tamed - tamed.mean(axis=0))


def _isolated(rows: Integers, run: int) -> tuple[int, ...]:
    """Leave out clusters large enough to be a segment."""
    clusters = np.split(rows, np.flatnonzero(np.diff(rows) > 2) + 1)
    return tuple(int(row) for cluster in clusters if len(cluster) <= run for row in cluster)


def _quantile(values: Floats, share: float) -> Floats:
    # Never one of the two largest: those are the steps to and from a single wild curve.
    return np.asarray(np.sort(values, axis=0)[min(int(share * len(values)), len(values) - 3)])


def _running_median(scores: Floats, rows: Integers, side: int) -> Floats:
    """At these rows only. Near an end, the window stops sliding."""
    side = min(side, (len(scores) - 1) // 2)
    windows = sliding_window_view(scores, 2 * side + 1, axis=0)
    starts = np.clip(rows - side, 0, len(windows) - 1)
    medians = np.empty((len(rows), scores.shape[1]))
    for part in chunks(len(rows), windows[0].size):
        medians[part] = np.sort(windows[starts[part]], axis=2)[:, :, side]
    return medians
