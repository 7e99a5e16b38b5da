"""Quick measures of serial dependence, one for each column of centred series."""

import numpy as np

from curvebreak.arrays import Floats

NEGLIGIBLE = 1e-6  # of the whole variance: too little to have an autocorrelation
_TINY = np.finfo(np.float64).tiny


def products(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def lag_one(series: Floats, means: int = 1) -> Floats:
    """Lag-one autocorrelations, less the bias that comes of having taken out so many means."""
    raw = products(series[1:], series[:-1]) / (products(series, series) + _TINY)
    limit = 1 - 2 / (len(series) + 2)
    return np.clip(raw + (means + (2 + means) * raw) / len(series), -limit, limit)


def long_run_variance(series: Floats, means: int = 1) -> tuple[Floats, Floats]:
    """Cautious long-run variances, and the degrees of freedom that each is worth.

    An AR(1) filter takes out most of the dependence, and overlapping sums catch the rest. What
    they catch counts only if it raises the estimate, since these figures set error bars.
    """
    count, correlation = len(series), lag_one(series, means)
    filtered = series[1:] - correlation * series[:-1]
    span = max(1, round(1.5 * count ** (1 / 3)))
    running = np.cumsum(filtered, axis=0)
    sums = running[span:] - running[:-span]
    plain = products(filtered, filtered) / max(1, count - 1 - means)
    summed = products(sums, sums) / (span * max(1, len(sums) - means * span))
    freedom = count / (1 + 2 * (1 + correlation) / (1 - correlation))
    return np.maximum(plain, summed) / (1 - correlation) ** 2, np.maximum(freedom, 3)
