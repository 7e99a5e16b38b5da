"""The shortcuts for long records, each against the way that takes no shortcut."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import kstest

import curvebreak as cb
from curvebreak.estimates import dating, margins
from curvebreak.estimates.patterns import cycle_length
from curvebreak.methods.adaptive import evidence, long_draws, many_changes
from curvebreak.numerics.regressors import NO_REGRESSORS

COUNT = 10_000
PLAIN = {"basis": "none", "rng": 0, "workers": 1}


def arma(generator, moving=(1,), autoregressive=(1,), width=1, count=COUNT):
    return lfilter(moving, autoregressive, generator.standard_normal((count, width)), axis=0)


NOISES = {
    "white": (arma, None),
    "persistent": (lambda g: arma(g, autoregressive=[1, -0.99]), None),
    "with an echo": (lambda g: arma(g, autoregressive=[1, 0, 0, 0, 0, 0, 0, -0.6]), None),
    "heavy-tailed": (lambda g: g.standard_t(3, (COUNT, 1)), None),
    "loud at the end": (lambda g: arma(g) * np.repeat([1, 1, 1, 3], COUNT // 4)[:, None], None),
    "three scores beside a trend": (lambda g: arma(g, [1, 0.5], width=3) / [1, 2, 3], "smooth"),
}


@pytest.mark.parametrize(("noise", "trend"), NOISES.values(), ids=NOISES)
def test_blocks_and_stretches_give_the_law_of_whole_draws(generator, monkeypatch, noise, trend):
    scores, options = noise(generator), PLAIN | {"trend": trend, "n_resamples": 639, "alpha": 0.1}

    def critical_values():
        found, parts = cb.detect(scores, **options), cb.segment(scores, **options)
        return found.details["critical_value"], parts.threshold

    monkeypatch.setattr(evidence, "_MANY_SCORES", np.inf)  # so that all the draws are made
    quick = critical_values()
    for module in (long_draws, many_changes):
        monkeypatch.setattr(module, "LONG_RECORD", np.inf)
    assert quick == pytest.approx(critical_values(), rel=0.08)


@pytest.mark.parametrize("loudness", [1, 3])
def test_a_record_drawn_in_parts_has_the_law_of_the_whole(generator, monkeypatch, loudness):
    scores = arma(generator, [1, 0.5], count=60_000) * np.repeat([1, loudness], 30_000)[:, None]
    monkeypatch.setattr(evidence, "_MANY_SCORES", np.inf)
    whole = cb.segment(scores, **PLAIN).threshold
    monkeypatch.setattr(long_draws, "_HUGE", COUNT)
    assert cb.segment(scores, **PLAIN).threshold == pytest.approx(whole, rel=0.05)


def test_p_values_are_near_uniform_where_the_brief_windows_give_the_peak(generator):
    """Overdifferenced noise, whose first look would choose otherwise in whole draws."""
    options = PLAIN | {"n_resamples": 99, "rng": generator}  # or they would share their error
    pvalues = [cb.segment(arma(generator, [1, -0.6]), **options).pvalue for _ in range(30)]
    assert kstest(pvalues, "uniform").pvalue > 0.01


def test_ten_raised_values_in_a_long_record_are_found_beside_a_faint_step(generator):
    values = generator.standard_normal(300_000)
    values[71_234:71_244] += 4
    values[200_000:] += 0.05
    parts = cb.segment(values, **PLAIN)
    assert parts.indices[:2] == (71_234, 71_244)
    low, high = parts.changes[2].interval
    assert (len(parts.changes), low < 200_000 < high, high - low < 30_000) == (3, True, True)


def test_a_long_record_gives_the_same_on_any_number_of_threads(generator):
    values = generator.standard_normal(COUNT)
    one, two = (cb.segment(values, rng=0, workers=workers) for workers in (1, 2))
    assert (one.pvalue, one.threshold) == (two.pvalue, two.threshold)


@pytest.mark.parametrize("at", [500, COUNT // 3])
def test_a_known_date_in_a_long_record_has_the_normal_critical_value(generator, at):
    found = cb.detect(generator.standard_normal(COUNT), at=at, **PLAIN)
    assert found.details["critical_value"] == pytest.approx(1.645, abs=0.3)


@pytest.mark.parametrize("shift", [0.1, 0.5, 5])
def test_a_date_sought_near_its_place_is_the_best_of_all(generator, monkeypatch, shift):
    values = generator.standard_normal((60_000, 1)) + shift * (np.arange(60_000) >= 21_111)[:, None]
    metric = dating.noise_metric(values, [21_000])
    quick = dating.profile(metric, 0, len(values))
    monkeypatch.setattr(dating, "LONG_RECORD", np.inf)
    full = dating.profile(metric, 0, len(values))
    assert len(quick.splits) < len(full.splits) / 20
    assert quick.best() == full.best()
    ends = dating.date_interval(metric, full, 0.05)
    assert dating.date_interval(metric, quick, 0.05) == pytest.approx(ends, abs=np.ptp(ends) / 10)


def test_an_interval_from_block_means_has_the_width_of_the_formula(generator):
    series, half = arma(generator, autoregressive=[1, -0.5], count=80_000), 40_000
    noise = margins.slow_noise(series, [half], NO_REGRESSORS)
    ends = margins.interval(series[:, 0], noise, 0.05, np.repeat([-1, 1], half) / half)
    assert len(noise.series) == 1000
    assert np.ptp(ends) / 2 == pytest.approx(1.96 * np.sqrt(2 / half) / (1 - 0.5), rel=0.15)


@pytest.mark.parametrize("period", [24, 40_000])
def test_fast_and_slow_cycles_show_in_a_long_record(generator, period):
    values = generator.standard_normal((400_000, 1))
    assert cycle_length(values) is None
    values[:, 0] += 0.2 * np.sin(2 * np.pi * np.arange(len(values)) / period)
    assert cycle_length(values) == pytest.approx(period, rel=0.01)


def test_a_drift_of_the_mean_is_no_change_in_the_spread_of_a_long_record(generator):
    values = generator.standard_normal(COUNT) + 6 * np.linspace(0, 1, COUNT) ** 3
    found = cb.detect(values, aspect="variance", **PLAIN)
    assert (found.rejected, found.change.ratio) == (False, pytest.approx(1, abs=0.06))


def test_a_long_records_report_agrees_with_the_calls_on_their_own(generator):
    values = generator.standard_normal(COUNT) + 0.03 * (np.arange(COUNT) >= COUNT // 2)
    options = PLAIN | {"n_resamples": 399}
    page = cb.report(values, **options)
    assert page.detection.pvalue == cb.detect(values, **options).pvalue
    for name in ("rht", "ars"):
        brief, own = page.comparison.results[name], cb.detect(values, name, **options)
        assert brief.change.index == own.change.index
        assert brief.pvalue == pytest.approx(own.pvalue, abs=0.08)


def test_doubt_about_the_spectrum_does_not_make_the_answer_depend_on_the_seed(generator):
    scores = arma(generator)
    scores[3000:3040] *= 10
    found = [cb.detect(scores, basis="none", n_resamples=639, rng=seed) for seed in range(6)]
    heights = [each.details["critical_value"] for each in found]
    assert max(heights) < 1.4 * min(heights)


def test_hundreds_of_steps_keep_sharp_dates_and_sizes(generator):
    scores = arma(generator) + 5 * (np.arange(COUNT)[:, None] // 30 % 2)
    change = cb.segment(scores, n_resamples=99, **PLAIN).changes[166]
    assert np.ptp(change.interval) <= 2
    assert np.ptp(change.level_interval) == pytest.approx(2 * 1.96 * np.sqrt(2 / 30), rel=0.25)


def test_a_test_for_one_change_points_to_a_brief_episode(generator):
    scores = arma(generator, count=50_000)
    scores[4000:4015] += 4
    found = cb.detect(scores, n_resamples=99, **PLAIN)
    assert not found.rejected
    assert "change and change back, at 4000 | 4001" in found.warnings[0]


def test_one_edge_of_a_brief_episode_leads_to_the_other(generator):
    found = []
    for start in generator.integers(100, 29_000, 12):
        scores = arma(generator, count=30_000)
        scores[start : start + 10] += 3
        indices = np.array(cb.segment(scores, n_resamples=99, **PLAIN).indices)
        found.append(np.count_nonzero(np.abs(indices - start) < 30))
    assert found.count(2) >= 10
    assert 1 not in found
