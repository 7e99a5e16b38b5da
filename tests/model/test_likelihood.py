"""The model's sums, against dense formulas."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import logsumexp

from curvebreak.model.blocks import Blocks
from curvebreak.model.likelihood import Likelihood
from curvebreak.model.paths import RECOVERY_LENGTHS, Family, Path, Recovery
from curvebreak.model.scans import Scan
from curvebreak.numerics.regressors import NO_REGRESSORS, regressors_of

COUNT = 60
TIMES, EVEN = np.arange(float(COUNT)), np.ones(COUNT)


def log_marginal(series, covariance):
    """With flat priors on the mean and on the log of the variance, but for a constant."""
    contrasts = np.linalg.svd(np.ones((1, len(series))))[2][1:]
    covariance, series = contrasts @ covariance @ contrasts.T, contrasts @ series
    squares = series @ np.linalg.solve(covariance, series)
    return -(np.linalg.slogdet(covariance)[1] + len(series) * math.log(squares)) / 2


@pytest.mark.parametrize("profile", [EVEN, np.exp(np.sin(TIMES / 10))])
def test_the_factor_for_a_step_in_white_noise_is_that_of_the_textbook(generator, profile):
    step, noise = (TIMES >= 25) * 1.0, np.diag(profile)
    series = generator.normal(1.5 * step, np.sqrt(profile))
    blocks = Blocks(series[:, None], TIMES, NO_REGRESSORS, profile)
    likelihood = Likelihood(blocks, "none")
    logs = [likelihood.marginals(blocks.design(path)).logs[0, 0] for path in (Path((25,)), Path())]
    sizes, chances = 1.5 * 3.0 ** np.arange(6), [0.3, 0.3, 0.2, 0.1, 0.05, 0.025]
    dense = [log_marginal(series, noise + size**2 * np.outer(step, step)) for size in sizes]
    expected = logsumexp(dense, b=chances) - log_marginal(series, noise)
    assert logs[0] - logs[1] == pytest.approx(expected, abs=0.02)


def test_a_scan_agrees_with_generalised_least_squares(generator):
    """Cosines diagonalise a random walk exactly."""
    series = generator.standard_normal(COUNT).cumsum() + 6 * (TIMES >= 40) + 9 * (TIMES >= 15)
    blocks = Blocks(series[:, None], TIMES, NO_REGRESSORS, EVEN)
    weights = 4 * np.sin(np.pi * np.arange(1, COUNT) / (2 * COUNT))[None] ** 2
    scan = Scan(blocks, Family(COUNT, 3), Path((15,)), blocks.design(Path((15,))), weights)
    scale = np.sum((series - series.mean()) ** 2)
    assert scan.best_date() == 40
    assert scan.losses()[15] * scale == pytest.approx((series[15] - series[14]) ** 2 / 2)


@pytest.mark.parametrize("count", [COUNT, 1001])
def test_the_columns_in_cosines_are_those_in_time(generator, count):
    times = np.cumsum(generator.uniform(0.9, 1.1, count))
    recovery = Recovery(count // 3, RECOVERY_LENGTHS[50], straight=False)
    path = Path((count // 3, count // 2 + 1), ((count // 10, count // 4),), 2, (recovery,))
    columns = path.columns(times)
    fading = (np.arange(count) >= recovery.start) - columns[:, 1]
    series = 3 * fading + 2 * (np.arange(count) > count // 2) + columns[:, [0, 2, 3]] @ [1, 2, -3]
    background = regressors_of(generator.standard_normal((count, 2)))
    blocks = Blocks(
        (series + background.columns @ [5, 7])[:, None], times, background, np.ones(count)
    )
    assert np.linalg.lstsq(blocks.design(path), blocks.series)[1] < 1e-4


def test_the_prior_of_steps_does_not_depend_on_the_number_of_dates_to_choose_from():
    def mass(count, number):
        paths = (Path(dates) for dates in combinations(range(1, count), number))
        return sum(math.exp(Family(count, 1).log_prior(path)) for path in paths)

    assert mass(12, 1) == pytest.approx(mass(30, 1))
    assert mass(12, 2) == pytest.approx(mass(12, 1) / 3, rel=0.02)


def test_the_background_is_fitted_under_the_noise_itself(generator):
    """Under ordinary least squares, slow noise would leak through it and pass for a curve."""
    weather = lfilter([1], [1, -0.5], generator.standard_normal((300, 8)), axis=0)
    background = regressors_of(
        weather + 3 * np.cos(np.arange(300)[:, None] * np.arange(1, 9) / 100)
    )
    noise = lfilter([1], [1, -0.9], generator.standard_normal((300, 40)), axis=0)
    blocks = Blocks(noise, np.arange(300.0), background, np.ones(300))
    likelihood = Likelihood(blocks, "short")
    curve, constant = (likelihood.marginals(blocks.design(Path(degree=k))).logs[0] for k in (9, 0))
    assert np.mean(curve - constant > math.log(20)) <= 0.05
