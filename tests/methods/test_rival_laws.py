"""The null laws of ARS, BGHK and SN, against closed forms and plain simulation."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from curvebreak.methods.ars.null import norm_maxima
from curvebreak.methods.bghk.null import kiefer_critical_value, kiefer_tail
from curvebreak.methods.sn import null
from curvebreak.methods.sn.null import self_normalised_maxima
from curvebreak.running.draws import Simulation


@pytest.mark.parametrize(
    ("dimension", "point"), [(1, 0.4614), (2, 0.7475), (3, 1.0002), (5, 1.4651), (10, 2.5333)]
)
def test_kiefer_95_percent_points(dimension, point):
    assert kiefer_critical_value(0.05, dimension) == pytest.approx(point, abs=5e-5)


@pytest.mark.parametrize("x", [0.001, 0.003, 0.05, 1 / 3, 0.34, 1, 5, 30, 130])
def test_two_dimensions_give_kolmogorovs_law_far_into_the_tail(x):
    assert kiefer_tail(x, 2) == pytest.approx(special.kolmogorov(np.pi * x**0.5 / 2), 1e-10, 0)


@pytest.mark.parametrize("x", [2, 20, 100])
def test_one_dimension_against_smirnovs_integral(x):
    def term(z):  # the weight of the quadrature supplies 1 / √((z - π)(2π - z))
        gap = np.sinc(z / np.pi - 1) + np.sinc(2 - z / np.pi)
        return 2 * np.exp(-x * (z**2 - np.pi**2) / 2) / np.sqrt(z * gap / np.pi)

    area = integrate.quad(term, np.pi, 2 * np.pi, weight="alg", wvar=(-0.5, -0.5), epsabs=0)[0]
    expected = area / np.pi * np.exp(-x * np.pi**2 / 2)
    assert kiefer_tail(x, 1) == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("dimension", [1, 3, 17, 400])
def test_kiefer_tail_falls_and_has_the_right_moments(dimension):
    x = np.linspace(0, dimension / 3 + 6, 1500)
    tail = np.array([kiefer_tail(value, dimension) for value in x])
    assert (np.diff(tail) <= 1e-12).all()
    assert np.trapezoid(tail, x) == pytest.approx(dimension / 6, 1e-4)
    assert np.trapezoid(2 * x * tail, x) - (dimension / 6) ** 2 == pytest.approx(
        dimension / 45, 1e-2
    )


def test_kiefer_tail_is_never_zero():
    assert 0 < kiefer_tail(1e5, 3) < 1e-300


@pytest.mark.parametrize("count", [10, 257, 300])
def test_bridge_norms_against_plain_bridges(count):
    eigenvalues = np.array([3.0, 1.0, 0.2, 0.0])
    noise = np.random.default_rng(0).standard_normal((4000, count, 4))
    bridges = np.cumsum(noise - noise.mean(axis=1, keepdims=True), axis=1)
    plain = (bridges**2 @ eigenvalues).max(axis=1) / count
    assert (
        stats.ks_2samp(norm_maxima(eigenvalues, count, Simulation(0, 4000)), plain).pvalue > 0.001
    )


@pytest.mark.parametrize(("dimension", "point"), [(1, 41), (2, 72), (3, 104)])
def test_self_normalised_95_percent_points(dimension, point):
    draws = self_normalised_maxima(200, dimension, Simulation(0, 10_000))
    assert np.quantile(draws, 0.95) == pytest.approx(point, 0.06)


def test_the_self_normalised_law_is_simulated_once_whoever_asks_first():
    reports = []
    null._simulate.cache_clear()
    first = self_normalised_maxima(31, 2, Simulation(1, 99, 1, lambda *done: reports.append(done)))
    assert reports[-1] == (99, 99)
    reports.clear()
    self_normalised_maxima(31, 2, Simulation(2, 99, 2, lambda *done: reports.append(done)))
    assert not reports
    null._simulate.cache_clear()
    np.testing.assert_array_equal(self_normalised_maxima(31, 2, Simulation(3, 99, 2)), first)
