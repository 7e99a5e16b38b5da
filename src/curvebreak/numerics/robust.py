"""Centres and scales that a few huge rows do not move, one for each column."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics.covariance import positive_part


def squared_lengths(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))


def quantile(values: Floats, share: float) -> Floats:
    """Never one of the two largest: those are the steps to and from a single outlier."""
    rank, columns = max(0, min(int(share * len(values)), len(values) - 3)), values.T.copy()
    columns.partition(rank)
    return np.array(columns[..., rank])


def median_size(values: Floats) -> Floats:
    """The median absolute value. Zeros are left out, as rounded or dry records are mostly ties."""
    sizes = np.sort(np.abs(values), axis=0)
    counts = np.count_nonzero(sizes, axis=0, keepdims=True)
    middle = np.concatenate([counts // 2, np.maximum(counts - 1, 0) // 2])
    return np.asarray(np.take_along_axis(sizes, -1 - middle, axis=0).mean(axis=0))


def local_deviation(series: Floats) -> Floats:
    """From differences between neighbours, which a change hardly enters."""
    steps = np.diff(series, axis=0)
    largest = np.abs(steps).max(axis=0) + 1e-300  # or the squares could overflow
    return np.asarray(largest * np.sqrt(np.mean((steps / largest) ** 2, axis=0) / 2))


def winsorized(rows: Floats, share: float) -> Floats:
    """Each row in its own direction, and no longer than this share of them are. NaN stays."""
    whole = np.nan_to_num(rows) if np.isnan(rows).any() else rows
    lengths = np.sqrt(squared_lengths(whole))[:, None]
    if not lengths.any():
        return rows
    longest = quantile(lengths[lengths > 0], share)
    return np.asarray(rows * (longest / np.maximum(lengths, longest)))


def winsorized_axes(rows: Floats, share: float) -> tuple[Floats, Floats]:
    """The variances and principal axes of the ``winsorized`` rows."""
    kept = winsorized(rows, share)
    return positive_part(kept.T @ kept / len(rows))


def running_median(series: Floats, side: int, rows: Integers | None = None) -> Floats:
    """At these rows, or at all. Near an end, the window stops sliding."""
    side = min(side, (len(series) - 1) // 2)
    windows = sliding_window_view(series, 2 * side + 1, axis=0)
    starts = np.clip((np.arange(len(series)) if rows is None else rows) - side, 0, len(windows) - 1)
    medians = np.empty((len(starts), series.shape[1]))
    for part in chunks(len(starts), windows[0].size):
        medians[part] = np.sort(windows[starts[part]], axis=2)[:, :, side]
    return medians
