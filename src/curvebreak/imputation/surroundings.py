"""The steps and trends that the measured values plainly show, as terms of the mean over time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.imputation.departures import Departures
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import innovation_squares, products
from curvebreak.numerics.regressors import spline_penalty

_FEWEST = 3  # measured values on each side of a step
_FEWEST_TO_CLIP = 20  # fewer would be left with two levels, which a step fits too well
_COMPONENTS = 10
# What each shape must add to twice the log-likelihood: chance does so about once in 300 records.
_STEP, _EPISODE, _TREND = 15.0, 22.0, 4.0  # a trend pays for its size too


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Terms of the mean, one a column and the constant first, and where its segments meet.

    Attributes:
        trends: The (start, stop, degree) of the polynomials among the terms.
    """

    times: Floats
    terms: Floats
    edges: tuple[int, ...]
    trends: frozenset[tuple[int, int, int]] = frozenset()

    @classmethod
    def steady(cls, times: Floats) -> "Surroundings":
        return cls(times, np.ones((len(times), 1)), (0, len(times)))

    def refined(self, completed: Floats, departures: Departures) -> "Surroundings":
        """With one more step or trend in each segment whose residuals call for it."""
        values, weights, handicaps = _series(completed, departures)
        terms, edges, trends = [self.terms], set(self.edges), set(self.trends)
        for start, stop in pairwise(self.edges):
            rows = slice(start, stop)
            usable = np.count_nonzero(weights[rows], axis=0) >= 2 * _FEWEST
            if not usable.any():
                continue
            stretch = _Stretch.of(values[rows, usable], weights[rows, usable])
            powers = _polynomials(self.times, start, stop)
            gains = stretch.step_gains()
            evidence = {0: stretch.step_evidence(gains)}
            for degree in 1, 3:
                if (start, stop, degree) not in trends:
                    penalty = _TREND + spline_penalty(degree)
                    evidence[degree] = stretch.trend_evidence(powers[rows, :degree]) - penalty
            surplus = {degree: each - handicaps[usable] for degree, each in evidence.items()}
            degree = max(surplus, key=lambda degree: surplus[degree].max())
            if surplus[degree].max() <= 0:
                continue
            if degree:
                terms.append(powers[:, int((start, stop, 1) in trends) : degree])
                trends |= {(start, stop, 1), (start, stop, degree)}
            else:
                passed = stretch.probabilities_passed(gains, int(surplus[0].argmax()))
                terms.append(np.r_[np.zeros(start + 1), passed, np.ones(len(values) - stop)])
                edges.add(start + 1 + int(np.searchsorted(passed, 0.5)))
        return Surroundings(
            self.times, np.column_stack(terms), tuple(sorted(edges)), frozenset(trends)
        )


def fit_by_column(values: Floats, weights: Floats, design: Floats, ridge: float) -> Floats:
    """Weighted least squares, for each column alone."""
    grams = np.array([design.T * own @ design for own in weights.T])
    sums = ((values * weights).T @ design)[..., None]
    return np.asarray(
        design @ np.linalg.solve(grams + ridge * np.eye(len(design.T)), sums)[..., 0].T
    )


def _series(completed: Floats, departures: Departures) -> tuple[Floats, Floats, Floats]:
    """Where a change may show: the level, the main components and each column, with weights.

    The last part is the penalty for having looked at so many of each kind.
    """
    width = completed.shape[1]
    axes = np.linalg.eigh(completed.T @ completed)[1].T[::-1][: min(_COMPONENTS, width - 1)]
    values, weights = zip(
        *(departures.along(completed, axis) for axis in (np.ones(width), *axes)), strict=True
    )
    rivals = np.r_[1, np.arange(1, len(axes) + 1) * 2, np.full(width, 2 * width)]
    return (
        np.column_stack([*values, completed]),
        np.column_stack([*weights, ~departures.missing]),
        2.5 * np.log(rivals),
    )


def _polynomials(times: Floats, start: int, stop: int) -> Floats:
    """Of degrees one to three within the segment, and level outside it."""
    scaled = np.interp(times, times[[start, stop - 1]], [-1, 1])
    return np.asarray(np.polynomial.legendre.legvander(scaled, 3)[:, 1:] / 2)


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Centred series within one segment, one a column. A weight of zero marks a hole."""

    values: Floats
    weights: Floats
    previous: np.ndarray  # the row of the last measured value before each, or -1

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "_Stretch":
        seen = weights > 0
        # One or two wild values are no segment.
        low = np.sort(np.where(seen, values, np.inf), axis=0)[_FEWEST - 1]
        high = np.sort(np.where(seen, values, -np.inf), axis=0)[-_FEWEST]
        values = np.where(seen.sum(axis=0) < _FEWEST_TO_CLIP, values, np.clip(values, low, high))
        values = values - np.average(values, axis=0, weights=weights)
        last = np.maximum.accumulate(np.where(seen, np.arange(len(seen))[:, None], -1))
        return cls(values, weights, np.vstack([np.full_like(last[:1], -1), last[:-1]]))

    def step_gains(self) -> Floats:
        """The squares that a step after each row but the last would explain."""
        seen = np.cumsum(self.weights > 0, axis=0)
        allowed = np.minimum(seen, seen[-1] - seen)[:-1] >= _FEWEST
        return np.where(allowed, cusum.step_gains(self.values, self.weights), 0)

    def step_evidence(self, gains: Floats) -> Floats:
        """For one step, or for two that bound an episode, which one step would not explain."""
        rows, path = np.arange(len(self.values))[:, None], np.cumsum(self.values * self.weights, 0)
        episode = (rows > path.argmin(axis=0)) ^ (rows > path.argmax(axis=0))
        single = self._two_levels(rows > gains.argmax(axis=0))
        return np.asarray(np.maximum(single - _STEP, self._two_levels(episode) - _EPISODE))

    def trend_evidence(self, powers: Floats) -> Floats:
        design = np.column_stack([np.ones(len(powers)), powers])
        return self._evidence(fit_by_column(self.values, self.weights, design, 1e-9))

    def probabilities_passed(self, gains: Floats, series: int) -> Floats:
        """For each row but the first, the chance that the step lies before it.

        Where the date is in doubt, filled values that all stepped at the best one would hide that.
        """
        own, weights = gains[:, series], self.weights[:, series]
        total = weights @ self.values[:, series] ** 2
        variance = max(total - own.max(), 1e-12 * total) / np.count_nonzero(weights)
        likelihoods = np.exp((own - own.max()) / (2 * variance))
        return np.asarray(np.cumsum(likelihoods) / likelihoods.sum())

    def _two_levels(self, inside: np.ndarray) -> Floats:
        sums = (self.values * self.weights * inside).sum(axis=0)
        within, without = ((self.weights * side).sum(axis=0) + 1e-12 for side in (inside, ~inside))
        return self._evidence(np.where(inside, sums / within, -sums / without))

    def _evidence(self, fit: Floats) -> Floats:
        """Twice the log-likelihood ratio of this fit, with autoregressive noise on both sides."""
        degrees_of_freedom = np.count_nonzero(self.weights, axis=0) - 3
        return np.asarray(
            degrees_of_freedom * np.log(self._unforeseen(0.0) / self._unforeseen(fit))
        )

    def _unforeseen(self, fit: Floats | float) -> Floats:
        errors = (self.values - fit) * np.sqrt(self.weights)
        earlier = np.take_along_axis(errors, self.previous, axis=0) * (self.previous >= 0)
        return innovation_squares(products(errors, errors), products(errors, earlier), 1e-12)
