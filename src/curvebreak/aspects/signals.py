"""Covariates as a response is judged by them: bent to their fit, and in their quick swings."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.background.drivers import Driver
from curvebreak.numerics import cusum
from curvebreak.numerics.regressors import regressors_of

REACH = 10  # rows on each side, in a running mean
SHORTEST = 20
_PENALTY = 15.0  # for a corner, on the scale of chi-square


@dataclass(frozen=True, eq=False)
class Signal:
    """A covariate, bent as the fitted response is, and with a slope of 1 where that is steep.

    Attributes:
        slope: That of the fitted response there.
        span: The covariate's values between which that is; None if the response is straight.
    """

    name: str
    values: Floats
    slope: float
    span: tuple[float, float] | None


def signals_of(
    covariates: Mapping[str, Floats], fitted: Floats, levels: Floats, persistence: float
) -> tuple[list[Signal], Floats, Floats]:
    """With the levels that they leave, and columns that span any response.

    ``fitted`` is the level of the covariates' whole fit, with its lags.
    """
    count, signals, used = len(levels), [], []
    splines = [
        Driver(name, "present", values[:, None]).columns(slice(None), count)[0]
        for name, values in covariates.items()
    ]
    # Only its quick swings count: a slow lag may stand in for the change, or cancel the seasons.
    quick = fast_part(np.column_stack([*splines, fitted]), 0)
    sizes = np.split(coefficients(quick[:, :-1], quick[:, -1]), len(splines))
    for (name, values), spline, size in zip(covariates.items(), splines, sizes, strict=True):
        levels = levels + spline @ size
        used.append(_shape(spline, levels, persistence))
        fast = fast_part(np.column_stack([used[-1], levels]), persistence)
        effect = used[-1] @ coefficients(fast[:, :-1], fast[:, -1])
        levels = levels - effect
        signals.append(_signal(name, values, effect, used[-1].shape[1] > 1))
        if count >= SHORTEST * spline.shape[1]:  # the background may have used all of these
            used[-1] = np.hstack([spline, used[-1][:, 1:2]])
    return signals, levels, np.hstack(used)


def _shape(spline: Floats, levels: Floats, persistence: float) -> Floats:
    """Columns for a line, a broken line, or a spline with a corner: the first that will do."""
    target = fast_part(levels[:, None], persistence)
    rounding = 1e-12 * np.square(target).sum() + 1e-300

    def cost(columns: Floats) -> float:
        left = regressors_of(fast_part(columns, persistence)).residuals(target, ())
        fit = len(left) * np.log(np.square(left).sum() + rounding)
        return float(fit + _PENALTY * np.sqrt(columns.shape[1] - 1))

    knots = np.quantile(spline[:, 0], np.linspace(0.1, 0.9, 41))
    line = spline[:, :1]
    broken = min((np.hstack([line, np.maximum(line - knot, 0)]) for knot in knots), key=cost)
    # A slope that changed makes the residuals grow with the covariate, so use White's variance.
    corner, left = (
        regressors_of(fast_part(line, persistence))
        .residuals(np.hstack([fast_part(broken[:, 1:], persistence), target]), ())
        .T
    )
    if (corner @ left) ** 2 <= _PENALTY * np.square(corner * left).sum():
        return line
    shapes = [line, broken, np.hstack([broken, spline[:, 1:]])]
    return min(shapes[: 1 + len(levels) // (2 * SHORTEST)], key=cost)


def _signal(name: str, values: Floats, effect: Floats, is_bent: bool) -> Signal:
    knots = np.unique(np.quantile(values, np.linspace(0.02, 0.98, 25)))
    if not is_bent or len(knots) < 3:
        return Signal(name, values, float(coefficients(values[:, None], effect)[0]), None)
    order = np.argsort(values)
    slopes = np.diff(np.interp(knots, values[order], effect[order])) / np.diff(knots)
    along = slopes * np.sign(np.sum(slopes**3))
    steep = np.flatnonzero(along >= 0.7 * np.quantile(along[along > 0], 0.8))
    slope = float(np.median(slopes[steep]))
    return Signal(name, effect / slope, slope, (knots[steep[0]], knots[steep[-1] + 1]))


def coefficients(columns: Floats, target: Floats) -> Floats:
    centred = columns - columns.mean(axis=0), target - target.mean(axis=0)
    return np.asarray(np.linalg.lstsq(*centred, rcond=1e-8)[0])


def fast_part(series: Floats, persistence: float) -> Floats:
    """Each column prewhitened, and less its running mean."""
    series = series - series[0]
    series[1:] -= persistence * series[:-1]
    rows, reach = np.arange(len(series)), min(REACH, max(2, len(series) // 6))
    low, high = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(series))
    sums = cusum.partial_sums(series)
    return np.asarray(series - (sums[high] - sums[low]) / (high - low)[:, None])
