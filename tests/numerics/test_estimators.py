"""The shared scan, measures of dependence and robust scales, against their plain definitions."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from curvebreak.numerics import cusum, dependence, robust
from curvebreak.numerics.regressors import regressors_of


def explained(series, regressors, weights):
    def left(*columns):
        design = np.sqrt(weights)[:, None] * np.column_stack([np.ones(len(series)), *columns])
        values = np.sqrt(weights) * series
        return np.sum((values - design @ np.linalg.lstsq(design, values)[0]) ** 2)

    rows = np.arange(len(series))
    return [left(regressors) - left(regressors, rows >= split) for split in rows[1:]]


@pytest.mark.parametrize("size", [0, 3])
def test_a_step_gains_what_least_squares_says_beside_regressors(generator, size):
    series, regressors = 5 + generator.standard_normal(30), generator.standard_normal((30, size))
    regressors[:, :1] = np.arange(30)[:, None] >= 12  # leaves nothing of a step there
    found = regressors_of(regressors).step_gains(series[:, None])[:, 0]
    assert found == pytest.approx(explained(series, regressors, np.ones(30)), abs=1e-8)


def test_a_step_gains_what_least_squares_says_with_weights_and_holes(generator):
    series, weights = 5 + generator.standard_normal(30), generator.uniform(size=30)
    weights[[0, 1, 9, 29]] = 0
    found = cusum.step_gains(series[:, None], weights[:, None])[:, 0]
    assert found == pytest.approx(explained(series, np.empty((30, 0)), weights), abs=1e-8)


def test_dependence_is_that_of_the_law(generator):
    noise = lfilter([1], [1, -0.6], generator.standard_normal((4000, 20)), axis=0)
    assert dependence.lag_one(noise).mean() == pytest.approx(0.6, abs=0.01)
    assert dependence.pooled_lag_one(noise) == pytest.approx(0.6, abs=0.01)
    assert dependence.long_run_variance(noise)[0].mean() == pytest.approx(1 / 0.4**2, rel=0.08)


def test_both_autocorrelations_have_one_cap():
    line = np.linspace(-1, 1, 48)[:, None]
    for correlation in dependence.lag_one(line)[0], dependence.pooled_lag_one(line):
        assert dependence.variance_inflation(correlation) == pytest.approx(49)


def test_the_error_of_a_difference_is_welchs_where_the_short_side_is_louder(generator):
    series = generator.standard_normal((3000, 1)) * np.repeat([4, 1], [600, 2400])[:, None]
    welch = stats.ttest_ind(series[600:], series[:600], equal_var=False).statistic
    errors, _ = dependence.difference_errors(cusum.residuals(series, [600]), [0, 600, 3000])
    assert (series[600:].mean() - series[:600].mean()) / errors[0] == pytest.approx(welch, rel=0.2)


def test_the_median_size_leaves_out_zeros():
    values = np.array([[0, 0, 0, -1, 3, 90], [0, 0, 1, -2, 4, 90], [0, 0, 0, 0, 0, 0]]).T
    assert robust.median_size(values).tolist() == [3, 3, 0]
