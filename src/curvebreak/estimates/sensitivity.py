"""What a record without a finding can rule out."""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.estimates.dating import Metric
from curvebreak.numerics.cusum import block_means
from curvebreak.numerics.dependence import lag_one, variance_inflation
from curvebreak.numerics.layers import coarsest_block
from curvebreak.numerics.ridge import form_at_score
from curvebreak.numerics.robust import local_deviation, running_median

_FEWEST_INDEPENDENT = 12
_WIDEST_RANGE = 9  # local deviations; chance gives at most 8 with a correlation of 0.5
_POWER_SCORE = 0.8416  # the normal quantile for 8 times in 10
_SEARCH_GAIN = 0.3  # the best split stands so much above the true one, as a normal score


def independent_rows(count: int, correlation: float) -> float | None:
    """What so many rows are worth, if their lag-one correlation is clear and leaves too few."""
    if correlation <= chance_correlation(count):
        return None
    worth = float(count / variance_inflation(np.asarray(correlation)))
    return worth if worth < _FEWEST_INDEPENDENT else None


def chance_correlation(count: int) -> float:
    return 2.5 / math.sqrt(count)


def wanders(noise: Floats, courses: Floats) -> bool:
    """Whether this noise is so slow, or a column of courses so wide, that a change could hide."""
    if independent_rows(count := len(noise), lag_one(noise).max(initial=0)) is not None:
        return True
    courses = block_means(courses, coarsest_block(count, ()))  # many rows range widely by chance
    ranges = np.ptp(running_median(courses, 2), axis=0)
    return bool((ranges > _WIDEST_RANGE * local_deviation(courses)).any())


def swing(levels: Floats) -> float:
    """The range of the means of all stretches that are an eighth of the record long."""
    sums, length = np.cumsum(levels), max(5, len(levels) // 8)
    return float(np.ptp(sums[length:] - sums[:-length]) / length)


def detectable_shift(metric: Metric, unit: Floats, critical: float, at: int | None) -> float:
    """The multiple of ``unit`` that, added after a split, is significant 8 times in 10.

    ``critical`` is the normal score that the test needs. Without a known date, the split is in
    the middle. The root of each ridge's form is taken as normal, and the best ridge counts.
    """
    count, family = len(metric.noise), metric.family
    split = at or count // 2
    scale = metric.terms.scales((), 0, np.array([split]), count)[0, 0]
    squares = (unit @ metric.axes) ** 2
    squares[-1] += max(0.0, unit @ unit - squares.sum())  # what no curve spans has no noise
    squares *= split * (count - split) / count / max(scale, 1e-3) ** 2
    score = critical if at else critical - _SEARCH_GAIN
    needed = form_at_score(score, family.centres, family.spreads**2 / 2, count / 2)
    signal = family.precisions @ squares
    shared = (family.precisions * family.weights) @ squares / (signal + 1e-300)
    forms = np.maximum(needed - family.centres, 0)
    for _ in range(8):
        spread = np.sqrt((family.spreads**2 + 4 * forms * shared) / (4 * (family.centres + forms)))
        forms = (np.sqrt(needed) + _POWER_SCORE * spread) ** 2 + spread**2 - family.centres
    return float(np.sqrt(np.maximum(forms, 0) / (signal + 1e-300)).min())
