"""Scan windows under one covariance, and split at their peaks: the paper's Algorithm 4.1."""

import heapq
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics.cusum import TIE, contrasts, first_maximum, margin
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.ridge import RidgeFamily

_TILE = 256


@dataclass(frozen=True, eq=False)
class Peaks:
    """The best split of each window, and the statistic there."""

    windows: Integers
    splits: Integers
    heights: Floats


def window_peaks(sums: Floats, family: RidgeFamily, windows: Integers) -> Peaks:
    """Scan every window once; the recursion only ever looks these up."""
    splits, heights = windows[:, 2].copy(), np.full(len(windows), -1e300)
    _scan(
        np.ascontiguousarray(sums.T),
        family.precisions / family.spreads[:, None],
        family.centres / family.spreads,
        windows,
        np.empty((len(family.centres) + 2, _TILE)),
        splits,
        heights,
    )
    return Peaks(windows, splits, heights)


def split_recursively(
    peaks: Peaks, count: int, threshold: float, most: int | None
) -> dict[int, float]:
    """Each change with the height that found it. The strongest come first, up to ``most``."""
    found: dict[int, float] = {}
    waiting: list[tuple[float, int, int, int, Integers]] = []

    def consider(start: int, end: int, among: Integers) -> None:
        inside = among[(peaks.windows[among, 0] >= start) & (peaks.windows[among, 1] <= end)]
        if inside.size:
            best = inside[first_maximum(peaks.heights[inside])]
            heapq.heappush(waiting, (-peaks.heights[best], peaks.splits[best], start, end, inside))

    consider(0, count, np.flatnonzero(peaks.heights > threshold))
    while waiting and len(found) != most:
        depth, split, start, end, inside = heapq.heappop(waiting)
        found[int(split)] = float(-depth)
        consider(start, split, inside)
        consider(split, end, inside)
    return dict(sorted(found.items()))


def refine(
    sums: Floats, family: RidgeFamily, changes: list[int], trim: float, min_size: int
) -> list[int]:
    """Date each change again between the midpoints to its neighbours."""
    edges = [0, *changes, len(sums) - 1]
    refined = [0]
    for previous, change, following in zip(edges, edges[1:], edges[2:], strict=False):
        start, end = (previous + change) // 2, (change + following) // 2
        edge = margin(end - start, trim)
        first = max(start + edge, refined[-1] + min_size)
        splits = np.arange(first, min(end - edge, following - min_size) + 1)
        if splits.size:
            path = family.paths(contrasts(sums, start, splits, end)).max(axis=1)
            change = int(splits[first_maximum(path)])
        refined.append(change)
    return refined[1:]


@kernel
def _scan(
    sums: Floats,
    slopes: Floats,
    offsets: Floats,
    windows: Integers,
    scratch: Floats,
    splits: Integers,
    heights: Floats,
) -> None:
    # Time runs along the rows of sums, so the loops over k become SIMD.
    squares, fractions = scratch[len(offsets)], scratch[len(offsets) + 1]
    for window in range(len(windows)):
        start, end, last = windows[window, 0], windows[window, 1], windows[window, 3]
        for first in range(windows[window, 2], last + 1, _TILE):
            size = min(_TILE, last + 1 - first)
            for k in range(size):
                fractions[k] = (first + k - start) / (end - start)
            for ridge in range(len(offsets)):
                for k in range(size):
                    scratch[ridge, k] = 0.0
            for j in range(len(sums)):
                base, rise, row = sums[j, start], sums[j, end] - sums[j, start], sums[j, first:]
                for k in range(size):
                    squares[k] = (row[k] - base - fractions[k] * rise) ** 2
                for ridge in range(len(offsets)):
                    slope = slopes[ridge, j]
                    for k in range(size):
                        scratch[ridge, k] += slope * squares[k]
            for k in range(size):
                scale = 1 / ((end - start) * fractions[k] * (1 - fractions[k]))
                for ridge in range(len(offsets)):
                    height = scale * scratch[ridge, k] - offsets[ridge]
                    if height - heights[window] > TIE * abs(height):
                        heights[window], splits[window] = height, first + k
