"""The interval of a weighted sum of one series, under every noise that the series leaves open."""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.estimates.bands import student_multiplier
from curvebreak.noise.model import NoiseFit

_DEVIATIONS = 40  # quantiles of the posterior that stand for all of it


def interval(series: Floats, noise: NoiseFit, alpha: float, weights: Floats) -> tuple[float, float]:
    """For weights that sum to zero and vary slowly, such as those of a slope."""
    centre = float(weights @ series)
    if noise.model is None:
        return centre, centre
    deviations = np.sqrt(noise.model.variances_of(weights, _DEVIATIONS))
    low, high = 0.0, float(deviations.max()) * student_multiplier(alpha, 30)
    for _ in range(30):
        margin = (low + high) / 2
        missed = np.mean([math.erfc(margin / each / math.sqrt(2)) for each in deviations])
        low, high = (margin, high) if missed > alpha else (low, margin)
    high *= student_multiplier(alpha, max(3, len(series) - 3)) / student_multiplier(alpha, 1e9)
    return centre - high, centre + high
