"""A gradual path of the level: its rate, its rise, and its rate of late."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats, read_only
from curvebreak.estimates.margins import interval, slow_noise
from curvebreak.numerics import cusum
from curvebreak.numerics.regressors import Regressors, regressors_of, spline_columns

_RECENT, _FEWEST_RECENT = 0.25, 8  # of the record's span, and in rows


@stable
@dataclass(frozen=True, eq=False)
class Trend:
    """A drift, or a trend that was allowed for. Intervals have the level 1 - alpha.

    Attributes:
        levels: The smooth path of the curves' average, one for each curve, with any steps taken
            out and brought to the last segment.
        rate: Its mean slope, in the data's units for each step of the record: a year, for yearly
            curves. Where curves are unevenly spaced, a step is their average spacing.
        jumps: Pairs of an index and the step in level that stands on the path there.
        difference: The path's last curve less its first; None for any aspect but the mean.
        rise: The path's last level less its first.
        recent_rate: As ``rate``, for the last quarter of the record.
        recent_start: The row at which that starts.
    """

    levels: Floats
    rate: float
    rate_interval: tuple[float, float]
    jumps: tuple[tuple[int, float], ...] = ()
    difference: Floats | None = None
    rise: float | None = None
    rise_interval: tuple[float, float] | None = None
    recent_rate: float | None = None
    recent_rate_interval: tuple[float, float] | None = None
    recent_start: int | None = None


def fit_trend(
    levels: Floats,
    times: Floats,
    terms: Regressors,
    steps: Sequence[int],
    alpha: float,
    values: Floats | None = None,
) -> Trend:
    """Fit the terms beside the steps, to the levels and to each column of values."""
    series, count = levels[:, None], len(levels)
    stepped = terms.removed(series, steps)
    means = (stepped - cusum.residuals(stepped, steps))[:, 0]
    of = partial(interval, levels, slow_noise(series - series.mean(), steps, terms), alpha)
    recent = int(np.searchsorted(times, times[-1] - _RECENT * np.ptp(times)))
    recent = min(recent, max(count // 2, count - _FEWEST_RECENT))
    # Rates are those of straight lines, whose intervals do not depend on the path's choice.
    whole, late = (_slope_weights(times, terms, steps, start) for start in (0, recent))
    # The rise does depend on it, so its interval also holds that of a more flexible path.
    rise = _rise_weights(terms, steps)
    degree = min(terms.columns.shape[1] + 2, count // 4)
    ends = (
        *of(rise),
        *of(_rise_weights(terms + regressors_of(spline_columns(times, degree)), steps)),
    )
    return Trend(
        read_only((series - stepped)[:, 0] + means[-1]),
        float(whole @ levels),
        of(whole),
        tuple((step, float(means[step] - means[step - 1])) for step in steps),
        None if values is None else read_only(rise @ values),
        float(rise @ levels),
        (min(ends), max(ends)),
        float(late @ levels),
        of(late),
        recent,
    )


def _slope_weights(times: Floats, terms: Regressors, steps: Sequence[int], start: int) -> Floats:
    """From this row on, with the steps taken out at the sizes that they have beside the terms.

    Steps that were fitted beside the line alone would take up some of a curved path's rise.
    """
    elapsed = times[start:] - times[start:].mean()
    weights = np.append(np.zeros(start), elapsed / (elapsed @ elapsed))
    within = cusum.residuals(weights[:, None], steps)[:, 0]
    return np.asarray(within + (weights - within) @ terms.columns @ _solver(terms, steps))


def _rise_weights(terms: Regressors, steps: Sequence[int]) -> Floats:
    return np.asarray((terms.columns[-1] - terms.columns[0]) @ _solver(terms, steps))


def _solver(terms: Regressors, steps: Sequence[int]) -> Floats:
    """From a series to the terms' coefficients beside the steps."""
    return np.asarray(np.linalg.pinv(cusum.residuals(terms.columns, steps), 1e-9))
