"""The curves about their own mean, so that its steps and drifts are no part of the spread."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.aspects.filling import filling_regressors
from curvebreak.aspects.protocol import Given, Watched
from curvebreak.model.known import Known
from curvebreak.model.steps import plain_steps
from curvebreak.noise.model import NoiseSource
from curvebreak.noise.outliers import outlier_rows, without
from curvebreak.numerics.cusum import block_means
from curvebreak.numerics.dependence import innovation_squares, products
from curvebreak.numerics.layers import coarsest_block
from curvebreak.numerics.regressors import (
    NO_REGRESSORS,
    Regressors,
    regressors_of,
    spline_columns,
    spline_penalty,
)
from curvebreak.numerics.robust import winsorized_axes

_SPLINES = (1, 3, 6, 12, 24, 48)
_CURVES_PER_TERM = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Centred(Known):
    """What is known of a series made of deviations. The background is no part of it.

    Attributes:
        path: With ``steps``, it spans the mean.
        outliers: Rows that were kept out of the mean.
        deviations: Those of the scores.
    """

    given: Given
    path: Regressors
    steps: Sequence[int]
    outliers: Sequence[int]
    deviations: Floats


def centre(scores: Floats, given: Given) -> Centred:
    steps, outliers = steps_and_outliers(scores, given.terms)
    left, path = _about_drifts(scores, given, steps, outliers)
    if path is not given.terms:  # a drift hides some steps, and passes for others
        steps, outliers = steps_and_outliers(scores, path)
        left, path = _about_drifts(scores, given, steps, outliers)
    return Centred(
        filling_regressors(given.curves), given.at, given.times,
        given=given, path=path, steps=steps, outliers=outliers, deviations=left,
    )  # fmt: skip


def centred(record: Watched) -> Centred:
    assert isinstance(record.known, Centred)
    return record.known


def pointwise(record: Watched, rows: slice, columns: slice) -> Floats:
    """Deviations in the data's units. No mean reaches across a change, from a louder side."""
    known, start, end = centred(record), rows.start, rows.stop
    steps = [step - start for step in sorted({*known.steps, *record.changes}) if start < step < end]
    outliers = [row - start for row in known.outliers if start <= row < end]
    path = regressors_of(known.path.columns[rows]) if known.path else NO_REGRESSORS
    if 2 * path.columns.shape[1] > end - start:
        path = NO_REGRESSORS
    values = record.values[rows, columns].astype(np.float64)
    return _about(values - values[0], path, steps, outliers if len(outliers) < end - start else ())


def steps_and_outliers(scores: Floats, terms: Regressors) -> tuple[list[int], tuple[int, ...]]:
    """The plain steps of the mean, and the outliers."""
    shortest = min(5, len(scores) // 4)
    outliers = outlier_rows(scores, shortest) if scores.any() else ()
    winsorized = without(scores, outliers)
    return plain_steps(NoiseSource(winsorized, terms)) if winsorized.any() else [], outliers


def principal_axes(rows: Floats) -> tuple[Floats, Floats]:
    """Shares of the variance, and their axes. The longest rows count as ordinary ones."""
    variances, axes = winsorized_axes(rows, 0.9)
    return variances / variances.sum(), axes


def usual(energies: Floats) -> Floats:
    """Each column's mean, which a few huge entries do not raise; never zero."""
    means = np.minimum(energies, np.quantile(energies, 0.9, axis=0)).mean(axis=0)
    return np.asarray(np.maximum(means, 1e-4 * means.max() or energies.mean()))


def _about_drifts(
    scores: Floats, given: Given, steps: Sequence[int], outliers: Sequence[int]
) -> tuple[Floats, Regressors]:
    """Each mode about the stiffest spline that follows it, and the most flexible of those.

    A spline that is not needed would follow persistent noise, most closely at the ends, and so
    make those look quiet.
    """
    count, rounding = len(scores), 1e-10 * np.abs(scores).max()
    left = _about(scores, given.terms, steps, outliers)
    if np.abs(left).max() <= rounding:
        return np.zeros_like(left), given.terms
    times, axes = given.curves.times, principal_axes(left)[1]
    modes, left, widest = scores @ axes, left @ axes, given.terms
    costs = _costs(without(left, outliers), rounding)
    paid, most_gains = np.zeros(len(costs)), _gains_on_blocks(left, times, steps)
    for size in _SPLINES:
        if _CURVES_PER_TERM * (size + len(steps) + given.terms.columns.shape[1]) > count:
            break
        if not (most_gains(size) > spline_penalty(size) - paid).any():
            continue
        path = regressors_of(
            spline_columns(times, size), *[given.terms.columns] * bool(given.terms)
        )
        rest = _about(modes, path, steps, outliers)
        # The deviations are scaled up for what the fit took, which already costs 1 a regressor.
        own = _costs(without(rest, outliers), rounding) + spline_penalty(size) - size
        if (better := own < costs).any():
            left[:, better], costs[better], widest = rest[:, better], own[better], path
            paid[better], most_gains = spline_penalty(size), _gains_on_blocks(left, times, steps)
    return left @ axes.T * (np.abs(left).max() > rounding), widest


def _gains_on_blocks(left: Floats, times: Floats, steps: Sequence[int]) -> Callable[[int], Floats]:
    """The most that a spline of each size could take off the ``_costs``: cheap in a long record."""
    if (rows := coarsest_block(len(left), steps)) == 1:
        return lambda _: np.full(left.shape[1], np.inf)
    blocks, middles = block_means(left, rows), block_means(times[:, None], rows)[:, 0]
    cuts, squares = [step // rows for step in steps], products(left, left) + 1e-300

    def gains(size: int) -> Floats:
        taken = blocks - regressors_of(spline_columns(middles, size)).residuals(blocks, cuts)
        shares = rows * products(taken, taken) / squares
        return np.asarray(-len(left) * np.log(np.maximum(1 - shares, 1e-300)))

    return gains


def _costs(noise: Floats, rounding: float) -> Floats:
    """-2 times each column's log-likelihood as AR(1) noise."""
    sums = products(noise, noise), products(noise[1:], noise[:-1])
    return len(noise) * np.log(innovation_squares(*sums, len(noise) * rounding**2))


def _about(
    values: Floats, path: Regressors, steps: Sequence[int], outliers: Sequence[int]
) -> Floats:
    """Residuals at their full variance, about a mean that the outliers do not pull."""
    winsorized, lengths = without(values, outliers), np.diff([0, *steps, len(values)])
    leverage = np.repeat(1 / lengths, lengths) + (
        (path.beside(steps) ** 2).sum(axis=1) if path else 0
    )
    left = path.residuals(winsorized, steps) / np.sqrt(np.maximum(1 - leverage, 0.1))[:, None]
    if outliers:
        excess = values - winsorized
        left += excess - np.median(excess, axis=0)
    return np.asarray(left)
