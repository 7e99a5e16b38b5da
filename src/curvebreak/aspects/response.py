"""The response to the covariates: how far the curves move when a covariate does.

The series is the residual times the covariate, whose mean is zero while the fitted response holds
(the score of the regression, as in Nyblom's test). Both are prewhitened and taken about their
running means, so that a step or a drift of the level is no change of response.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.deviations import principal_axes
from curvebreak.aspects.protocol import Aspect, Given, Watched
from curvebreak.aspects.signals import REACH, SHORTEST, Signal, coefficients, fast_part, signals_of
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.bands import student_multiplier
from curvebreak.model.known import Known
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import lag_one, long_run_variance
from curvebreak.numerics.regressors import NO_REGRESSORS, regressors_of

_MOST_MODES = 6
_PLAIN = 5.0  # standard errors
_TOO_SLOW = 0.01  # of a covariate's variance, left about its running mean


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
        fast = fast_part(
            np.column_stack([each.values[rows] for each in self.signals]), self.persistence
        )
        others = (regressors_of(np.delete(fast, k, axis=1)) for k in range(fast.shape[1]))
        return np.hstack([each.residuals(fast[:, [k]], ()) for k, each in enumerate(others)])

    def residuals(self, rows: slice = slice(None)) -> Floats:
        return fast_part(self.levels[rows, None], self.persistence)


def transform(scores: Floats, given: Given) -> tuple[Floats, Responding]:
    if (fit := given.parts.get("covariates")) is None:
        raise CurvebreakError(
            'The aspect "response" asks how the record depends on covariates, and none was given. '
            "Name them, as with --covariates temperature."
        )
    weights, count = given.projection.weights, len(scores)
    levels = weighted(given.curves.values - sum(x.values for x in given.parts.values()), weights)
    persistence = max(0.0, float(lag_one(fast_part(levels[:, None], 0), count // (2 * REACH))[0]))
    signals, levels, columns = signals_of(fit.covariates, fit.values @ weights, levels, persistence)
    known = Responding(
        NO_REGRESSORS,
        given.at,
        given.times,
        signals=signals,
        levels=levels,
        persistence=persistence,
    )
    # The background was fitted to the slow swings too, which a step may have bent.
    left = scores - columns @ coefficients(
        fast_part(columns, persistence), fast_part(scores, persistence)
    )
    if np.abs(fast := fast_part(left, persistence)).max() <= 1e-10 * np.abs(scores).max():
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
        found = _plain_changes(fast_part(modes, known.persistence), swing / scale)
        changes = sorted({_redated(modes, signal, each, known.persistence) for each in found})
    for start, end in pairwise([0, *changes, len(modes)]):
        rows = slice(start, end)
        x, y = known.swings(rows)[:, number] / scale, fast_part(modes[rows], known.persistence)
        if end - start > SHORTEST * columns.shape[1] / 2:
            shapes = regressors_of(x[:, None], fast_part(columns[rows], known.persistence))
            y += shapes.residuals(y, ()) - regressors_of(x[:, None]).residuals(y, ())
        blocks.append(_slopes(y, x))
    return np.vstack(blocks)


def _redated(modes: Floats, signal: Floats, split: int, persistence: float) -> int:
    """The best date nearby if the level may jump too, which running means would smear."""
    rows = np.arange(max(0, split - 4 * REACH), min(len(modes), split + 4 * REACH))
    line = np.column_stack([np.ones(len(rows)), signal[rows] - signal[rows].mean()])

    def misfit(date: int) -> float:
        table = np.hstack([line, line * (rows >= date)[:, None], modes[rows]])
        table = table[1:] - persistence * table[:-1]
        return float(np.square(regressors_of(table[:, :4]).residuals(table[:, 4:], ())).sum())

    return min(range(rows[0] + REACH, rows[-1] - REACH + 2), key=misfit)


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
    splits = np.arange(SHORTEST, count - SHORTEST + 1)
    splits = splits[
        np.minimum(energies[splits - 1], energies[-1] - energies[splits - 1]) > SHORTEST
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
        if fast_part(signal.values[:, None], 0).var() < _TOO_SLOW * signal.values.var():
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
    shortest=SHORTEST,
    background="covariates",
)
