import numpy as np
import plain
import pytest
from scipy import stats

from curvebreak.methods.rht.covariance import difference_covariance, difference_filter
from curvebreak.methods.rht.null import bridge_maxima, window_maxima
from curvebreak.numerics import cusum, intervals, window_scan
from curvebreak.numerics.lanes import LANES
from curvebreak.numerics.ridge import ridge_family
from curvebreak.running.draws import Simulation

EIGENVALUES = np.array([2.0, 0.7, 0.1, 0.0])
RIDGES = (0.01, 0.1, 0.2, 0.4, 0.8)
FAMILY = ridge_family(EIGENVALUES, RIDGES)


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


def test_window_peaks_match_explicit_inverses(generator):
    scores = generator.standard_normal((300, 4))
    windows = intervals.windows(np.array([[0, 300], [5, 9], [40, 77]]), 0.01, 1)
    peaks = window_scan.window_peaks(cusum.partial_sums(scores), FAMILY, windows)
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
        expected.append(window_scan.window_peaks(sums, FAMILY, windows).heights.max())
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
