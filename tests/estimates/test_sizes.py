import numpy as np
import pytest

import curvebreak as cb
from curvebreak.estimates import dating

FAST = {"n_resamples": 19, "rng": 0, "workers": 1}
AFTER = (np.arange(200) >= 100)[:, None]


def peak(hours, shift=0.0):
    return np.exp(-(((hours - 17 - shift) / 2.5) ** 2))


def day(values, hours, generator, period="day"):
    noise = 0.05 * generator.standard_normal(values.shape)
    return cb.Curves(values + noise, hours, period=period, grid_name="hour")


@pytest.mark.parametrize("period", ["day", None])
@pytest.mark.parametrize(("step", "shift"), [(1, 0.75), (0.25, -0.75), (0.5, 3)])
def test_a_shift_in_time_is_measured(generator, period, step, shift):
    hours = np.arange(0, 24, step)
    found = cb.detect(day(peak(hours, shift * AFTER), hours, generator, period), **FAST)
    assert found.change.time_shift == pytest.approx(shift, abs=0.1)
    assert f"{'later' if shift > 0 else 'earlier'} (95%" in " ".join(str(found).split())


def test_a_shift_is_measured_wherever_the_peak_lies_on_a_grid_with_no_period(generator):
    for points, place in zip([24, 25, 49, 97] * 3, np.linspace(-10, 1, 12), strict=True):
        hours = np.linspace(0, 24, points)
        found = cb.detect(day(peak(hours, place + AFTER), hours, generator, None), **FAST)
        assert found.change.time_shift == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("period", ["day", None])
@pytest.mark.parametrize(("height", "level"), [(0.3, 0), (0, 0.2), (0.2, 0.2), (0, 0)])
def test_level_and_height_are_no_shift_in_time(generator, height, level, period):
    hours = np.arange(24.0)
    values = peak(hours) * (1 + height * AFTER) + level * AFTER
    assert cb.detect(day(values, hours, generator, period), **FAST).change.time_shift is None


def test_the_smooth_band_shows_what_the_plain_one_hides(generator):
    difference = 0.3 + 0.3 * np.cos(2 * np.pi * np.arange(365) / 365)
    change = cb.detect(generator.standard_normal((200, 365)) + difference * AFTER, **FAST).change
    low, high = change.smooth_band
    assert ((low < difference) & (difference < high)).all()
    assert (low > 0).mean() > 0.6 > 0.3 > (change.band[0] > 0).mean()


def test_the_smooth_band_does_not_ring_beside_a_sharp_change(generator):
    hours = np.arange(0, 24, 0.5)
    low, high = cb.detect(day(peak(hours, AFTER), hours, generator), **FAST).change.smooth_band
    assert ((low < 0) & (high > 0))[hours < 9].all()


def test_each_split_is_judged_by_the_noise_about_itself(generator):
    scores = generator.standard_normal((30, 12))
    metric = dating.noise_metric(scores - scores.mean(axis=0), [15])
    fit, series = dating.profile(metric, 0, 30), scores @ metric.axes

    def contrast(k):
        return (series[k:].mean(axis=0) - series[:k].mean(axis=0)) * (k * (30 - k) / 30) ** 0.5

    pooled = np.diag(1 / metric.family.precisions[fit.ridge]) + np.outer(*[contrast(15)] * 2) / 30
    about = {k: pooled - np.outer(contrast(k), contrast(k)) / 30 for k in (3, 15, 20)}
    assert fit.path[14] == pytest.approx(contrast(15) @ np.linalg.solve(about[15], contrast(15)))
    for k in (3, 20):
        likelihood_ratio = 30 * np.log(np.linalg.det(about[15]) / np.linalg.det(about[k]))
        assert fit.path[k - 1] - fit.path[14] == pytest.approx(likelihood_ratio)


def test_pure_noise_in_many_points_has_no_sharp_date(generator):
    for noise in generator.standard_normal((4, 50, 400)):
        low, high = cb.detect(noise, basis="none", **FAST).change.interval
        assert high - low > 20
