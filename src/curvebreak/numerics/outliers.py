"""Find single curves that lie far from their neighbours."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.arrays import Floats, chunks
from curvebreak.numerics.covariance import positive_part

_FENCE = 6.0  # times the gap from the median distance to the 90% one


def wild_rows(scores: Floats) -> tuple[int, ...]:
    """Rows far from the running median of five, which follows a step but not one or two strays."""
    departures = scores - _running_median(scores)
    # A row that is itself the median departs by zero, so the scale comes from the steps.
    steps = np.diff(scores, axis=0) / np.sqrt(2)
    lengths = (steps**2).sum(axis=1)
    capped = (
        steps * np.sqrt(np.minimum(lengths, _quantile(lengths, 0.9)) / (lengths + 1e-300))[:, None]
    )
    variances, axes = positive_part(capped.T @ capped / len(capped))
    if not variances.any():
        # With no noise to measure by, a few strays are wild; many are the data.
        strays = np.flatnonzero(np.abs(departures).max(axis=1) > 1e-9 * np.abs(scores).max())
        return tuple(map(int, strays)) if len(strays) <= 2 else ()
    # The fine ridge sees strays in quiet directions, but only a long record knows which those are.
    count, width = scores.shape
    ridges = np.array([0.001 if count >= 8 * width else 4 / count, 1.0])
    precisions = 1 / (variances[:, None] + ridges * variances.sum())
    usual = np.sqrt((steps @ axes) ** 2 @ precisions)
    median, high = _quantile(usual, 0.5), _quantile(usual, 0.9)
    fence = np.maximum(median + _FENCE * (high - median), 2 * high) * (1 + 5 / count)
    distances = np.sqrt((departures @ axes) ** 2 @ precisions)
    return tuple(map(int, np.flatnonzero((distances > fence).any(axis=1))))


def without(scores: Floats, rows: Sequence[int]) -> Floats:
    """The scores with these rows replaced by the running median, so that time stays unbroken."""
    if not rows:
        return scores
    tamed = scores.copy()
    tamed[list(rows)] = _running_median(scores)[list(rows)]
    return np.asarray(tamed - tamed.mean(axis=0))


def _quantile(values: Floats, share: float) -> Floats:
    # Never one of the two largest: those are the steps to and from a single wild curve.
    return np.asarray(np.sort(values, axis=0)[min(int(share * len(values)), len(values) - 3)])


def _running_median(scores: Floats) -> Floats:
    fives = sliding_window_view(scores, 5, axis=0)
    medians = [
        np.sort(fives[rows], axis=2)[:, :, 2].copy() for rows in chunks(len(fives), fives[0].size)
    ]
    return np.pad(np.concatenate(medians), ((2, 2), (0, 0)), mode="edge")
