"""A few stretches of the curve, and how sure a difference in each is."""

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.estimates.bands import student_multiplier
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import difference_errors


def stretch_edges(curves: Curves, most: int = 12) -> Integers:
    """The first column of each, and then the width. None holds two variables."""
    spans = [(each.start, each.stop) for each in curves.variables] or [(0, len(curves.grid))]
    edges = [np.linspace(*span, max(1, most // len(spans)) + 1) for span in spans]
    return np.unique(np.round(edges).astype(np.int64))


def stretch_means(values: Floats, edges: Integers) -> Floats:
    return np.asarray(np.add.reduceat(values, edges[:-1], axis=1) / np.diff(edges))


def margins(series: Floats, split: int, alpha: float) -> Floats:
    """For each column, the half-width of an interval for its mean after less its mean before."""
    edges = np.array([0, split, len(series)])
    (errors,), (degrees_of_freedom,) = difference_errors(cusum.residuals(series, [split]), edges)
    fewest = max(2, 2 * np.diff(edges).min() - 2)
    return np.asarray(
        errors * [student_multiplier(alpha, min(each, fewest)) for each in degrees_of_freedom]
    )
