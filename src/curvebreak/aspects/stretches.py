"""A few stretches of the curve, and how sure a difference in each is."""

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.estimates.bands import student_multiplier
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import long_run_variance, products


def stretch_edges(curves: Curves, most: int = 12) -> Integers:
    """The first column of each, and then the width. None holds two variables."""
    spans = [(each.start, each.stop) for each in curves.variables] or [(0, len(curves.grid))]
    edges = [np.linspace(*span, max(1, most // len(spans)) + 1) for span in spans]
    return np.unique(np.round(edges).astype(np.int64))


def stretch_means(values: Floats, edges: Integers) -> Floats:
    return np.asarray(np.add.reduceat(values, edges[:-1], axis=1) / np.diff(edges))


def margins(series: Floats, split: int, alpha: float) -> Floats:
    """For each column, the half-width of an interval for its mean after less its mean before."""
    noise, count = cusum.residuals(series, [split]), len(series)
    long_run, degrees_of_freedom = long_run_variance(noise, 2)
    sides = np.split(noise, [split])
    # Each side counts with its own variance, as in Welch's test, unless that is the smaller.
    own = sum(products(side, side) / (len(side) * max(1, len(side) - 1)) for side in sides)
    pooled = 1 / split + 1 / (count - split)
    spread = np.maximum(pooled, own / (products(noise, noise) / count + 1e-300))
    fewest = max(2, 2 * min(split, count - split) - 2)
    multipliers = [student_multiplier(alpha, min(each, fewest)) for each in degrees_of_freedom]
    return np.asarray(multipliers * np.sqrt(long_run * spread))
