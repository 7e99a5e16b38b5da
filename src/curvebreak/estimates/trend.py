"""A gradual path of the level, and its rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats, read_only
from curvebreak.estimates.bands import student_multiplier
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import long_run_variance
from curvebreak.numerics.terms import terms_of


@stable
@dataclass(frozen=True, eq=False)
class Trend:
    """A drift, or a trend that was allowed for.

    Attributes:
        levels: The smooth path of the curves' average, one for each curve, with any steps taken
            out and brought to the last segment.
        rate: Its mean slope, in the data's units for each step of the record: a year, for yearly
            curves. Where curves are unevenly spaced, a step is their average spacing.
        rate_interval: The rate's confidence interval, at level 1 - alpha.
        jumps: Pairs of an index and the step in level that stands on the path there.
        difference: The path's last curve less its first; None for any aspect but the mean.
    """

    levels: Floats
    rate: float
    rate_interval: tuple[float, float]
    jumps: tuple[tuple[int, float], ...] = ()
    difference: Floats | None = None


def fit_trend(
    levels: Floats,
    times: Floats,
    path: Floats,
    steps: Sequence[int],
    alpha: float,
    values: Floats | None = None,
) -> Trend:
    """Fit the columns of ``path`` beside the steps, to the levels and to each column of values."""
    terms, series = terms_of(path), levels[:, None]
    stepped = terms.removed(series, steps)
    noise = cusum.residuals(stepped, steps)
    means = (stepped - noise)[:, 0]
    # The rate is that of a straight line, whose interval does not depend on the path's choice.
    elapsed = cusum.residuals(times[:, None], steps)[:, 0]
    rate = float(elapsed @ levels / (elapsed @ elapsed))
    (variance,), (freedom,) = long_run_variance(noise, len(steps) + 1 + path.shape[1])
    margin = student_multiplier(alpha, freedom) * float(np.sqrt(variance / (elapsed @ elapsed)))
    difference = None
    if values is not None:
        solver = np.linalg.pinv(cusum.residuals(terms.columns, steps))
        difference = read_only((terms.columns[-1] - terms.columns[0]) @ solver @ values)
    return Trend(
        read_only((series - stepped)[:, 0] + means[-1]),
        rate,
        (rate - margin, rate + margin),
        tuple((step, float(means[step] - means[step - 1])) for step in steps),
        difference,
    )
