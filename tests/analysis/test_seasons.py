"""The weekday and the time of year are background, with no option."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}


def meter(generator, count=910, start="2019-03-01", width=1):
    days = pd.date_range(start, periods=count)
    calendar = 8 * np.cos(2 * np.pi * days.day_of_year / 365.25) - 5 * (days.day_of_week >= 5)
    noise = lfilter([0.8], [1, -0.6], generator.standard_normal((count, width)), axis=0)
    return 50 + calendar.to_numpy()[:, None] + noise, list(days.date)


def said(result):
    return " ".join(str(result).split())


def test_seasons_are_no_change(generator):
    records = (meter(generator) for _ in range(10))
    results = [cb.segment(cb.Curves(values, labels=days), **FAST) for values, days in records]
    assert sum(bool(each.changes) for each in results) <= 2
    assert results[0].background.notes == ("the weekday and the time of year",)
    assert "--adjust" not in said(results[0])


@pytest.mark.parametrize("method", ["adaptive", "robust"])
def test_a_step_among_the_seasons_has_its_own_date_and_size(generator, method):
    values, days = meter(generator, width=3)
    values[400:] += 3
    (change,) = cb.segment(cb.Curves(values, labels=days), method, **FAST).changes
    assert (change.index, change.level_shift) == (
        pytest.approx(400, abs=3),
        pytest.approx(3, abs=0.5),
    )


def test_a_surge_lends_little_shape_to_the_seasons(generator):
    rows = np.arange(4 * 365)
    surge = 60 * np.exp(-(((rows - 1250) / 60) ** 2))

    def error(amplitude):
        seasons = amplitude * np.cos(2 * np.pi * rows / 365.25)
        values = (seasons + surge)[:, None] + generator.normal(0, 1 + surge / 4, (4, len(rows))).T
        found = cb.detect(cb.Curves(values, labels=np.datetime64("2001-01-01") + rows), **FAST)
        return np.ptp(found.background.levels - seasons)

    assert np.median([error(amplitude) for amplitude in range(5)]) < 3  # unweighted, 5 to 6


def test_a_covariate_takes_none_of_the_seasons_in_a_loud_stretch(generator):
    rows = np.arange(4 * 365)
    days, turns = np.datetime64("2001-01-01") + rows, 2 * np.pi * rows / 365.25
    air = 10 * np.cos(turns) + 2 * generator.standard_normal(len(rows))
    truth = 0.5 * air + 40 * np.cos(turns + 0.5)
    values = truth + generator.normal(0, np.where(rows < 1000, 1, 4))
    record, covariate = (cb.Curves(each, labels=days) for each in (values, air))
    found = cb.detect(record, covariates=covariate, **FAST)
    assert np.std(found.background.levels - truth) < 0.5


def test_the_seasons_take_none_of_a_drift_beside_a_loud_stretch(generator):
    rows = np.arange(4 * 365)
    values = rows / 4 + generator.normal(0, np.where(rows < 1000, 1, 4))
    found = cb.detect(cb.Curves(values, labels=np.datetime64("2001-01-01") + rows), **FAST)
    assert found.verdict == "drift"
    assert np.std(found.background.levels) < 0.5


@pytest.mark.parametrize("wild", [5e3, 1e9])
def test_one_wild_reading_becomes_no_season_and_no_weekday(generator, wild):
    values, days = meter(generator, count=1826)
    values[900:] += 3
    clean = cb.segment(cb.Curves(values, labels=days), **FAST)
    values = np.where(np.arange(1826)[:, None] == 805, wild, values)
    found = cb.segment(cb.Curves(values, labels=days), **FAST)
    assert (found.indices, found.outliers) == (clean.indices, (805,))
    assert np.abs(found.background.levels - clean.background.levels).max() < 0.1


def test_the_seasons_cut_no_line_into_yearly_jumps(generator):
    def verdict(years):
        rows = np.arange(52 * years)
        values = 8 * np.cos(2 * np.pi * rows / 52.18) + rows / 10 + generator.normal(size=len(rows))
        weeks = cb.Curves(values, labels=np.datetime64("2001-01-01") + 7 * rows)
        return cb.segment(weeks, **FAST).verdict

    assert [verdict(years) for years in range(4, 14)].count("drift") >= 9


@pytest.mark.parametrize("amplitude", [0, 8])
def test_a_brief_outage_on_a_steep_drift_keeps_both_its_edges(generator, amplitude):
    rows = np.arange(1500)

    def dates(start):
        values = amplitude * np.cos(2 * np.pi * rows / 365.25) + rows / 40
        values += generator.normal(size=len(rows)) - 7 * ((rows >= start) & (rows < start + 7))
        days = np.datetime64("2001-01-01") + rows if amplitude else None
        return cb.segment(cb.Curves(values, labels=days), **FAST).indices

    for start in (303, 707, 988, 1162):
        assert {start, start + 7} <= {*dates(start)}


def test_the_calendar_can_be_turned_off_and_other_methods_never_have_it(generator):
    values, days = meter(generator)
    curves = cb.Curves(values, labels=days)
    bare = cb.detect(curves, calendar=False, **FAST)
    assert bare.background is None
    assert bare.pvalue == cb.detect(values, **FAST).pvalue
    assert cb.detect(curves, "ars", **FAST).statistic == cb.detect(values, "ars", **FAST).statistic
    with pytest.raises(cb.CurvebreakError, match="True or False"):
        cb.detect(curves, calendar="no")


def test_months_have_a_level_each(generator):
    months = pd.date_range("2000-01-01", periods=84, freq="MS")
    values = np.tile(generator.normal(0, 10, 12), 7) + generator.standard_normal(84)
    values[50:] += 4
    found = cb.detect(cb.Curves(values, labels=list(months.date)), **FAST)
    assert (found.change.index, found.verdict) == (50, "step")
    assert found.background.notes == ("the time of year",)


def test_under_two_years_a_slow_change_may_be_the_seasons_and_a_step_is_a_step(generator):
    values, days = meter(generator, 130, "2021-07-10")
    slow = cb.segment(cb.Curves(values, labels=days), **FAST)
    assert slow.verdict == "drift"
    assert "the seasons could explain" in said(slow).partition(". No single")[0]
    values = 50 + generator.standard_normal(130) + 6 * (np.arange(130) >= 70)
    sharp = cb.segment(cb.Curves(values, labels=days), **FAST)
    assert (sharp.verdict, sharp.indices, "seasons" in said(sharp)) == ("step", (70,), False)


def test_a_monitor_learns_the_seasons_from_its_history(generator):
    values, days = meter(generator, 1000)
    values[950:] += 5
    watch = cb.monitor(cb.Curves(values, labels=days), days[800], 200, n_resamples=199)
    assert 950 <= watch.alarm <= 960


def test_a_record_without_a_week_is_fitted_none(generator):
    days = list(pd.date_range("2024-01-01", periods=200).date)
    values = generator.standard_normal((200, 8)) * np.where(np.arange(200) < 100, 1, 8)[:, None]
    assert cb.detect(cb.Curves(values, labels=days), **FAST).background is None
    values[5::7, 3] += 20
    assert cb.detect(cb.Curves(values, labels=days), **FAST).background.notes == ("the weekday",)


def test_the_weather_makes_no_change_of_persistent_noise(generator):
    def has_changes():
        swings, noise = (
            lfilter([1], [1, -ar], generator.standard_normal(365)) for ar in (0.7, 0.9)
        )
        air = 10 - 10 * np.cos(np.arange(365) / 58) + 2 * swings
        use = np.maximum(15 - air, 0) + 0.44 * noise
        return bool(cb.segment(use, covariates=cb.Curves(air), **FAST).changes)

    assert sum(has_changes() for _ in range(20)) <= 3


def test_the_lockdown_in_france_is_dated_with_no_option_but_the_weather(real_file):
    path = real_file("load_france.csv")
    load, air = (cb.read(path, value=name) for name in ("load", "temperature"))
    dates = [str(change.first_after) for change in cb.segment(load, covariates=air, **FAST).changes]
    assert any("2020-03-10" <= date <= "2020-03-27" for date in dates)


@pytest.mark.parametrize(("count", "at"), [(731, 300), (1096, 500), (760, 400)])
def test_a_drift_and_the_seasons_do_not_cancel_each_other_at_a_huge_size(generator, count, at):
    """A saving that follows the weather is a yearly wave, which a flexible drift can make too."""
    days, later = pd.date_range("2023-01-01", periods=count), np.arange(count) >= at
    air = 10 - 9 * np.cos(2 * np.pi * np.arange(count) / 365) + generator.normal(2 * later, 3)
    heating = 20 * np.maximum(15 - air, 0)
    use = 100 + heating * (1 - 0.3 * later) + generator.normal(0, 10, count)
    curves, weather = (cb.Curves(values, labels=days.date) for values in (use, air))
    found = cb.detect(curves, covariates=weather, at=days[at].date(), n_resamples=99, rng=0)
    assert np.ptp(use - found.background.values[:, 0]) < np.ptp(use) / 2
    assert found.change.level_shift == pytest.approx(
        -0.3 * heating[at - 10 : at + 10].mean(), abs=35
    )
