import re

import numpy as np
import pytest

import curvebreak as cb

QUICK = {"n_resamples": 99, "rng": 0}
TIME = np.arange(200)


def with_level(level, **options):
    noise = np.random.default_rng(0).standard_normal((len(level), 1))
    return cb.Curves((noise + level[:, None]) * np.ones(5), **options)


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (2 * np.sin(TIME * 2 * np.pi / 7), "cycle of about (6.9|7)"),
        (5.0 * (TIME >= 190), "edge of the scanned range"),
        (np.cumsum(np.random.default_rng(1).standard_normal(40) * 9), "Persistence|drift"),
    ],
)
@pytest.mark.parametrize("method", ["adaptive", "rht"])
def test_a_doubtful_model_is_named(level, words, method):
    assert re.search(words, " ".join(str(cb.detect(with_level(level), method, **QUICK)).split()))


@pytest.mark.parametrize("method", ["adaptive", "rht"])
def test_a_line_is_a_drift_whatever_the_method(method):
    assert cb.detect(with_level(TIME / 30), method, **QUICK).verdict == "drift"


@pytest.mark.parametrize(("index", "factor"), [(80, 3), (20, 1 / 3)])
def test_the_band_holds_where_the_shorter_segment_is_the_noisier(index, factor):
    noise, held = cb.Noise(size=9, rescale=(index, factor)), []
    for seed in range(100):
        drawn = cb.simulate(100, noise, changes=[index], jumps=[[8]], rng=seed)
        lower, upper = cb.detect(drawn.curves(), "ars", **QUICK).change.band
        held.append((lower <= 8).all() and (upper >= 8).all())
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize("analyse", [cb.detect, cb.segment])
def test_a_plain_step_raises_no_doubt(analyse):
    assert analyse(with_level(2.0 * (TIME >= 80)), **QUICK).warnings == ()


def test_a_change_in_a_hole_says_so():
    curves = with_level(9.0 * (TIME >= 80), slots=TIME + 30 * (TIME >= 80))
    assert "30 curves are missing" in " ".join(cb.detect(curves, **QUICK).warnings)


def test_a_tiny_change_says_so():
    scores = cb.simulate(200, cb.Noise(spectrum="finite"), changes=[100], snr=0.003, rng=0).scores
    assert "significant but tiny" in " ".join(cb.detect(scores, basis="none", **QUICK).warnings)


def test_the_band_holds_a_smooth_difference_at_all_points_at_once():
    held = []
    for seed in range(100):
        drawn = cb.simulate(100, cb.Noise(size=9, ar=0.3), changes=[50], jumps=[[3]], rng=seed)
        lower, upper = cb.detect(drawn.curves(), "bghk", **QUICK).change.band
        held.append((lower <= 3).all() and (upper >= 3).all())
        assert (upper - lower).mean() < 4
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize("analyse", [cb.detect, cb.segment])
@pytest.mark.parametrize("height", [0, 5])
def test_a_change_too_fine_for_the_basis_is_named(analyse, height):
    values = np.random.default_rng(0).standard_normal((100, 48))
    values[50:] += height * np.sin(np.pi * np.arange(48) / 2)
    assert ("too fine" in " ".join(analyse(values, **QUICK).warnings)) == bool(height)


def test_copied_curves_are_named():
    values = np.repeat(np.random.default_rng(0).standard_normal((40, 12)), 5, axis=0)
    assert "160 curves are exact copies" in " ".join(cb.segment(values, **QUICK).warnings)


def test_rounding_in_the_users_arithmetic_is_no_change():
    values = np.tile(np.random.default_rng(0).standard_normal(12), (100, 1))
    assert cb.detect((values + TIME[:100, None]) - TIME[:100, None], **QUICK).pvalue == 1
