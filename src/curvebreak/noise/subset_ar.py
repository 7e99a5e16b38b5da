"""Sparse autoregressions, for dependence at lags that no ARMA shape reaches."""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.numerics.jit import kernel

_LONGEST_LAG = 26


def fit_subset_ar(series: Floats, evenness: float) -> Floats:
    """Dependence that no shape holds, such as a weekly echo: coefficients by series and lag.

    Levinson's recursion, keeping only the partial autocorrelations that stand well clear of chance.
    Only the share ``evenness`` of the rows counts as evidence.
    """
    count, width = series.shape
    longest = min(_LONGEST_LAG, count // 4)
    rows, (full, sparse) = np.ascontiguousarray(series.T), np.zeros((2, width, longest))
    lags = range(longest + 1)
    lagged = np.column_stack([np.vecdot(rows[:, lag:], rows[:, : count - lag]) for lag in lags])
    clear = math.log(count * width * longest**2) / (count * evenness)
    _levinson(lagged, clear, full, sparse)
    return np.ascontiguousarray(sparse[:, : np.flatnonzero(sparse.any(axis=0)).max(initial=-1) + 1])


def remove_subset_ar(series: Floats, subset_ar: Floats) -> Floats:
    result = series.copy()
    for lag in np.flatnonzero(subset_ar.any(axis=0)) + 1:
        result[lag:] -= subset_ar[:, lag - 1] * series[:-lag]
    return result


@kernel
def _levinson(lagged: Floats, clear: float, full: Floats, sparse: Floats) -> None:
    for j in range(len(lagged)):
        error = lagged[j, 0] + 1e-300
        for order in range(lagged.shape[1] - 1):
            partial = lagged[j, order + 1]
            for lag in range(order):
                partial -= full[j, lag] * lagged[j, order - lag]
            partial /= error
            error *= 1 - partial * partial
            _extend(full[j], order, partial)
            _extend(sparse[j], order, partial if partial * partial > clear else 0.0)


@kernel
def _extend(coefficients: Floats, order: int, partial: float) -> None:
    """Raise an autoregression's order by one."""
    for lag in range((order + 1) // 2):
        near, far = coefficients[lag], coefficients[order - 1 - lag]
        coefficients[lag], coefficients[order - 1 - lag] = (
            near - partial * far,
            far - partial * near,
        )
    coefficients[order] = partial
