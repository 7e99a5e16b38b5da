"""The Cauchy combination of the ridges' p-values, and its calibrations (section 2.4)."""

import math

import numpy as np

from curvebreak.arrays import Floats


def midrank_pvalues(reference: Floats, statistics: Floats) -> Floats:
    """(1/2 + draws at least as large) / (B + 1), for each column of rows outside the batch."""
    return (0.5 + _at_least(reference, statistics)) / (len(reference) + 1)


def pooled_pvalues(pool: Floats) -> Floats:
    """The same for each row of a pool against the other rows, which keeps rows exchangeable."""
    return (_at_least(pool, pool) - 0.5) / len(pool)


def cauchy_sums(pvalues: Floats, weights: Floats) -> Floats:
    return np.asarray((weights / np.tan(np.pi * pvalues)).sum(axis=-1))


def cauchy_tail(statistic: float) -> float:
    return math.atan2(1, statistic) / math.pi


def _at_least(reference: Floats, statistics: Floats) -> Floats:
    columns = zip(np.sort(reference, axis=0).T, statistics.T, strict=True)
    below = np.column_stack([np.searchsorted(drawn, values) for drawn, values in columns])
    return len(reference) - below.astype(np.float64)
