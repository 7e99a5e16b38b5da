"""Date a change, and say how far off the date may be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import lag_one, long_run_variance, variance_inflation
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors
from curvebreak.numerics.ridge import RIDGES, RidgeFamily, normal_scores, ridge_family

_NOISE_SAMPLE = 5000  # curves near a change that are enough to measure the noise there
_NEAR = 40
_GRID = 1024  # splits of a long span that are tried at first
_CELLS = 4  # of that grid, on each side of a peak, in which every split is tried


@dataclass(frozen=True, eq=False)
class Metric:
    """Scores on the principal axes of their noise, and the ridges that weigh those axes.

    With ``weights`` for the rows, a loud stretch neither draws a date to itself nor blurs one.
    """

    sums: Floats
    noise: Floats
    changes: tuple[int, ...]
    family: RidgeFamily
    axes: Floats
    terms: Regressors = NO_REGRESSORS
    weights: Floats | None = None

    @property
    def means(self) -> int:
        return len(self.changes) + 1 + len(self.terms.columns.T)

    @cached_property
    def leading(self) -> Integers:
        """The few axes that carry enough of the noise to be searched for patterns."""
        variances = self.noise.var(axis=0)
        return np.flatnonzero(variances > 0.05 * variances.sum())[:3]

    def contrasts(self, start: int, splits: Integers, end: int) -> Floats:
        """At unit variance, with the background fitted beside the changes outside this span."""
        if self.weights is not None:
            sums, masses = self._weighted_sums
            return cusum.contrasts(sums, start, splits, end, masses)
        if not self.terms:
            return cusum.contrasts(self.sums, start, splits, end)
        others = [change for change in self.changes if not start < change < end]
        others = sorted({*others, start, end} - {0, len(self.noise)})
        terms, rows = self.terms, (start, splits, end)
        fitted = terms.coefficients(self._products, self.sums, others)
        left = cusum.contrasts(self.sums, *rows) - cusum.contrasts(terms.sums, *rows) @ fitted
        return np.asarray(left * terms.scales(others, *rows))

    @cached_property
    def even_noise(self) -> Floats:
        return _evened(self.noise, self.changes, self.weights)

    @cached_property
    def _weighted_sums(self) -> tuple[Floats, Floats]:
        """Of the scores, and of the weights themselves."""
        assert self.weights is not None
        sums = cusum.partial_sums(np.diff(self.sums, axis=0) * self.weights[:, None])
        return sums, np.append(0, np.cumsum(self.weights))

    @cached_property
    def _products(self) -> Floats:
        return np.asarray(self.terms.columns.T @ np.diff(self.sums, axis=0))


@dataclass(frozen=True, eq=False)
class Profile:
    """The quadratic form at the ``splits`` of a span, under the most telling ridge."""

    start: int
    end: int
    ridge: int
    surprise: float
    splits: Integers
    path: Floats

    def best(self, first: int = 0, last: int | None = None) -> int:
        """The best split from first to last."""
        first, last = max(first, self.start + 1), self.end - 1 if last is None else last
        tried = slice(*np.searchsorted(self.splits, [first, last + 1]))
        if tried.start == tried.stop:
            return int(first)
        return int(self.splits[tried][cusum.first_maximum(self.path[tried])])


def noise_metric(
    scores: Floats,
    changes: Sequence[int],
    terms: Regressors = NO_REGRESSORS,
    weights: Floats | None = None,
) -> Metric:
    # Terms are fitted without weights, and would carry a loud stretch's noise into the quiet ones.
    weights, noise = None if terms else weights, terms.residuals(scores, changes)
    even = _evened(noise, changes, weights)
    if scores.shape[1] > len(scores):  # the curves span no more directions than their number
        span = np.linalg.qr(scores.T)[0]
        variances, axes = positive_part((within := even @ span).T @ within / len(noise))
        axes = span @ axes
    else:
        variances, axes = positive_part(even.T @ even / len(noise))
    noise = noise.dot(axes)
    even = noise if weights is None else even.dot(axes)
    persistence = np.maximum(lag_one(even, len(changes) + 1 + terms.columns.shape[1]), 0)
    # The floor gives noiseless steps a metric too.
    variances = variances * variance_inflation(persistence) + 1e-20 * np.mean(scores**2)
    family = ridge_family(variances, RIDGES)
    sums = cusum.partial_sums(scores.dot(axes))
    return Metric(sums, noise, tuple(changes), family, axes, terms, weights)


def _evened(noise: Floats, changes: Sequence[int], weights: Floats | None) -> Floats:
    """At one variance, about each segment's weighted mean."""
    if weights is None:
        return noise
    starts, column = [0, *changes], weights[:, None]
    means = np.add.reduceat(noise * column, starts) / np.add.reduceat(column, starts)
    left = noise - np.repeat(means, np.diff(starts, append=len(noise)), axis=0)
    return np.asarray(left * np.sqrt(column))


def profile(metric: Metric, start: int, end: int) -> Profile:
    """Choose the ridge whose peak is most surprising.

    Simulated p-values tie at their floor when a change is clear; normal scores never do.
    """
    family, splits = metric.family, _splits(metric, start, end)
    contrasts = metric.contrasts(start, splits, end)
    paths = family.precisions @ (contrasts**2).T
    inside = np.searchsorted(splits, [k for k in metric.changes if start < k < end]).tolist()
    if len(inside) == 1:
        paths = _refitted(
            paths,
            family.precisions * contrasts[inside[0]] @ contrasts.T,
            inside[0],
            len(metric.noise),
        )
    surprise = normal_scores(
        paths.max(axis=1), family.centres, family.spreads**2 / 2, len(metric.noise)
    )
    # A ridge that lets through as many directions as there are curves tells only of overfitting.
    sound = family.centres <= max(family.centres[-1], (len(metric.noise) - metric.means) / 2)
    ridge = int(np.argmax(np.where(sound, surprise, -np.inf)))
    return Profile(start, end, ridge, float(surprise[ridge]), splits, paths[ridge])


def _splits(metric: Metric, start: int, end: int) -> Integers:
    """All those of the span. A long one gets a grid, which is complete only where it matters."""
    if end - start < LONG_RECORD:
        return np.arange(start + 1, end)
    cell = (end - start) // _GRID
    grid = np.arange(start + cell, end, cell)
    peaks = grid[(metric.contrasts(start, grid, end) ** 2 @ metric.family.precisions.T).argmax(0)]
    places = {*peaks.tolist(), *(change for change in metric.changes if start < change < end)}
    reaches = dict.fromkeys([start, end], cell) | dict.fromkeys(places, _CELLS * cell)
    is_tried = np.zeros(end - start, dtype=bool)
    is_tried[::cell] = True
    for place, reach in reaches.items():
        is_tried[max(0, place - reach - start) : place + reach - start] = True
    return start + 1 + np.flatnonzero(is_tried[1:])


def _refitted(paths: Floats, crossed: Floats, own: int, count: int) -> Floats:
    """Each form as if the noise had been measured about that split (Sherman and Morrison).

    Noise that was measured about one split favours it, and with many scores it favours no other.
    """
    pooled = paths - crossed**2 / (count + paths[:, [own]])
    refitted = pooled / np.maximum(1 - pooled / count, 1e-9)
    refitted[:, own] = paths[:, own]
    # Differences are those of the log-likelihood, which the date's interval reads.
    ratios = (count + np.maximum(refitted, 0)) / (count + paths[:, [own]])
    refitted = paths[:, [own]] + count * np.log(ratios)
    # A huge form leaves only rounding in these differences, and needs no such care.
    return np.where(paths[:, [own]] < 1e4 * count, refitted, paths)


def direction(metric: Metric, fit: Profile) -> Floats:
    """The combination of axes along which the change shows best."""
    contrast = metric.contrasts(fit.start, np.array([fit.best()]), fit.end)[0]
    return np.asarray(metric.family.precisions[fit.ridge] * contrast)


def date_interval(
    metric: Metric, fit: Profile, alpha: float, repeats: float = 1
) -> tuple[int, int]:
    """The first and last split that a likelihood-ratio test at this level cannot rule out.

    At the true date the path falls short of its peak by κ times the larger of two independent
    exponential variables of mean 2, where κ compares the noise along the change with the path's
    own scale. Unlike "date ± error", this widens by itself when the change is weak.
    ``repeats`` is how many times over the path counts its evidence.
    """
    # The metric was fitted to this same noise, which therefore looks smaller in it than it is.
    seen = max(0.1, 1 - metric.family.centres[fit.ridge] / max(1, len(metric.noise) - metric.means))
    peak, centre = fit.path.max(), metric.family.centres[fit.ridge] / seen
    if peak <= centre:
        return fit.start + 1, fit.end - 1
    nearby = slice(max(0, fit.best() - _NOISE_SAMPLE), fit.best() + _NOISE_SAMPLE)
    along = (metric.even_noise[nearby] @ direction(metric, fit))[:, None]
    farther = sum(not nearby.start <= change < nearby.stop for change in metric.changes)
    (variance,), (degrees_of_freedom,) = long_run_variance(along, metric.means - farther)
    variance_profile = _variance_profile(along[:, 0], fit.best() - nearby.start)
    scale = (
        repeats * variance_profile * max(variance, np.mean(along**2)) / seen**2 / (peak - centre)
    )
    kept = np.flatnonzero(fit.path >= peak - scale * shortfall(alpha, degrees_of_freedom))
    ruled_out = np.concatenate([[fit.start], fit.splits, [fit.end]])
    return int(ruled_out[kept[0]]) + 1, int(ruled_out[kept[-1] + 2]) - 1


def shortfall(alpha: float, degrees_of_freedom: float) -> float:
    """How far below its peak the path may be at the true date, in units of an estimated κ."""
    # The estimate turns the exponential tail into a Pareto one.
    return float(degrees_of_freedom * ((1 - math.sqrt(1 - alpha)) ** (-2 / degrees_of_freedom) - 1))


def better_split(metric: Metric, start: int, given: int, end: int) -> int | None:
    """The best split of this span, if it fits clearly better than the given one."""
    # About a wrong date, the misfit counts as slow noise, which would excuse any date.
    others = [change for change in metric.changes if not start < change < end]
    changes = sorted([*others, profile(metric, start, end).best()])
    metric = noise_metric(np.diff(metric.sums, axis=0), changes, metric.terms, metric.weights)
    fit = profile(metric, start, end)
    low, high = date_interval(metric, fit, 0.01)
    return None if low <= given <= high else fit.best()


def _variance_profile(noise: Floats, split: int) -> float:
    """How much more than average the noisier side of a split varies, beyond what chance gives."""
    sides = noise[max(0, split - _NEAR) : split], noise[split : split + _NEAR]
    local = max(np.mean(side**2) / (1 + math.sqrt(2 / len(side))) for side in sides)
    return max(1.0, float(local / (np.mean(noise**2) + 1e-300)))


def best_split(
    scores: Floats,
    guess: Sequence[int],
    first: int,
    last: int,
    terms: Regressors = NO_REGRESSORS,
    weights: Floats | None = None,
) -> int:
    """The best single split. It leaves the range first..last only if the data insist."""
    metric = noise_metric(scores, guess, terms, weights)
    fit = profile(metric, 0, len(scores))
    if len(guess) == 1 and fit.best(first, last) != guess[0]:
        metric = noise_metric(scores, [fit.best()], terms, weights)
        fit = profile(metric, 0, len(scores))
    inside = fit.best(first, last)
    if inside == fit.best():
        return inside
    low, high = date_interval(metric, fit, 0.05)
    sharp = high - low < len(scores) / 2
    return (
        fit.best() if sharp and (inside in (first, last) or not low <= inside <= high) else inside
    )
