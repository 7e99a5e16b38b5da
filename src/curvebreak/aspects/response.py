"""The response to the covariates: how far the curves move when a covariate does.

The series is the residual times the covariate, whose mean is zero while the fitted response holds
(the score of the regression, as in Nyblom's test). Both are prewhitened and taken about their
running means, so that a step or a drift of the level is no change of response.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.deviations import principal_axes
from curvebreak.aspects.protocol import Aspect, Given, Watched
from curvebreak.background.drivers import Driver
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.bands import student_multiplier
from curvebreak.methods.protocol import Known
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import lag_one, long_run_variance
from curvebreak.numerics.regressors import NO_REGRESSORS, regressors_of

_REACH = 10  # rows on each side, in a running mean
_SHORTEST = 20
_MOST_MODES = 6
_PLAIN = 5.0  # standard errors
_PENALTY = 15.0  # for a corner, on the scale of chi-square
_TOO_SLOW = 0.01  # of a covariate's variance, left about its running mean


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Responding(Known):
    """
    Attributes:
        levels: Each curve's average, less the background and the signals' response.
        persistence: The AR(1) coefficient by which they are prewhitened.
    """

    signals: Sequence[Signal]
    levels: Floats
    persistence: float

    def swings(self, rows: slice = slice(None)) -> Floats:
        """The fast part of each signal that the others do not share."""
        fast = _fast(
            np.column_stack([each.values[rows] for each in self.signals]), self.persistence
        )
        others = (regressors_of(np.delete(fast, k, axis=1)) for k in range(fast.shape[1]))
        return np.hstack([each.residuals(fast[:, [k]], ()) for k, each in enumerate(others)])

    def residuals(self, rows: slice = slice(None)) -> Floats:
        return _fast(self.levels[rows, None], self.persistence)


def transform(scores: Floats, given: Given) -> tuple[Floats, Responding]:
    if (fit := given.parts.get("covariates")) is None:
        raise CurvebreakError(
            'The aspect "response" asks how the record depends on covariates, and none was given. '
            "Name them, as with --covariates temperature."
        )
    weights, count = given.projection.weights, len(scores)
    levels = weighted(given.curves.values - sum(x.values for x in given.parts.values()), weights)
    persistence = max(0.0, float(lag_one(_fast(levels[:, None], 0), count // (2 * _REACH))[0]))
    signals, levels, columns = _signals(fit.covariates, fit.values @ weights, levels, persistence)
    known = Responding(
        NO_REGRESSORS,
        given.at,
        given.times,
        signals=signals,
        levels=levels,
        persistence=persistence,
    )
    # The background was fitted to the slow swings too, which a step may have bent.
    left = scores - columns @ _coefficients(_fast(columns, persistence), _fast(scores, persistence))
    if np.abs(fast := _fast(left, persistence)).max() <= 1e-10 * np.abs(scores).max():
        return np.zeros((count, 1)), known
    modes = left @ principal_axes(fast)[1][:, :_MOST_MODES]
    series = np.hstack([_series(known, number, modes, columns) for number in range(len(signals))])
    return series - series.mean(axis=0), known


def _series(known: Responding, number: int, modes: Floats, columns: Floats) -> Floats:
    """The slopes in one signal. Between plain changes, the response is fitted afresh."""
    swing, blocks = known.swings()[:, number], []
    scale, signal = swing.std() + 1e-300, known.signals[number].values
    changes = [known.at] if known.at else []
    if not changes:
        found = _plain_changes(_fast(modes, known.persistence), swing / scale)
        changes = sorted({_redated(modes, signal, each, known.persistence) for each in found})
    for start, end in pairwise([0, *changes, len(modes)]):
        rows = slice(start, end)
        x, y = known.swings(rows)[:, number] / scale, _fast(modes[rows], known.persistence)
        if end - start > _SHORTEST * columns.shape[1] / 2:
            shapes = regressors_of(x[:, None], _fast(columns[rows], known.persistence))
            y += shapes.residuals(y, ()) - regressors_of(x[:, None]).residuals(y, ())
        blocks.append(_slopes(y, x))
    return np.vstack(blocks)


def _redated(modes: Floats, signal: Floats, split: int, persistence: float) -> int:
    """The best date nearby if the level may jump too, which running means would smear."""
    rows = np.arange(max(0, split - 4 * _REACH), min(len(modes), split + 4 * _REACH))
    line = np.column_stack([np.ones(len(rows)), signal[rows] - signal[rows].mean()])

    def misfit(date: int) -> float:
        table = np.hstack([line, line * (rows >= date)[:, None], modes[rows]])
        table = table[1:] - persistence * table[:-1]
        return float(np.square(regressors_of(table[:, :4]).residuals(table[:, 4:], ())).sum())

    return min(range(rows[0] + _REACH, rows[-1] - _REACH + 2), key=misfit)


def _signals(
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
    quick = _fast(np.column_stack([*splines, fitted]), 0)
    sizes = np.split(_coefficients(quick[:, :-1], quick[:, -1]), len(splines))
    for (name, values), spline, size in zip(covariates.items(), splines, sizes, strict=True):
        levels = levels + spline @ size
        used.append(_shape(spline, levels, persistence))
        fast = _fast(np.column_stack([used[-1], levels]), persistence)
        effect = used[-1] @ _coefficients(fast[:, :-1], fast[:, -1])
        levels = levels - effect
        signals.append(_signal(name, values, effect, used[-1].shape[1] > 1))
        if count >= _SHORTEST * spline.shape[1]:  # the background may have used all of these
            used[-1] = np.hstack([spline, used[-1][:, 1:2]])
    return signals, levels, np.hstack(used)


def _shape(spline: Floats, levels: Floats, persistence: float) -> Floats:
    """Columns for a line, a broken line, or a spline with a corner: the first that will do."""
    target = _fast(levels[:, None], persistence)
    rounding = 1e-12 * np.square(target).sum() + 1e-300

    def cost(columns: Floats) -> float:
        left = regressors_of(_fast(columns, persistence)).residuals(target, ())
        fit = len(left) * np.log(np.square(left).sum() + rounding)
        return float(fit + _PENALTY * np.sqrt(columns.shape[1] - 1))

    knots = np.quantile(spline[:, 0], np.linspace(0.1, 0.9, 41))
    line = spline[:, :1]
    broken = min((np.hstack([line, np.maximum(line - knot, 0)]) for knot in knots), key=cost)
    # A slope that changed makes the residuals grow with the covariate, so use White's variance.
    corner, left = (
        regressors_of(_fast(line, persistence))
        .residuals(np.hstack([_fast(broken[:, 1:], persistence), target]), ())
        .T
    )
    if (corner @ left) ** 2 <= _PENALTY * np.square(corner * left).sum():
        return line
    shapes = [line, broken, np.hstack([broken, spline[:, 1:]])]
    return min(shapes[: 1 + len(levels) // (2 * _SHORTEST)], key=cost)


def _signal(name: str, values: Floats, effect: Floats, is_bent: bool) -> Signal:
    knots = np.unique(np.quantile(values, np.linspace(0.02, 0.98, 25)))
    if not is_bent or len(knots) < 3:
        return Signal(name, values, float(_coefficients(values[:, None], effect)[0]), None)
    order = np.argsort(values)
    slopes = np.diff(np.interp(knots, values[order], effect[order])) / np.diff(knots)
    along = slopes * np.sign(np.sum(slopes**3))
    steep = np.flatnonzero(along >= 0.7 * np.quantile(along[along > 0], 0.8))
    slope = float(np.median(slopes[steep]))
    return Signal(name, effect / slope, slope, (knots[steep[0]], knots[steep[-1] + 1]))


def _coefficients(columns: Floats, target: Floats) -> Floats:
    centred = columns - columns.mean(axis=0), target - target.mean(axis=0)
    return np.asarray(np.linalg.lstsq(*centred, rcond=1e-8)[0])


def _fast(series: Floats, persistence: float) -> Floats:
    """Each column prewhitened, and less its running mean."""
    series = series - series[0]
    series[1:] -= persistence * series[:-1]
    rows, reach = np.arange(len(series)), min(_REACH, max(2, len(series) // 6))
    low, high = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(series))
    sums = cusum.partial_sums(series)
    return np.asarray(series - (sums[high] - sums[low]) / (high - low)[:, None])


def _winsorized(series: Floats) -> Floats:
    fence = 2 * np.quantile(np.abs(series), 0.9, axis=0)
    return np.asarray(np.where(fence > 0, np.clip(series, -fence, fence), series))


def _slopes(modes: Floats, swing: Floats, changes: Sequence[int] = ()) -> Floats:
    """For each row, its segment's slope and its own part in that slope's error.

    The bare products would tell nothing whenever the covariate is idle, as heating is in summer,
    and so after one change they would seem to change with every season.
    """
    series = np.empty_like(modes)
    for start, end in pairwise([0, *changes, len(swing)]):
        x, y = swing[start:end, None], modes[start:end]
        energy = np.mean(x**2) + 1e-12 * np.mean(swing**2) + 1e-300
        slopes = np.mean(x * y, axis=0) / energy
        series[start:end] = slopes + x * _winsorized(y - slopes * x) / energy
    return series


def _plain_changes(modes: Floats, swing: Floats) -> list[int]:
    """By binary segmentation. The swing has unit variance, and each side needs its share."""
    count, energies = len(swing), np.cumsum(swing**2)
    splits = np.arange(_SHORTEST, count - _SHORTEST + 1)
    splits = splits[
        np.minimum(energies[splits - 1], energies[-1] - energies[splits - 1]) > _SHORTEST
    ]
    if not splits.size:
        return []
    split = int(splits[_gains(modes, swing)[splits - 1].argmax()])
    sides = np.split(_slopes(modes, swing, [split]), [split])
    (before, first), (after, second) = (_mean_and_error(side)[:2] for side in sides)
    if not (np.abs(after - before) > _PLAIN * np.hypot(first, second)).any():
        return []
    later = [split + each for each in _plain_changes(modes[split:], swing[split:])]
    return [*_plain_changes(modes[:split], swing[:split]), split, *later]


def _gains(modes: Floats, swing: Floats) -> Floats:
    """For each split from 1 on, the squares that two slopes explain and one does not."""
    products, energies = np.cumsum(modes * swing[:, None], axis=0), np.cumsum(swing**2)
    shares = (energies[:-1] / (energies[-1] + 1e-300)).clip(1e-9, 1 - 1e-9)
    sums = np.square(products[:-1] - shares[:, None] * products[-1]).sum(axis=1)
    return np.asarray(sums / (shares * (1 - shares) * energies[-1] + 1e-300))


def _mean_and_error(series: Floats) -> tuple[Floats, Floats, Floats]:
    """And the error's degrees of freedom."""
    means = series.mean(axis=0)
    variances, degrees_of_freedom = long_run_variance(series - means, 2)
    return means, np.sqrt(variances / len(series)), degrees_of_freedom


def summary(record: Watched) -> Floats:
    """The slope of the level in the first covariate."""
    known = _responding(record)
    slopes = _slopes(known.residuals(), known.swings()[:, 0], record.changes)
    return np.asarray(known.signals[0].slope + slopes[:, 0])


def describe(record: Watched, rows: tuple[int, int, int]) -> dict[str, Any]:
    known, (start, index, end) = _responding(record), rows
    if min(index - start, end - index) < 4:
        return {}
    sides = [slice(start, index), slice(index, end)]
    levels = [known.residuals(side) for side in sides]
    swings = [known.swings(side) for side in sides]
    responses = []
    for k, signal in enumerate(known.signals):
        fits = [_mean_and_error(_slopes(y, x[:, k])) for y, x in zip(levels, swings, strict=True)]
        slopes, errors, degrees_of_freedom = np.array(fits)[:, :, 0].T
        slopes += signal.slope
        # A date chosen from the data exaggerates the change, so part of the error rate is kept.
        multiplier = student_multiplier(0.7 * record.alpha, degrees_of_freedom.min())
        responses.append(
            {
                "covariate": signal.name,
                "slopes": slopes.tolist(),
                "intervals": (slopes[:, None] + multiplier * np.outer(errors, [-1, 1])).tolist(),
                "span": signal.span,
                "clear": bool(np.ptp(slopes) > multiplier * np.hypot(*errors)),
            }
        )
    fields: dict[str, Any] = {"details": {"responses": responses}}
    clear = [k for k, each in enumerate(responses) if each["clear"]]
    if clear and not known.at:
        fields["interval"] = _date_interval(known, clear[0], rows, record.alpha)
    return fields


def _date_interval(
    known: Responding, number: int, rows: tuple[int, int, int], alpha: float
) -> tuple[int, int]:
    """The splits that the likelihood ratio cannot rule out (Siegmund, 1988)."""
    start, index, end = rows
    level, swing = (
        _winsorized(known.residuals(slice(start, end))),
        known.swings(slice(start, end))[:, number],
    )
    noise = cusum.residuals(_slopes(level, swing, [index - start]), [index - start])
    variance = long_run_variance(noise, 2)[0][0] * np.mean(swing**2)
    gains = _gains(level, swing)
    reach = -2 * np.log(1 - np.sqrt(1 - alpha)) * variance
    splits = start + 1 + np.flatnonzero(gains >= gains.max() - reach)
    return min(int(splits[0]), index), max(int(splits[-1]), index)


def warnings(record: Watched) -> Iterator[str]:
    for signal in _responding(record).signals:
        if _fast(signal.values[:, None], 0).var() < _TOO_SLOW * signal.values.var():
            yield (
                f"The response is judged from a covariate's own quick swings, and {signal.name} "
                "has few. A change in the response to it can go unnoticed: test the mean too."
            )


def _responding(record: Watched) -> Responding:
    assert isinstance(record.known, Responding)
    return record.known


ASPECT = Aspect(
    name="response",
    subject="the response to the covariates",
    transform=transform,
    summary=summary,
    summary_name="Slope in the first covariate",
    summary_has_unit=False,
    describe=describe,
    warnings=warnings,
    shortest=_SHORTEST,
    background="covariates",
)
