from collections import Counter

import numpy as np
import plain
import pytest
from scipy import stats
from scipy.signal import lfilter

from curvebreak.nulls.bridges import bridge_maxima, window_maxima
from curvebreak.nulls.draws import Simulation, critical_value, exceedance
from curvebreak.numerics import arma, cusum, intervals, studentised, studentised_lanes, wild
from curvebreak.numerics.covariance import difference_covariance, difference_filter
from curvebreak.numerics.lanes import LANES
from curvebreak.numerics.noise import fit_noise
from curvebreak.numerics.ridge import normal_scores, ridge_family

EIGENVALUES = np.array([2.0, 0.7, 0.1, 0.0])
RIDGES = (0.01, 0.1, 0.2, 0.4, 0.8)
FAMILY = ridge_family(EIGENVALUES, RIDGES)


@pytest.fixture
def generator():
    return np.random.default_rng(0)


@pytest.mark.parametrize("order", [1, 2, 3, 7, 40])
def test_the_filter_is_exact(order):
    coefficients = difference_filter(order)
    correlations = np.correlate(coefficients, coefficients, "full")[order:]
    assert abs(coefficients.sum()) < 1e-14
    assert correlations == pytest.approx([1] + [-0.5 / order] * order, abs=1e-12)


def test_the_filter_of_order_three_is_the_papers():
    expected = [0.19419532, 0.28089216, 0.38315494, -0.85824243]
    assert difference_filter(3) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("order", "exponent"), [(1, 1), (3, 2), (4, 2.5)])
def test_covariance_matches_a_plain_loop(generator, order, exponent):
    scores = generator.standard_normal((60, 3))
    fast = difference_covariance(scores, order=order, spacing=5, bandwidth=4, exponent=exponent)
    slow = plain.long_run_covariance(scores, difference_filter(order), 5, 4, exponent)
    assert fast == pytest.approx(slow)


def test_trimming_is_exact():
    assert cusum.trimmed_splits(100, 0.07)[[0, -1]].tolist() == [7, 93]


def test_window_peaks_match_explicit_inverses(generator):
    scores = generator.standard_normal((300, 4))
    windows = intervals.windows(np.array([[0, 300], [5, 9], [40, 77]]), 0.01, 1)
    peaks = wild.window_peaks(cusum.partial_sums(scores), FAMILY, windows)
    for (start, end, first, last), split, height in zip(
        windows, peaks.splits, peaks.heights, strict=True
    ):
        path = [
            max(plain.standardised(scores, np.diag(EIGENVALUES), a, start, k, end) for a in RIDGES)
            for k in range(first, last + 1)
        ]
        assert (split, height) == (first + np.argmax(path), pytest.approx(max(path)))


def test_window_draws_match_plain_numpy_on_the_same_noise():
    simulation = Simulation(3, LANES)
    windows = intervals.windows(np.array([[0, 700], [5, 9], [40, 377]]), 0.1, 1)
    noise = simulation.generator(0).standard_normal((700, 3, LANES), dtype=np.float32)
    expected = []
    for record in noise.T.astype(float):
        sums = cusum.partial_sums(np.column_stack([record.T, np.zeros(700)]) * EIGENVALUES**0.5)
        expected.append(wild.window_peaks(sums, FAMILY, windows).heights.max())
    assert window_maxima(FAMILY, windows, 700, simulation) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("count", [30, 400])
def test_bridge_draws_have_the_law_of_tied_down_walks(generator, count):
    splits = cusum.trimmed_splits(count, 0.1)
    walks = generator.standard_normal((4000, count, 4)).cumsum(axis=1)
    t = (splits / count)[:, None]
    squares = (walks[:, splits - 1] - t * walks[:, -1:]) ** 2 / (count * t * (1 - t))
    expected = (((squares - 1) @ FAMILY.weights.T) / FAMILY.spreads).max(axis=1)
    drawn = bridge_maxima(FAMILY, splits, count, Simulation(0, 4000))
    assert stats.ks_2samp(drawn, expected).pvalue.min() > 0.001


def test_random_intervals_are_uniform(generator):
    counts = Counter(map(tuple, intervals.random_intervals(6, 30_000, generator).tolist()))
    assert set(counts) == {(s, e) for s in range(7) for e in range(s + 2, 7)}
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.07, 0.29])
@pytest.mark.parametrize("count", [99, 150])
def test_the_critical_value_agrees_with_the_pvalue(generator, alpha, count):
    draws = generator.integers(60, size=count).astype(float)
    for observed in np.arange(0, 61, 0.5):
        assert (observed > critical_value(draws, alpha)) == (exceedance(draws, observed) <= alpha)


def test_normal_scores_are_nearly_normal_for_a_chi_square():
    forms = stats.chi2(8).ppf(stats.norm.cdf([0, 2, 3]))
    eight = np.array(8.0)
    assert normal_scores(forms, eight, eight, np.inf) == pytest.approx([0, 2, 3], abs=0.03)


@pytest.mark.parametrize(("count", "width", "bandwidth"), [(61, 1, 1), (90, 7, 3), (30, 40, 2)])
def test_the_adaptive_statistic_is_the_same_in_lanes_and_in_float64(
    generator, count, width, bandwidth
):
    triples = intervals.sparse_triples(
        intervals.windows(intervals.seeded_intervals(count, 10), 0.1, 5), count
    )
    emphasis = generator.uniform(0.5, 1, len(triples))
    design = studentised.Design(triples, emphasis, (0.01, 0.1, 1.0), bandwidth)
    workspace = studentised_lanes.Workspace(count, width, studentised_lanes.pack(design))
    expected = []
    for lane, ar in enumerate(np.linspace(-0.6, 0.99, LANES)):
        series = lfilter([1], [1, -ar], generator.standard_normal((count, width)), axis=0)
        series /= np.arange(1, width + 1)
        workspace.record[:, :, lane] = cusum.partial_sums(series)
        record = studentised.studentise(series, studentised.first_look(series, design), design)
        expected.append(record.paths(design).max(axis=0))
    found = studentised_lanes.peak_scores(workspace.peak_forms(), design, count)
    assert found == pytest.approx(np.array(expected), abs=2e-3)


def test_innovations_are_the_exact_gaussian_ones(generator):
    ar, ma, series = 0.8, -0.3, generator.standard_normal((25, 1))
    response = lfilter([1, ma], [1, -ar], np.eye(400)[0])
    lagged = np.correlate(response, response, "full")[399:]
    covariance = lagged[np.abs(np.subtract.outer(range(25), range(25)))]
    expected = np.linalg.solve(np.linalg.cholesky(covariance), series)
    assert arma.innovations(series, np.array([[ar, ma, 0]])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("moving", "recursive"),
    [([1], [1]), ([1], [1, -0.8]), ([1, -0.6], [1]), ([1], [1, -1.2, 0.5]), ([1], [1, 0, 0, -0.5])],
)
def test_the_noise_model_recovers_known_long_run_variances(generator, moving, recursive):
    scores = lfilter(moving, recursive, generator.standard_normal((5000, 4)), axis=0)
    fitted = fit_noise(scores - scores.mean(axis=0), []).model.long_run_variances()
    assert fitted.mean() == pytest.approx((sum(moving) / sum(recursive)) ** 2, rel=0.3)
