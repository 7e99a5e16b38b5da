"""Find curves that lie far from their neighbours, alone or in a run too short to be a segment."""

from collections.abc import Sequence

import numpy as np

from curvebreak.arrays import Floats, Integers, runs_of
from curvebreak.numerics.robust import quantile, running_median, squared_lengths, winsorized_axes

_FENCE = 6.0  # times the gap from the median distance to the 90% one
_LONGEST_RUN = 4
_SIDE = 6  # half of the steps, before or after a row, that give the noise there


def outlier_rows(scores: Floats, min_size: int = _LONGEST_RUN + 1) -> tuple[int, ...]:
    """Rows that jump far from a running median, which follows steps but not short runs."""
    count, width = scores.shape
    run = max(1, min(min_size - 1, _LONGEST_RUN))
    # A row that is itself the median departs from it by zero, so the scale comes from the steps.
    steps = np.diff(scores, axis=0) / np.sqrt(2)
    if not quantile(squared_lengths(steps), 0.9):
        # With no noise to measure by, whatever strays is wild.
        departures = np.abs(scores - running_median(scores, run)).max(axis=1)
        return _isolated(np.flatnonzero(departures > 1e-9 * np.abs(scores).max()), run)

    variances, axes = winsorized_axes(steps, 0.9)
    # The fine ridge sees strays in quiet directions, but only a long record knows which those are.
    ridges = np.array([0.001 if count >= 8 * width else 4 / count, 1.0])
    precisions = 1 / (variances[:, None] + ridges * variances.sum())
    jumps = np.sqrt(precisions.T @ np.square(steps.dot(axes)).T).T  # each column in one piece
    median, high = quantile(jumps, 0.5), quantile(jumps, 0.9)
    fence = np.maximum(median + _FENCE * (high - median), 2 * high) * (1 + 5 / count)
    sudden = np.flatnonzero((jumps > fence / np.sqrt(2)).any(axis=1))
    rows = np.unique(np.clip(sudden[:, None] + np.arange(1 - run, run + 1), 0, count - 1))
    departures = (scores[rows] - running_median(scores, run, rows)) @ axes
    # A stretch of noisier curves is not a string of outliers.
    local = np.maximum(*(running_median(jumps, _SIDE, rows + way * _SIDE) for way in (-1, 1)))
    fences = fence * np.maximum(1, local / (1.5 * median + 1e-6 * high))
    return _isolated(rows[(departures**2 @ precisions > fences**2).any(axis=1)], run)


def without(scores: Floats, rows: Sequence[int]) -> Floats:
    """``winsorized``, and centred again."""
    if not rows:
        return scores
    centred = winsorized(scores, rows)
    centred -= centred[0].copy()  # exact zeros, if nothing else varies
    return np.asarray(centred - centred.mean(axis=0))


def winsorized(scores: Floats, rows: Sequence[int]) -> Floats:
    """The scores with the median of the ordinary neighbours in place of each of these rows."""
    if not rows:
        return scores
    ordinary = np.delete(np.arange(len(scores)), rows)
    nearest = np.minimum(np.searchsorted(ordinary, list(rows)), len(ordinary) - 1)
    mended = scores.copy()
    # A longer run needs a steadier median, or it becomes a plateau of noise.
    side = 2 * int(np.bincount(nearest).max()) + 1
    mended[list(rows)] = running_median(scores[ordinary], side, nearest)
    return mended


def _isolated(rows: Integers, run: int) -> tuple[int, ...]:
    """Leave out clusters large enough to be a segment."""
    clusters = runs_of(rows, 2)
    return tuple(int(row) for cluster in clusters if len(cluster) <= run for row in cluster)
