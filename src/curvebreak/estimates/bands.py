"""Mean curves of segments, and simultaneous bands for their differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics.cusum import residuals
from curvebreak.numerics.dependence import difference_errors, products


@dataclass(frozen=True, eq=False)
class Levels:
    """What the raw curves say, at every grid point, once they are cut into segments.

    Attributes:
        means: A mean curve for each segment.
        differences: For each change, the mean after less the mean before.
        margins: The half-widths of each difference's simultaneous band.
        variances: The curves' variance about their segment's mean.
    """

    means: Floats
    differences: Floats
    margins: Floats
    variances: Floats


def segment_levels(
    values: NDArray[np.floating[Any]], changes: Sequence[int], rows: Integers, alpha: float
) -> Levels:
    """Describe the given rows only, a few columns at a time."""
    cuts = [int(cut) for cut in np.searchsorted(rows, changes)]
    edges = np.array([0, *cuts, len(rows)])
    sizes, width = np.diff(edges)[:, None], values.shape[1]
    means, variances = np.empty((len(sizes), width)), np.empty(width)
    errors, degrees_of_freedom = np.empty((2, len(cuts), width))
    first = values[rows[0]].astype(np.float64)
    path_length, previous = 0.0, np.empty((len(rows), 0))
    for columns in chunks(width, 4 * len(rows)):
        block = values[rows, columns] - first[columns]
        means[:, columns] = np.add.reduceat(block, edges[:-1]) / sizes
        noise = residuals(block, cuts)
        squares = products(noise, noise)
        variances[columns] = squares / max(1, len(rows) - len(sizes))
        errors[:, columns], degrees_of_freedom[:, columns] = difference_errors(noise, edges)
        units = np.hstack([previous, noise / np.sqrt(np.where(squares > 0, squares, 1))])
        path_length += np.arccos(np.clip(products(units[:, 1:], units[:, :-1]), -1, 1)).sum()
        previous = units[:, -1:]
    # Half of the error rate is kept back: a date chosen from the data exaggerates the difference.
    multipliers = _student(_simultaneous(alpha / 2, width, path_length), degrees_of_freedom)
    return Levels(means + first, np.diff(means, axis=0), multipliers * errors, variances)


def _simultaneous(alpha: float, points: int, path_length: float) -> float:
    """A height that a Gaussian curve exceeds anywhere with chance at most alpha.

    The curve must start above it or cross it, and crossings are bounded through the summed
    angles between neighbouring points (the tube formula). Bonferroni is better for rough curves.
    """
    low, high = 0.0, -NormalDist().inv_cdf(alpha / (2 * points))
    for _ in range(40):
        height = (low + high) / 2
        chance = 2 * NormalDist().cdf(-height) + path_length / math.pi * math.exp(-(height**2) / 2)
        low, high = (height, high) if chance > alpha else (low, height)
    return high


def student_multiplier(alpha: float, degrees_of_freedom: float) -> float:
    """The half-width of an interval at level 1 - alpha, in standard errors."""
    return float(_student(-NormalDist().inv_cdf(alpha / 2), np.array([degrees_of_freedom]))[0])


def _student(height: float, degrees_of_freedom: Floats) -> Floats:
    """The t quantile with the tail of this normal one (Wallace's bound, which errs wide)."""
    return np.sqrt(degrees_of_freedom * np.expm1(height**2 / (degrees_of_freedom - 0.5)))
