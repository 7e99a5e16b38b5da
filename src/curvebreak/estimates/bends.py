"""Date a bend in a continuous broken line, by least squares in the noise's own metric."""

from collections.abc import Sequence

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.estimates import dating
from curvebreak.estimates.bands import student_multiplier
from curvebreak.numerics.dependence import long_run_variance
from curvebreak.numerics.regressors import Regressors, regressors_of
from curvebreak.numerics.ridge import normal_scores


def hinges(times: Floats, bends: Sequence[int] | Integers) -> Floats:
    """A column for each bend: zero up to it, and then the time since."""
    after = np.asarray(bends, dtype=np.int64)
    return np.asarray(np.maximum(times[:, None] - (times[after - 1] + times[after]) / 2, 0))


def bent(terms: Regressors, times: Floats, bends: Sequence[int]) -> Regressors:
    """The terms, which hold a line, and these bends."""
    return regressors_of(terms.columns, hinges(times, bends))


def hinge_contrasts(series: Floats, times: Floats, terms: Regressors) -> Floats:
    """Row k - 1 is what a bend at k adds to the terms, at unit variance. It takes O(n) time."""
    places = (times - times[0]) / (times[-1] - times[0])
    knots = ((places[:-1] + places[1:]) / 2)[:, None]

    def against(columns: Floats) -> Floats:
        sums, moments = (
            np.cumsum(part[::-1], axis=0)[-2::-1] for part in (columns, columns * places[:, None])
        )
        return np.asarray(moments - knots * sums)

    totals = against(np.ones((len(times), 1)))
    squares = against(places[:, None]) - knots * totals
    free = squares - totals**2 / len(times) - np.sum(against(terms.columns) ** 2, 1, keepdims=True)
    usable = free > 1e-10 * squares
    return np.asarray(against(terms.residuals(series, ())) * usable / np.sqrt(free + ~usable))


def date_bend(
    series: Floats,
    times: Floats,
    terms: Regressors,
    splits: Integers,
    guess: int,
    alpha: float = 0.05,
) -> tuple[int, tuple[int, int]]:
    """The best of these splits, and the range that a likelihood-ratio test cannot rule out."""
    metric = dating.noise_metric(series, (), bent(terms, times, [guess]))
    family, contrasts = metric.family, hinge_contrasts(series @ metric.axes, times, terms)
    paths = family.precisions @ contrasts[splits - 1].T ** 2
    surprise = normal_scores(paths.max(axis=1), family.centres, family.spreads**2 / 2, len(times))
    ridge = int(surprise.argmax())
    path, centre = paths[ridge], family.centres[ridge]
    best = int(splits[path.argmax()])
    if path.max() <= centre:
        return best, (int(splits[0]), int(splits[-1]))
    along = metric.noise @ (family.precisions[ridge] * contrasts[best - 1])
    (variance,), (degrees_of_freedom,) = long_run_variance(along[:, None], metric.means + 1)
    overfit = max(0.1, 1 - centre / len(times)) ** 2
    scale = max(variance, np.mean(along**2)) / overfit / (path.max() - centre)
    kept = splits[
        path >= path.max() - scale * student_multiplier(0.7 * alpha, degrees_of_freedom) ** 2
    ]
    # The line may bend at a curve, which is the edge of two splits.
    return best, (int(max(kept[0] - 1, splits[0])), int(min(kept[-1] + 1, splits[-1])))
