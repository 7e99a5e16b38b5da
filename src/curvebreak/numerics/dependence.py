"""Quick measures of serial dependence, one for each column of centred series."""

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.numerics.cusum import moving_sums

NEGLIGIBLE = 1e-6  # of the whole variance: too little to have an autocorrelation
_TINY = np.finfo(np.float64).tiny


def products(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def lag_one(series: Floats, means: int = 1) -> Floats:
    """Lag-one autocorrelations, less the bias that comes of having taken out so many means."""
    raw = products(series[1:], series[:-1]) / (products(series, series) + _TINY)
    return _capped(raw + (means + (2 + means) * raw) / len(series), len(series))


def pooled_lag_one(series: Floats, pairs: Mask | slice = slice(None)) -> float:
    """One autocorrelation for all the columns, from these pairs of neighbours (Burg's ratio)."""
    earlier, later = series[:-1][pairs], series[1:][pairs]
    squares = (np.vdot(earlier, earlier) + np.vdot(later, later)) / 2
    return float(_capped(np.vdot(earlier, later) / (squares + _TINY), len(series)))


def innovation_squares(squares: Floats, lagged: Floats, floor: Floats | float) -> Floats:
    """What the best AR(1) with ρ ≥ 0 leaves of a sum of squares, given the lag-one products."""
    squares = np.maximum(squares, floor)
    return np.asarray(np.maximum(squares - np.maximum(lagged, 0) / squares * lagged, floor))


def variance_inflation(correlation: Floats) -> Floats:
    """The long-run variance of AR(1) noise over its variance: (1 + ρ) / (1 - ρ)."""
    return (1 + correlation) / (1 - correlation)


def long_run_variance(series: Floats, means: int = 1) -> tuple[Floats, Floats]:
    """Cautious long-run variances, and the degrees of freedom that each is worth.

    An AR(1) filter takes out most of the dependence, and overlapping sums catch the rest. What
    they catch counts only if it raises the estimate, since these figures set error bars.
    That is max(γ₀, Σ (1 - |h| / b) γ_h) / (1 - ρ)², for the filtered series' autocovariances γ
    and b = 1.5 n^⅓, or half the rows of one mean if that is less. The weights are those of Newey
    and West (1987, Econometrica 55, 703-708).
    """
    count, correlation = len(series), lag_one(series, means)
    filtered = series[1:] - correlation * series[:-1]
    span = max(1, min(round(1.5 * count ** (1 / 3)), count // (2 * means)))
    sums = moving_sums(filtered[1:], span)
    plain = products(filtered, filtered) / max(1, count - 1 - means)
    summed = products(sums, sums) / (span * max(1, len(sums) - means * span))
    degrees_of_freedom = count / (1 + 2 * variance_inflation(correlation))
    return np.maximum(plain, summed) / (1 - correlation) ** 2, np.maximum(degrees_of_freedom, 3)


def difference_errors(noise: Floats, edges: Integers) -> tuple[Floats, Floats]:
    """Standard errors and degrees of freedom for each segment's mean less that of the one before.

    A noisier segment counts with its own variance, as in Welch's test, and that rests on fewer
    curves. A quieter one may be so by chance.
    """
    sizes, squares = np.diff(edges)[:, None], np.add.reduceat(noise**2, edges[:-1])
    variances = squares.sum(axis=0) / max(1, len(noise) - len(sizes))
    own = squares / np.maximum(1, sizes - 1) / np.where(variances > 0, variances, 1) / sizes
    pooled = 1 / sizes[:-1] + 1 / sizes[1:]
    excess = np.maximum(1, (own[:-1] + own[1:]) / pooled)
    long_run, degrees_of_freedom = long_run_variance(noise, len(sizes))
    return np.sqrt(long_run * pooled * excess), np.maximum(3, degrees_of_freedom / excess)


def _capped(correlations: Floats, count: int) -> Floats:
    """No record shows a memory longer than itself: the variance inflation stops at n + 1."""
    limit = 1 - 2 / (count + 2)
    return np.clip(correlations, -limit, limit)
