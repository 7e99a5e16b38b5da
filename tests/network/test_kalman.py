"""The filter and its smoother, against the dense normal law that they stand for."""

import numpy as np
import pytest

from curvebreak.network.evidence import tail_probability
from curvebreak.network.kalman import smooth
from curvebreak.network.series import noise_table, variance_of_mean, waves

COUNT, JUMPS = 60, np.array([2.0, 0.5, 0.5, 0.01])
LAGS = np.abs(np.subtract.outer(np.arange(COUNT), np.arange(COUNT)))


def autocovariance(noise):
    return noise[0] * (LAGS == 0) + noise[1] * noise[3] ** LAGS + noise[2] * noise[4] ** LAGS


def dense(values, spread, breaks, noise):
    design, seen = waves(COUNT, 12), ~np.isnan(values)
    covariance = np.outer(spread, spread) * autocovariance(noise) + 2e4 * design @ design.T
    covariance += JUMPS[3] * (1 + np.minimum.outer(*[np.arange(COUNT)] * 2)) * (design @ design.T)
    for step in breaks:
        after = design * (np.arange(COUNT) >= step)[:, None]
        covariance += after * JUMPS[:3] @ after.T
    covariance, values = covariance[np.ix_(seen, seen)], values[seen]
    squares = values @ np.linalg.solve(covariance, values)
    return -(np.linalg.slogdet(covariance)[1] + (seen.sum() - 1) * np.log(squares)) / 2


def test_likelihoods_and_factors_with_holes_and_uneven_noise(generator):
    values = generator.normal(size=COUNT) + 2 * (np.arange(COUNT) >= 20)
    values[[0, 19, 30, 31, 59]] = np.nan
    spread, noises = generator.uniform(0.5, 2, COUNT), noise_table(COUNT)[[0, 12, 27]]
    design = np.column_stack([waves(COUNT, 12), spread, spread])
    found = smooth(values, design, [20, 41], JUMPS, noises)
    for row, noise in enumerate(noises):
        own = dense(values, spread, [20, 41], noise)
        toggled = [dense(values, spread, {20, 41} ^ {step}, noise) for step in range(COUNT)]
        assert found.log_likelihood[row] == pytest.approx(own, abs=1e-6)
        assert found.log_factors()[row] == pytest.approx(np.array(toggled) - own, abs=1e-5)


def test_every_noise_has_the_stated_variances():
    for noise in noise_table(COUNT):
        covariance = autocovariance(noise)
        assert covariance[0, 0] - covariance[0, 1] == pytest.approx(1)
        assert variance_of_mean(noise, COUNT) == pytest.approx(COUNT * covariance.mean())


def test_the_tail_beyond_the_draws_is_right_for_a_known_law(generator):
    # An exponential log factor exceeds x with chance exp(-x).
    batches = generator.exponential(size=(200, 199))
    for x in (1, 3, 8):
        mean = np.mean([tail_probability(x, draws) for draws in batches])
        assert 0.95 < mean / np.exp(-x) < 1.3
