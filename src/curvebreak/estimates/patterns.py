"""Patterns that the tests do not look for: cycles, and changes outside the basis."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats
from curvebreak.numerics.bases import Projection
from curvebreak.numerics.cusum import (
    block_means,
    moving_sums,
    residuals,
    step_gains,
    trimmed_splits,
)
from curvebreak.numerics.dependence import long_run_variance

_NEIGHBOURS = 20  # frequencies on each side that set the background of a peak
_FEWEST_CYCLES = 4
_BLOCKS = 48
_MOST_ROWS = 2**16


def cycle_length(series: Floats, level: float = 1e-3) -> float | None:
    """The period, in rows, of the strongest sharp peak in any column's periodogram."""
    if len(series) > _MOST_ROWS:  # a part shows the fast cycles, and block means the slow ones
        size = max(_MOST_ROWS // 256, len(series) // _MOST_ROWS + 1)
        slow = cycle_length(block_means(series, size), level)
        return cycle_length(series[-_MOST_ROWS:], level) or (slow and slow * size)
    series = residuals(series, [])
    power = np.abs(np.fft.rfft(series * np.hamming(len(series))[:, None], axis=0)) ** 2
    side = min(_NEIGHBOURS, len(power) - 3)
    mirrored = np.pad(power[1:], ((side + 1, side + 1), (0, 0)), mode="reflect")
    # The higher of the two sides, so that the slope of red noise is not taken for a peak.
    # Each side skips the next frequency, into which the taper spreads the peak itself.
    halves = np.exp(moving_sums(np.log(mirrored + 1e-300), side) / side)
    background = np.maximum(halves[: -side - 3], halves[side + 3 :]) * math.exp(np.euler_gamma)
    ratios = power[1:] / np.maximum(background, 1e-12 * power.max())
    ratios[: _FEWEST_CYCLES - 1] = 0
    needed = side * ((ratios.size / level) ** (1 / side) - 1)
    heights = np.where(ratios > needed, power[1:], 0).max(axis=1)
    return len(series) / (int(heights.argmax()) + 1) if heights.any() else None


def escapes_basis(values: NDArray[np.floating[Any]], projection: Projection) -> bool:
    """Whether what the basis leaves out has an unmistakable step at some grid point."""
    if projection.functions is None or projection.functions.shape[1] == values.shape[1]:
        return False
    count = min(_BLOCKS, len(values))
    edges = np.linspace(0, len(values), count + 1).round().astype(int).tolist()
    means = np.array([values[a:b].mean(axis=0, dtype=np.float64) for a, b in pairwise(edges)])
    rounding = 1e-13 * np.abs(means).max()
    means -= means.mean(axis=0)
    left = means - projection.curves(projection.coefficients(means))
    splits = trimmed_splits(count, 0.1)
    paths = step_gains(left)[splits - 1] / (left.var(axis=0) + 1e-300)
    row, column = np.unravel_index(np.argmax(paths), paths.shape)
    series, split = left[:, [column]], int(splits[row])
    (variance,), _ = long_run_variance(residuals(series, [split]), 2)
    step = np.median(series[split:]) - np.median(series[:split])  # one flood is no step
    # About the square of the largest of so many t statistics, with room to spare.
    needed = (count - 3) * math.expm1(2 * math.log(100 * paths.size) / (count - 3))
    return bool(step**2 * split * (count - split) / count > needed * (variance + rounding**2))
