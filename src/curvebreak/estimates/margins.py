"""The interval of a weighted sum of one series, under every noise that the series leaves open."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.estimates.bands import student_multiplier
from curvebreak.noise.model import NoiseFit, fit_noise
from curvebreak.numerics.cusum import block_means
from curvebreak.numerics.layers import coarsest_block
from curvebreak.numerics.regressors import Regressors

_DEVIATIONS = 40  # quantiles of the posterior that stand for all of it


def slow_noise(series: Floats, steps: Sequence[int], terms: Regressors) -> NoiseFit:
    """For ``interval``. Where the segments are long, the means of blocks show all that it needs."""
    if (size := coarsest_block(len(series), steps)) == 1:
        return fit_noise(series, steps, terms)
    left = block_means(terms.residuals(series, steps), size)
    return fit_noise(left, [step // size for step in steps])


def interval(series: Floats, noise: NoiseFit, alpha: float, weights: Floats) -> tuple[float, float]:
    """For weights that sum to zero and vary slowly, such as those of a slope."""
    centre = float(weights @ series)
    if noise.model is None or not weights.any():
        return centre, centre
    size = len(series) // len(noise.series)
    summed = size * block_means(weights[:, None], size)[:, 0]
    deviations = np.sqrt(noise.model.variances_of(summed, _DEVIATIONS))
    low, high = 0.0, float(deviations.max()) * student_multiplier(alpha, 30)
    for _ in range(30):
        margin = (low + high) / 2
        missed = fmean(map(math.erfc, (margin / math.sqrt(2) / deviations).tolist()))
        low, high = (margin, high) if missed > alpha else (low, margin)
    high *= student_multiplier(alpha, max(3, len(series) - 3)) / student_multiplier(alpha, 1e9)
    return centre - high, centre + high
