"""Kiefer's law: the sum of d integrated squared Brownian bridges.

Its moment generating function is M(s) = (z / sin z)^(d/2), with z = √(2s). Inverting that along
the imaginary axis leaves an absolute error, which swamps a small p-value. A contour through the
saddle point of M(s) exp(-sx) / s has no cancellation, and so keeps the relative error small.
"""

import cmath
import math
import sys
from collections.abc import Callable
from functools import lru_cache

import numpy as np

_POLE = math.pi**2 / 2  # the first singularity of M


def kiefer_tail(statistic: float, dimension: int) -> float:
    """The chance of a value above the statistic. It stops at the smallest float, never at zero."""
    if statistic < dimension / 1000:
        return 1.0

    def slope(s: float) -> float:
        z = cmath.sqrt(2 * s)
        return dimension / 2 * ((1 / z - 1 / cmath.tan(z)) / z).real - statistic - 1 / s

    # Crossing the axis to the left of zero gives the lower tail, with a minus sign.
    upper = statistic > dimension / 6
    limits = (0, _POLE) if upper else (-(((dimension + 2) / statistic) ** 2), 0)
    saddle = _rising_root(slope, *limits)
    reach = _POLE - saddle
    nudge = 1e-3 * min(abs(saddle), reach)
    width = math.sqrt(2 * nudge / (slope(saddle + nudge) - slope(saddle - nudge))) / (2 * reach)

    # The midpoint rule on a parabola round the poles, along which exp(-sx) dies like a Gaussian.
    step = width / 5
    along = np.arange(step / 2, math.sqrt(50 / (statistic * reach)), step)
    s = saddle + reach * along * (along + 2j)
    z = np.sqrt(2 * s)
    log_ratio = np.log(-2j * z) + 1j * z - np.log1p(-np.exp(2j * z))  # continuous for Im z > 0
    terms = np.exp(dimension / 2 * log_ratio - s * statistic) / s * 2 * reach * (along + 1j)
    integral = float(terms.imag.sum()) * step / math.pi
    return min(1.0, max(integral if upper else 1 + integral, sys.float_info.min))


@lru_cache(maxsize=256)
def kiefer_critical_value(alpha: float, dimension: int) -> float:
    return _rising_root(lambda x: alpha - kiefer_tail(x, dimension), 0, dimension - math.log(alpha))


def _rising_root(function: Callable[[float], float], low: float, high: float) -> float:
    # Bisection, because importing SciPy's solvers takes longer than the whole test.
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if function(middle) > 0 else (middle, high)
    return (low + high) / 2
