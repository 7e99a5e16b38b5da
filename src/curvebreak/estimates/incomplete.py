"""The size and date of a step in curves with holes, from the measured values alone.

Filled values only repeat what those say, and look surer than they are. Here each curve has a level
of its own and the step a shape that is shrunk towards a plain shift, which is what carries the
estimate across points that one side lacks. That model only chooses the weights: the errors come
from the residuals, curve by curve, so they hold for other noise too.
"""

import math
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Mask
from curvebreak.estimates.bands import student_multiplier
from curvebreak.estimates.dating import shortfall
from curvebreak.numerics.dependence import long_run_variance

_MOST_BINS, _VALUES_A_BIN = 24, 10
_REACH = 0.3  # of the curve: how far the step's departures from a plain shift are alike
_SHAPES = np.geomspace(1e-3, 1e3, 13)  # their variances, over the noise's
_FLAT = 1e-9  # the precision of what has no prior


@dataclass(frozen=True, eq=False)
class _Binned:
    """The mean of each curve's measured values in a few stretches, and their number.

    Attributes:
        ratio: The variance of a curve's own level, over that of a value about it.
    """

    values: Floats
    counts: Floats
    ratio: float

    @property
    def shares(self) -> Floats:
        return np.asarray(self.ratio / (1 + self.ratio * self.counts.sum(axis=1, keepdims=True)))

    def weighted(self, curves: Floats) -> Floats:
        """Each row times its precision matrix."""
        totals = np.sum(self.counts * curves, axis=1, keepdims=True)
        return np.asarray(self.counts * (curves - self.shares * totals))

    def information(self, rows: slice) -> Floats:
        counts = self.counts[rows]
        return np.asarray(np.diag(counts.sum(axis=0)) - counts.T @ (counts * self.shares[rows]))


@dataclass(frozen=True, eq=False)
class MeasuredStep:
    """
    Attributes:
        shift: Its average over the curve, with the standard error ``error``.
        degrees_of_freedom: The degrees of freedom of that.
    """

    shift: float
    error: float
    degrees_of_freedom: float
    _binned: _Binned
    _step: Floats
    _residuals: Floats

    def margin(self, alpha: float) -> float:
        return self.error * student_multiplier(alpha, self.degrees_of_freedom)

    def splits(self, alpha: float) -> tuple[int, int]:
        """The first and last that a likelihood ratio cannot rule out, as in ``date_interval``."""
        plain, shaped = self._profile(np.ones(len(self._step))), self._profile(self._step)
        # The shape was fitted to this noise, and must gain more than that alone would give it.
        path, degrees_of_freedom = (
            shaped if shaped[0].max() > plain[0].max() + len(self._step) else plain
        )
        kept = np.flatnonzero(path >= path.max() - shortfall(alpha, degrees_of_freedom))
        return int(kept[0]) + 1, int(kept[-1]) + 1

    def _profile(self, step: Floats) -> tuple[Floats, float]:
        """The squared t statistic of this step at each split, and its degrees of freedom."""
        binned, count = self._binned, len(self._residuals)
        pulls, values = binned.weighted(step), binned.weighted(binned.values)
        inverse = np.linalg.pinv(binned.information(slice(None)), hermitian=True)
        each = pulls @ step
        later, scores, norms = (
            np.cumsum(rows[::-1], axis=0)[-2::-1] for rows in (pulls, values @ step, each)
        )
        scores = scores - later @ inverse @ values.sum(axis=0)
        norms = norms - np.sum(later @ inverse * later, axis=1)
        path = scores**2 / np.maximum(norms, 1e-9 * each.sum() + 1e-300)
        noise = np.sum(pulls * self._residuals, axis=1, keepdims=True)
        (variance,), (degrees_of_freedom,) = long_run_variance(noise, 2)
        scale = max(variance, np.mean(noise**2)) * count / (each.sum() + 1e-300)
        scale /= 1 - 2 * len(step) / np.count_nonzero(binned.counts)
        return path / (scale + 1e-12 * path.max() + 1e-300), degrees_of_freedom


def measured_step(
    values: Floats, measured: Mask, split: int, weights: Floats, ordered: bool
) -> MeasuredStep | None:
    """``weights`` average a curve. None if too little was measured to tell the noise."""
    count, width = values.shape
    bins = max(1, min(width, _MOST_BINS, int(measured.sum()) // _VALUES_A_BIN))
    firsts = np.arange(bins) * width // bins
    counts = np.add.reduceat(measured, firsts, axis=1, dtype=np.float64)
    seen = counts.sum(axis=1) > 0
    if min(seen[:split].sum(), seen[split:].sum()) < 3 or np.count_nonzero(counts) < 4 * bins:
        return None
    sums = np.add.reduceat((values - values.mean(axis=0)) * measured, firsts, axis=1)
    means, weights = sums / np.maximum(counts, 1), np.add.reduceat(weights, firsts)
    places = np.arange(bins) / bins
    shapes = np.exp(-np.abs(places[:, None] - places) / _REACH) if ordered else np.eye(bins)
    after, binned = (np.arange(count) >= split)[:, None], _Binned(means, counts, 1.0)
    for _ in range(2):
        inverse, sizes, _ = _fit(binned, split, shapes)
        residuals = means - sizes[:bins] - after * sizes[bins:]
        binned = _Binned(means, counts, _level_ratio(residuals, counts))
    inverse, sizes, prior = _fit(binned, split, shapes)
    residuals = means - sizes[:bins] - after * sizes[bins:]

    loadings = inverse[:, bins:] @ weights
    influence = binned.weighted(loadings[:bins] + after * loadings[bins:])
    errors = np.sum(influence * residuals, axis=1, keepdims=True)
    (variance,), (degrees_of_freedom,) = long_run_variance(errors, 2)
    # Where a few curves carry the estimate, they also carry its error.
    leverage = np.sum(influence**2 / np.maximum(counts, 1), axis=1)
    carriers = leverage.sum() ** 2 / (np.sum(leverage**2) + 1e-300)
    variance = count * max(variance, np.mean(errors**2))
    variance *= (1 + 2 / carriers) / (1 - 2 * bins / np.count_nonzero(counts))
    unseen = influence[split:].sum(axis=0) - weights  # what the prior had to supply
    error = math.sqrt(variance + max(0.0, unseen @ prior @ unseen))
    degrees_of_freedom = max(3.0, min(degrees_of_freedom, carriers))
    step = sizes[bins:]
    return MeasuredStep(float(weights @ step), error, degrees_of_freedom, binned, step, residuals)


def _fit(binned: _Binned, split: int, shapes: Floats) -> tuple[Floats, Floats, Floats]:
    """The posterior of the curve before and of the step; and the covariance of the step's shape."""
    whole, later = binned.information(slice(None)), binned.information(slice(split, None))
    weighted, bins = binned.weighted(binned.values), len(shapes)
    products = np.append(weighted.sum(axis=0), weighted[split:].sum(axis=0))
    penalty = np.linalg.inv(shapes)
    penalty -= np.outer(penalty.sum(axis=0), penalty.sum(axis=0)) / penalty.sum()  # a shift is free

    def grams(variances: Floats) -> Floats:
        gram = np.block([[whole, later], [later, later]]) + _FLAT * np.eye(2 * bins)
        result = np.tile(gram, (len(variances), 1, 1))
        result[:, bins:, bins:] += penalty / variances[:, None, None]
        return result

    tried, degrees = grams(_SHAPES), np.count_nonzero(binned.counts) - bins - 1
    total = np.vdot(weighted, binned.values)
    left = total - np.linalg.solve(tried, products[:, None])[..., 0] @ products
    left = np.maximum(left, 1e-12 * total + 1e-300)
    logs = degrees * np.log(left) + np.linalg.slogdet(tried)[1] + (bins - 1) * np.log(_SHAPES)
    probabilities = np.exp((logs.min() - logs) / 2)
    variance, noise = (
        probabilities @ _SHAPES / probabilities.sum(),
        left[probabilities.argmax()] / degrees,
    )
    inverse = np.linalg.inv(grams(np.array([variance]))[0])
    return inverse, inverse @ products, noise * variance * shapes


def _level_ratio(residuals: Floats, counts: Floats) -> float:
    """By a one-way analysis of variance."""
    totals = counts.sum(axis=1)
    levels = np.sum(counts * residuals, axis=1) / np.maximum(totals, 1)
    spare = np.count_nonzero(counts) - np.count_nonzero(totals)
    within = np.sum(counts * (residuals - levels[:, None]) ** 2) / max(spare, 1)
    if spare < 3 or not within:
        return 1.0
    between = (totals @ levels**2 - within * np.count_nonzero(totals)) / totals.sum()
    return float(np.clip(between / within, 0, 1e3))
