"""ARS, BGHK and SN: outside reference values, plain loops, and binary segmentation."""

import inspect
import sys

import numpy as np
import pytest

import curvebreak as cb
from curvebreak.methods.sn.statistic import self_normalised_paths

rivals = pytest.mark.parametrize("method", ["ars", "bghk", "sn"])
QUICK = {"basis": "none", "n_resamples": 199, "rng": 0}


def noise(count, width=4, seed=0):
    return np.random.default_rng(seed).standard_normal((count, width))


def stairs(*steps, count=120, spread=1.0):
    values = spread * noise(count)
    for index, height in steps:
        values[index:] += height
    return values


# From a separate NumPy implementation; the paper has the same splits.
@pytest.mark.parametrize(
    ("method", "statistic", "pvalue", "error", "index"),
    [
        ("ars", 1.60524448, 0.040, 0.006, 32),
        ("bghk", 0.64483413, 0.0830, 5e-5, 33),
        ("sn", 121.946723, 0.007, 0.003, 26),
    ],
)
def test_nino(real_file, method, statistic, pvalue, error, index):
    curves = cb.read(real_file("nino12_ersstv5_1950_2025.csv"))
    found = cb.detect(curves, method, basis=cb.Fourier(9), n_resamples=19_999, rng=0)
    assert found.statistic == pytest.approx(statistic, 1e-8)
    assert found.pvalue == pytest.approx(pvalue, abs=error)
    assert found.change.index == index
    assert found.settings.get("bandwidth", 2) == found.details.get("components", 2) == 2


def test_ars_agrees_with_fchange():
    # R's fChange 2.1.0, whose p-values are simulated too.
    found = cb.detect(cb.el_nino(), cb.ARS(bandwidth=2), basis="none", n_resamples=9999, rng=0)
    assert found.statistic == pytest.approx(15.2754526965, 1e-10)
    assert (found.change.index, found.pvalue) == (32, pytest.approx(0.082, abs=0.02))


def test_bghk_agrees_with_fchange():
    found = cb.detect(cb.el_nino(), "bghk", basis="none")
    trapezoid = found.statistic - found.scan.paths[0, 0] / (2 * 61)  # fChange halves Q_1
    assert trapezoid == pytest.approx(0.4569442444, 1e-9)
    assert (found.change.index, found.details["components"]) == (32, 2)
    assert found.pvalue == pytest.approx(0.22, abs=0.03)


@pytest.mark.parametrize(("count", "width"), [(40, 3), (12, 30)])
def test_ars_covariance_against_a_plain_loop(count, width):
    errors = noise(count, width) - noise(count, width).mean(axis=0)
    covariance = sum(
        max(0, 1 - abs(i - j) / 4) * np.outer(errors[i], errors[j]) / count
        for i in range(count)
        for j in range(count)
    )
    eigenvalues = cb.detect(errors, cb.ARS(bandwidth=4), **QUICK).details["eigenvalues"]
    expected = np.linalg.eigvalsh(covariance)[::-1][: len(eigenvalues)]
    np.testing.assert_allclose(eigenvalues, expected, atol=1e-12)


@pytest.mark.parametrize(("count", "width", "step"), [(25, 1, 0), (30, 4, 1e5), (12, 10, 0)])
def test_self_normalised_paths_against_a_plain_loop(count, width, step):
    series = np.random.default_rng(1).standard_normal((count, width, 19))
    series[10:, 0] += step
    paths = self_normalised_paths(series)
    for draw in (0, 18):
        rows = series[:, :, draw]
        for k in range(1, count):
            left = np.cumsum(rows[:k] - rows[:k].mean(axis=0), axis=0)
            right = np.cumsum((rows[k:] - rows[k:].mean(axis=0))[::-1], axis=0)
            normaliser = (left.T @ left + right.T @ right) / count**2
            cusum = (rows[:k] - rows.mean(axis=0)).sum(axis=0)
            expected = cusum @ np.linalg.solve(normaliser, cusum) / count
            assert paths[k - 1, draw] == pytest.approx(expected, 1e-6)


def test_the_count_of_components_follows_the_settings():
    def components(method, values):
        return cb.detect(values, method, **QUICK).details["components"]

    assert components("bghk", noise(200, 20)) > components("sn", noise(200, 20)) == 10
    assert components(cb.SN(max_components=3), noise(200, 20)) == 3
    assert components(cb.BGHK(explained=0.01), noise(200, 20)) == 1
    assert components(cb.BGHK(explained=1 - 1e-15), noise(50, 2) @ noise(2, 9)) == 2
    assert components(cb.SN(explained=0.9999), noise(10, 50)) == 8


@rivals
@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e8)])
def test_units_change_no_answer(method, scale, offset):
    values = stairs((70, 0.5))
    one, other = (cb.segment(x, method, **QUICK) for x in (values, scale * values + offset))
    assert one.indices == other.indices != ()
    assert one.pvalue == pytest.approx(other.pvalue, 1e-5)


@rivals
@pytest.mark.parametrize(("count", "index"), [(10, 5), (60, 13), (300, 211)])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-30, 0), (1, 1e8)])
def test_a_noiseless_step_is_found_exactly_and_alone(method, count, index, scale, offset):
    values = np.outer(np.arange(count) >= index, np.linspace(0.1, 1.7, 13)) * scale + offset
    assert cb.segment(values, method, n_resamples=199, rng=0).indices == (index,)


@rivals
@pytest.mark.parametrize(("count", "width"), [(10, 40), (60, 4)])
def test_false_alarms_are_rare_on_independent_curves(method, count, width):
    records = (noise(count, width, seed) for seed in range(150))
    alarms = [cb.detect(x, method, basis="none", n_resamples=399, rng=0).rejected for x in records]
    assert sum(alarms) <= 16  # a rate of 5% exceeds this once in 700 times


@pytest.mark.parametrize("method", ["ars", "bghk"])
def test_segmentation_repeats_the_whole_test_on_each_side(method):
    values = stairs((30, 3), (60, 6), (95, 2), spread=0.5)
    settings = cb.ARS(bandwidth=3) if method == "ars" else method  # the whole record's bandwidth
    parts = cb.segment(values, method, alpha=0.01, **QUICK)
    whole, left, right = (
        cb.detect(piece, settings, **QUICK) for piece in (values, values[:60], values[60:])
    )
    assert parts.indices == (30, 60, 95)
    assert parts.pvalue == parts.changes[1].pvalue == whole.pvalue
    statistics = [change.statistic for change in parts.changes]
    assert statistics == pytest.approx([left.statistic, whole.statistic, right.statistic])


@rivals
def test_min_size_and_max_changes_are_honoured(method):
    values = stairs((20, 1), (60, 9), (110, 2), spread=0.2)
    assert len(cb.segment(values, method, **QUICK).indices) > 1
    assert cb.segment(values, method, max_changes=1, **QUICK).indices == (60,)
    parts = cb.segment(values, method, min_size=25, **QUICK)
    assert 60 in parts.indices
    assert np.diff([0, *parts.indices, 120]).min() >= 25


def test_depth_of_the_search_needs_no_python_stack():
    values = np.repeat(1.6 ** np.arange(60.0), 12)[:, None]  # each split peels off the top
    assert len(expected := cb.segment(values, "bghk", **QUICK).indices) > 50
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack()) + 35)
    try:
        assert cb.segment(values, "bghk", **QUICK).indices == expected
    finally:
        sys.setrecursionlimit(limit)


@rivals
@pytest.mark.parametrize("option", [{"intervals": 50}, {"intervals": "seeded"}, {"threshold": 3}])
def test_options_of_the_wild_search_are_refused(method, option):
    with pytest.raises(cb.CurvebreakError, match=f"{method} .* takes no {next(iter(option))}"):
        cb.segment(noise(30), method, **option)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cb.ARS(bandwidth=0), "bandwidth is 0"),
        (lambda: cb.detect(noise(20), cb.ARS(bandwidth=11)), "at least 22 curves"),
        (lambda: cb.BGHK(explained=85), "explained is 85"),
        (lambda: cb.SN(max_components=0), "max_components is 0"),
    ],
)
def test_bad_settings(make, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        make()


def test_the_law_of_a_shorter_record_holds_the_level_of_sn_on_a_long_one():
    generator = np.random.default_rng(0)
    found = cb.detect(generator.standard_normal((10_000, 2)), "sn", basis="none", n_resamples=4999)
    assert (found.details["components"], found.details["reference_length"]) == (2, 2000)
    batches = (generator.standard_normal((10_000, 2, 32)) for _ in range(50))
    maxima = np.array([self_normalised_paths(batch).max(axis=0) for batch in batches])
    assert np.mean(maxima > found.details["critical_value"]) == pytest.approx(0.05, abs=0.018)
