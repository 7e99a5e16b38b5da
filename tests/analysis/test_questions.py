import datetime as dt

import numpy as np
import pytest
from statsmodels import api as sm

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
ROWS = np.arange(120)


def test_a_step_on_a_trend_is_that_of_least_squares(generator):
    values = generator.standard_normal((120, 5)) + (2.0 * (ROWS >= 70) - 0.05 * ROWS)[:, None]
    found = cb.detect(values, trend="linear", basis="none", **FAST)
    fit = sm.OLS(values.mean(axis=1), np.column_stack([ROWS**0, ROWS, ROWS >= 70])).fit()
    assert found.change.index == 70
    assert (found.trend.rate, found.change.level_shift) == pytest.approx(fit.params[1:])
    assert 0.9 < np.ptp(found.change.level_interval) / np.ptp(fit.conf_int()[2]) < 1.5


@pytest.mark.parametrize("options", [{"trend": "linear"}, {"trend": "smooth"}, {"aspect": "slope"}])
def test_the_answer_ignores_a_line_that_is_allowed_for(generator, options):
    values = generator.standard_normal((120, 5))
    flat, tilted = (cb.detect(values + k * ROWS[:, None], **options, **FAST) for k in (0, 3))
    assert flat.pvalue == pytest.approx(tilted.pvalue, abs=0.011)
    assert cb.detect(3.0 * ROWS, **options, **FAST).verdict == "none"


def test_a_known_date_gives_the_effect_in_per_cent(generator):
    days = [dt.date(2020, 1, 1) + dt.timedelta(int(row)) for row in ROWS]
    values = 200 - 20 * (ROWS >= 79)[:, None] + generator.standard_normal((120, 6))
    found = cb.detect(cb.Curves(values, labels=days), at="2020-03-20", **FAST)
    assert (found.change.index, found.change.interval) == (79, (79, 79))
    assert found.change.percent_interval[0] < -10 < found.change.percent_interval[1]
    assert "%" in str(found).split("or ")[1]
    assert cb.detect(values, at=80, **FAST).change.index == 79


def test_a_known_date_is_not_credited_with_another_change(generator):
    found = cb.detect(generator.standard_normal(120) + 3 * (ROWS >= 52), at=61, **FAST)
    assert any("52 | 53 fits clearly better" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"at": 500}, "lies outside"),
        ({"at": 3}, "too near an end"),
        ({"at": "spring"}, "names no single curve"),
        ({"trend": "cubic"}, "linear"),
        ({"aspect": "mood"}, "variance"),
        ({"scale": "yes"}, "True or False"),
        ({"trend": "linear", "method": "rht"}, "cannot be calibrated for trend"),
        ({"trend": "smooth", "aspect": "slope"}, "Leave the trend out"),
    ],
)
def test_refusals(generator, options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        cb.detect(generator.standard_normal((120, 3)), **options, **FAST)


def test_scale_makes_the_answer_independent_of_units(generator):
    values = generator.standard_normal((120, 4))
    values[60:, 0] += 1.5
    mixed = values * [1e-3, 1, 50, 1e4]
    one, other = (cb.detect(data, scale=True, **FAST) for data in (values, mixed))
    assert one.rejected
    assert (one.pvalue, one.change.interval) == (other.pvalue, other.change.interval)
    assert "clear in position 1" in " ".join(str(other).split())
    assert any("scale=True" in warning for warning in cb.detect(mixed, **FAST).warnings)


def test_a_bend_is_where_least_squares_puts_it(generator):
    series = generator.standard_normal(120) + 0.2 * np.maximum(ROWS - 70, 0) - 0.05 * ROWS
    fits = {
        k: sm.OLS(series, np.column_stack([ROWS**0, ROWS, np.maximum(ROWS - k + 0.5, 0)])).fit()
        for k in range(12, 109)
    }
    best = min(fits, key=lambda k: fits[k].ssr)
    found = cb.detect(series, aspect="slope", **FAST)
    assert found.rejected
    assert found.change.index == best
    assert found.change.slopes == pytest.approx(np.cumsum(fits[best].params[1:]))
    assert found.trend.levels == pytest.approx(fits[best].fittedvalues)


def test_segment_finds_several_bends(generator):
    path = np.interp(ROWS, [0, 30, 60, 90, 120], [0, 6, 0, 6, 0])
    parts = cb.segment(generator.standard_normal((120, 4)) + path[:, None], aspect="slope", **FAST)
    assert parts.indices == pytest.approx((30, 60, 90), abs=3)


def test_straight_lines_seldom_bend():
    lines = np.random.default_rng(2).standard_normal((60, 120, 3)) + 0.1 * ROWS[:, None]
    options = FAST | {"n_resamples": 59}
    # Eight or more of 60 have a chance of 1% at the nominal rate.
    assert sum(cb.detect(line, aspect="slope", **options).rejected for line in lines) < 8


def test_global_warming_sped_up_in_the_seventies(real_file):
    found = cb.detect(cb.read(real_file("GLB.Ts+dSST.csv")), aspect="slope", **FAST)
    assert abs(found.change.first_after - 1974) <= 3
