"""No plain change can hide itself, and no noise passes for one. Each mechanism has a test."""

import numpy as np
import pytest
from scipy.signal import lfilter

import curvebreak as cb
from curvebreak.model.fit import fit_model
from curvebreak.model.known import Known
from curvebreak.noise.spectra import Grid

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
both = pytest.mark.parametrize("call", [cb.detect, cb.segment])


def noise(generator, count, rho=0.0, width=1):
    shocks = generator.standard_normal((count + 50, width))
    return lfilter([1], [1, -rho], shocks, axis=0)[50:] / np.arange(1, width + 1)


def fitted(values):
    values = values.reshape(len(values), -1)
    return fit_model(values - values.mean(axis=0), Known())


def fires(values):
    """Whether the model alone would make a finding of this record."""
    model = fitted(values)
    return model.is_plain or model.log_factor > np.log(20)


@both
@pytest.mark.parametrize("rise", [4, 9, 25])
def test_a_line_is_found_however_steep(generator, call, rise):
    lines = (noise(generator, 60)[:, 0] + np.linspace(0, rise, 60) for _ in range(4))
    assert [call(line, **FAST).verdict for line in lines] == ["drift"] * 4


ROWS = np.arange(130)
SHAPES = {
    "steps on a line": 8 * (ROWS // 33) - ROWS / 4,
    "a narrow bump": 30 * np.exp(-(((ROWS - 90) / 6.5) ** 2)),
    "a fall that recovers": -14 * np.exp(-np.maximum(ROWS - 50, 0) / 20) * (ROWS >= 50),
    "twelve steps": 12 * (ROWS // 10 % 2),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_large_change_of_any_shape_has_a_large_factor(generator, shape):
    factors = [
        fitted(noise(generator, 130, 0.2)[:, 0] + SHAPES[shape]).log_factor for _ in range(5)
    ]
    assert np.median(factors) > np.log(1000)


def test_a_fall_that_recovers_is_fitted_as_that(generator):
    path = fitted(noise(generator, 130)[:, 0] + SHAPES["a fall that recovers"]).path
    assert (path.steps, path.ramps, path.degree, len(path.recoveries)) == ((50,), (), 0, 1)


@pytest.mark.parametrize("bends", [9, 19])
def test_many_bends_are_all_found(generator, bends):
    zigzag = 30 * np.abs(np.arange(400) * (bends + 1) / 400 % 2 - 1)
    parts = cb.segment(zigzag + noise(generator, 400)[:, 0], aspect="slope", **FAST)
    assert parts.indices == pytest.approx(400 * np.arange(1, bends + 1) / (bends + 1), abs=2)


@both
@pytest.mark.parametrize("trend", ["linear", "smooth"])
def test_a_huge_step_on_a_trend_has_its_date_and_size_and_no_outliers(generator, call, trend):
    found = call(noise(generator, 130)[:, 0] + 50 * (ROWS >= 40) + ROWS / 20, trend=trend, **FAST)
    (change,) = getattr(found, "changes", None) or [found.change]
    assert (found.verdict, change.index, found.outliers) == ("step", 40, ())
    assert change.level_shift == pytest.approx(50, abs=2.5)


def test_a_step_in_one_direction_beside_a_drift_in_another_is_both(generator):
    values = generator.standard_normal((130, 4)) + np.outer(ROWS / 3, [1, 0, 0, 0])
    values[70:, 1] += 5
    parts = cb.segment(values, scale=True, **FAST)
    assert (parts.verdict, parts.indices, parts.trend is not None) == ("step", (70,), True)


def test_a_curve_in_which_the_step_happens_is_no_ramp(generator):
    values = noise(generator, 130)[:, 0] + 30 * (ROWS >= 60) + 10 * (ROWS == 59)
    model = fitted(values)
    assert (model.path.steps, model.path.ramps, model.path.straddling) == ((60,), (), (59,))


def test_a_change_across_a_long_hole_is_no_line(generator):
    years = np.r_[1700:1740, 1960:2000]
    curves = cb.Curves(noise(generator, 80)[:, 0] + 4 * (years > 1900), labels=years.tolist())
    assert cb.detect(curves, **FAST).verdict != "drift"


def test_many_like_steps_are_not_taken_for_slow_noise(generator):
    values = noise(generator, 1001, width=9)
    values[:, 0] += 1.5 * (np.arange(1001) // 91 % 2)
    parts = cb.segment(values, basis="none", **FAST)
    assert parts.indices == pytest.approx(91 * np.arange(1, 11), abs=8)


QUIET = {
    "persistent": lambda g: noise(g, 70, 0.85),
    "heavy-tailed and persistent": lambda g: lfilter([1], [1, -0.85], g.standard_t(2, 120)),
    "mostly zero": lambda g: (g.random((120, 1)) < 0.12) * g.exponential(size=(120, 4)),
    "loud at the start": lambda g: g.standard_normal((100, 12)) * (1 + 5 * (ROWS[:100, None] < 8)),
    "persistent, and ten times as loud for a while": lambda g: lfilter(
        [1], [1, -0.85], g.normal(0, np.repeat([1, 10, 1], [60, 50, 90]))
    ),
    "more scores than curves": lambda g: g.standard_normal((30, 45)),
}


@pytest.mark.parametrize("kind", QUIET)
def test_noise_is_seldom_a_path(generator, kind):
    assert sum(fires(QUIET[kind](generator)) for _ in range(30)) <= 2


def test_a_loud_stretch_hides_no_step_elsewhere(generator):
    values = generator.normal(np.repeat([0, 2, 2], 80), np.repeat([1, 1, 12], 80))
    assert fitted(values).is_plain
    for change in (cb.detect(values, **FAST).change, *cb.segment(values, **FAST).changes):
        assert 70 < change.interval[0] <= 80 <= change.interval[1] < 90


def test_a_surge_whose_noise_grows_with_it_is_found(generator):
    since = np.maximum(np.linspace(-1.5, 1, 1000), 0)
    level = 1 + 4 * since + 6 * np.exp(-(((since - 0.7) / 0.15) ** 2))
    for _ in range(5):
        prices = level[:, None] * np.exp(0.2 * noise(generator, 1000, 0.6))
        assert fires(prices * generator.lognormal(0, 0.1, (1000, 8)))


def test_what_neighbours_leave_has_little_memory(generator):
    weather, years = 3 * generator.standard_normal((40, 1)), list(range(1960, 2000))
    block = 2.5 * (np.arange(40) // 10 % 2)[:, None]

    def station(added):
        return cb.Curves(weather + added + 0.5 * generator.standard_normal((40, 1)), labels=years)

    results = [cb.detect(station(block), reference=station(0), **FAST) for _ in range(8)]
    assert sum(found.rejected for found in results) >= 7


@both
@pytest.mark.parametrize("rise", [0, 1.2, 2, 9])
def test_a_result_tells_one_story_whatever_alpha_is(generator, call, rise):
    values = noise(generator, 80, 0.3, 3)
    values[:, 0] += np.linspace(0, rise, 80)
    results = {alpha: call(values, alpha=alpha, **FAST) for alpha in (0.01, 0.05, 0.3)}
    assert len({found.pvalue for found in results.values()}) == 1
    for alpha, found in results.items():
        is_found = found.pvalue <= alpha
        assert (found.verdict not in ("none", "unsteady")) == is_found
        if call is cb.detect:
            assert (found.statistic > found.details["critical_value"]) == is_found
            assert is_found or np.prod(found.change.level_interval) <= 0
        else:
            assert bool(found.changes) == is_found
            assert all(change.statistic > found.threshold for change in found.changes)


def test_a_curved_drift_has_a_rise_and_a_recent_rate(generator):
    years = np.arange(1900, 2020)
    path = 0.25 * np.maximum(years - 1970, 0)
    found = cb.detect(cb.Curves(path + noise(generator, 120)[:, 0], labels=years.tolist()), **FAST)
    trend = found.trend
    assert trend.rise_interval[0] < path[-1] < trend.rise_interval[1]
    assert trend.recent_rate_interval[0] < 0.25 < trend.recent_rate_interval[1]
    said = " ".join(str(found).split())
    assert "in all" in said
    assert f"from {years[trend.recent_start]} to 2019" in said


def test_the_allowance_for_like_steps_saves_staircases_from_being_drifts(generator, monkeypatch):
    records = noise(generator, 130, width=30) * np.arange(1, 31) + 2 * (ROWS[:, None] // 33)
    posteriors = [fitted(record).posterior for record in records.T]
    drifts = sum(each.drifts() for each in posteriors)
    monkeypatch.setattr("curvebreak.model.posterior._ALIKE", 0)
    assert drifts < sum(each.drifts() for each in posteriors)


def test_brief_memory_under_a_change_raises_the_factor_of_a_line(generator, monkeypatch):
    lines = [noise(generator, 40)[:, 0] + np.linspace(0, 5, 40) for _ in range(10)]
    factors = np.array([fitted(line).log_factor for line in lines])
    monkeypatch.setattr(Grid, "brief_prior", property(lambda grid: grid.prior))
    assert np.median(factors - [fitted(line).log_factor for line in lines]) > 0.3


def test_quiet_noise_is_not_unsteady_and_no_smaller_shift_is_vouched_for_than_it_has(generator):
    results = [cb.detect(noise(generator, 150, 0.5, 9), basis="none", **FAST) for _ in range(12)]
    assert "unsteady" not in [each.verdict for each in results]
    for each in results:
        eighths = each.watched[:144].reshape(8, 18).mean(axis=1)
        assert each.rejected or np.ptp(eighths) <= 2.5 * each.detectable


def test_the_emphasis_on_one_change_helps_segment_to_a_faint_one(generator, monkeypatch):
    records = [noise(generator, 130)[:, 0] + 0.5 * (ROWS >= 65) for _ in range(10)]
    pvalues = np.array([cb.segment(record, **FAST).pvalue for record in records])
    monkeypatch.setattr("curvebreak.methods.adaptive.statistic._SINGLE", 1)
    assert np.mean(np.log(pvalues / [cb.segment(record, **FAST).pvalue for record in records])) < 0


def test_a_retrofit_inside_a_long_hole_is_a_step_and_no_line(real_file):
    path = real_file("office_with_event.csv")
    load, weather = (cb.read(path, value=name) for name in ("eload", "Temp"))
    changes = cb.segment(load, covariates=weather, n_resamples=199, rng=0).changes
    (retrofit,) = [each for each in changes if each.last_before.year < each.first_after.year]
    assert retrofit.percent == pytest.approx(-11.0, abs=2)  # as its makers simulated it


def test_detect_warns_of_a_plain_step_that_its_path_lacks(real_file):
    """The clocks' change is the clearest, but the lockdown lowers the later mean too."""
    path = real_file("load_france.csv")
    load, weather = (cb.read(path, value=name) for name in ("load", "temperature"))
    found = cb.detect(load, covariates=weather, n_resamples=199, rng=0)
    assert any("several changes" in warning for warning in found.warnings)


def test_a_faint_step_on_a_drift_borrows_no_evidence_from_it(generator):
    rows = np.arange(200)
    records = (rows / 10 + 1.1 * (rows >= 120) + noise(generator, 200)[:, 0] for _ in range(12))
    results = [cb.segment(values, **FAST) for values in records]
    own = [each.changes[0].pvalue for each in results if each.verdict == "step"]
    assert {each.pvalue for each in results} == {0.005}
    assert 0.005 < max(own) <= 0.05
