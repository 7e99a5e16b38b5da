"""The seeded windows of a long record, which are too many to list: one pattern for each length.

A quick look at a few splits of every window leaves the rare ones that deserve a full scan.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics.intervals import seeded_intervals, seeded_starts, sparse_triples, windows
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.ridge import RidgeFamily
from curvebreak.numerics.window_scan import split_recursively, window_peaks

LONG_RECORD = 10_000  # curves
_PROMISING = 1 / 3  # of the threshold: what a window must show at one of its few splits
_NEAR = 64  # splits on each side that are scanned in any case
_BLOCKS, _BLOCKS_A_SEGMENT = 1000, 32
_TILE = 256


@dataclass(frozen=True, eq=False)
class Layer:
    """Windows of one length.

    Attributes:
        pattern: The triples (0, k, length) of a window that starts at row 0.
    """

    starts: Integers
    pattern: Integers

    @property
    def length(self) -> int:
        return int(self.pattern[0, 2])

    def triples(self, starts: Integers) -> Integers:
        """Of the windows that start at these rows, one window after another."""
        return (starts[:, None] + self.pattern.ravel()).reshape(-1, 3)

    def peaks(self, sums: Floats, family: RidgeFamily, emphasis: Floats) -> tuple[Floats, Integers]:
        """Each window's height, and the row of the pattern that gives it.

        ``sums`` has a row for each axis, and ``emphasis`` a factor for each row of the pattern.
        """
        heights, rows = np.full(len(self.starts), -np.inf), np.zeros_like(self.starts)
        slopes, offsets = (
            family.precisions / family.spreads[:, None],
            family.centres / family.spreads,
        )
        scratch = np.empty((len(offsets) + 1, _TILE))
        _glance(sums, self.starts, self.pattern, emphasis, slopes, offsets, scratch, heights, rows)
        return heights, rows


def coarsest_block(count: int, steps: Sequence[int]) -> int:
    """How many rows of a long record may be averaged, where only slow movement matters."""
    shortest = int(np.diff([0, *steps, count]).min())
    return (
        max(1, min(count // _BLOCKS, shortest // _BLOCKS_A_SEGMENT)) if count >= LONG_RECORD else 1
    )


def seeded_layers(count: int, trim: float, min_size: int) -> list[Layer]:
    """``sparse_triples`` of the ``seeded_intervals``, the longest first."""
    starts = dict(seeded_starts(count, 2 * min_size))
    firsts = windows(np.array([(0, length) for length in starts]), trim, min_size)
    patterns = sparse_triples(firsts, count)
    return [Layer(starts[length], patterns[patterns[:, 2] == length]) for length in firsts[:, 1]]


def seeded_splits(
    sums: Floats, family: RidgeFamily, min_size: int, threshold: float, longest: float = np.inf
) -> list[int]:
    """Binary segmentation by the peaks of the seeded windows, up to the longest."""
    count = len(sums) - 1
    if count < LONG_RECORD:
        tried = windows(seeded_intervals(count, 2 * min_size), 0, min_size)
        tried = tried[tried[:, 1] - tried[:, 0] <= longest]
    else:
        layers = [layer for layer in seeded_layers(count, 0, min_size) if layer.length <= longest]
        axes = np.ascontiguousarray(sums.T)
        tried = np.vstack([_promising(layer, axes, family, threshold) for layer in layers])
    return list(split_recursively(window_peaks(sums, family, tried), count, threshold, None))


def _promising(layer: Layer, sums: Floats, family: RidgeFamily, threshold: float) -> Integers:
    """The windows that may pass, with only the splits about the best of the pattern."""
    splits = layer.pattern[:, 1]
    heights, rows = layer.peaks(sums, family, np.ones(len(splits)))
    kept = np.flatnonzero(heights > _PROMISING * threshold)
    reach = max(_NEAR, layer.length // max(1, len(splits) - 1))
    near = np.clip(splits[rows[kept], None] + [-reach, reach], splits[0], splits[-1])
    starts = layer.starts[kept]
    return np.column_stack([starts, starts + layer.length, starts[:, None] + near])


@kernel
def _glance(
    sums: Floats,
    starts: Integers,
    pattern: Integers,
    emphasis: Floats,
    slopes: Floats,
    offsets: Floats,
    scratch: Floats,
    heights: Floats,
    rows: Integers,
) -> None:
    # Windows run along the rows of scratch, so the loops over them become SIMD.
    length, squares = pattern[0, 2], scratch[len(offsets)]
    for first in range(0, len(starts), _TILE):
        tile = starts[first : first + _TILE]
        best, best_rows = heights[first : first + _TILE], rows[first : first + _TILE]
        for row in range(len(pattern)):
            split = pattern[row, 1]
            share = split / length
            scale = emphasis[row] / (length * share * (1 - share))
            for ridge in range(len(offsets)):
                for w in range(len(tile)):
                    scratch[ridge, w] = -emphasis[row] * offsets[ridge]
            for j in range(len(sums)):
                base, middle, end = sums[j], sums[j, split:], sums[j, length:]
                for w in range(len(tile)):
                    start = np.uint64(tile[w])  # an index that needs no check of its sign
                    bridge = middle[start] - base[start] - share * (end[start] - base[start])
                    squares[w] = scale * bridge * bridge
                for ridge in range(len(offsets)):
                    slope = slopes[ridge, j]
                    for w in range(len(tile)):
                        scratch[ridge, w] += slope * squares[w]
            for ridge in range(len(offsets)):
                for w in range(len(tile)):
                    height, so_far = scratch[ridge, w], best[w]
                    best_rows[w] = row if height > so_far else best_rows[w]
                    best[w] = height if height > so_far else so_far
