"""One time axis, whatever the labels."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

import curvebreak as cb
from curvebreak.background.matching import rows_in
from curvebreak.present.positions import rate_span

YEARLY = {
    "years": lambda k: 1900 + k,
    "decimal years": lambda k: 1900.5 + k,
    "text": lambda k: str(1900 + k),
    "seasons": lambda k: f"{1900 + k}/{(k + 1) % 100:02}",
    "dates": lambda k: dt.date(1900 + k, 7, 1),
    "ISO text": lambda k: f"{1900 + k}-12-31",
    "zoned": lambda k: pd.Timestamp(1900 + k, 1, 1).tz_localize("Europe/Paris"),
    "periods": lambda k: pd.Period(str(1900 + k), "Y"),
    "cftime": lambda k: pytest.importorskip("cftime").Datetime360Day(1900 + k, 2, 30),
}
MONTHLY = {
    "decimal years": lambda k: round(2000 + (k + 0.5) / 12, 3),
    "starts": lambda k: dt.date(2000 + k // 12, k % 12 + 1, 1),
    "ends": lambda k: pd.Timestamp(2000, 1, 31) + pd.offsets.MonthEnd(k),
    "periods": lambda k: pd.Period("2000-01", "M") + k,
    "text": lambda k: f"{2000 + k // 12}-{k % 12 + 1:02}",
    "packed": lambda k: 200001 + 100 * (k // 12) + k % 12,
    "cftime": lambda k: pytest.importorskip("cftime").DatetimeNoLeap(
        2000 + k // 12, k % 12 + 1, 15
    ),
}
DAILY = {
    "dates": lambda k: dt.date(2020, 3, 1) + dt.timedelta(k),
    "noon": lambda k: np.datetime64("2020-03-01T12", "ns") + np.timedelta64(k, "D"),
    "zoned": lambda k: (pd.Timestamp(2020, 3, 1) + pd.Timedelta(days=k)).tz_localize("US/Eastern"),
    "periods": lambda k: pd.Period("2020-03-01", "D") + k,
    "text": lambda k: f"{dt.date(2020, 3, 1) + dt.timedelta(k)}T06:00:00.000+01:00",
    "packed": lambda k: int(f"{dt.date(2020, 3, 1) + dt.timedelta(k):%Y%m%d}"),
}
FAMILIES = [(YEARLY, "decade", 10), (MONTHLY, "year", 12), (DAILY, "month", 30.4375)]


def some_of_a_hundred(rng):
    kept = rng.random(100) < rng.uniform(0.4, 1)
    start = rng.integers(15, 45)
    kept[start : start + rng.integers(0, 40)] = False
    kept[[0, 1, -1]] = True
    return np.flatnonzero(kept)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("kinds", "span", "steps"), FAMILIES)
def test_any_labels_with_any_rows_missing_give_one_rate_and_verdict(kinds, span, steps, seed):
    rng = np.random.default_rng([seed, int(steps)])
    rows = some_of_a_hundred(rng)
    values = 0.5 * rows + rng.normal(size=len(rows))
    options = {"trend": "linear", "calendar": False, "n_resamples": 99, "rng": 0}
    expected = cb.detect(cb.Curves(values, slots=rows), **options)
    assert expected.trend.rate == pytest.approx(0.5, abs=0.05)
    for name, label in kinds.items():
        found = cb.detect(cb.Curves(values, labels=map(label, rows.tolist())), **options)
        assert (found.verdict, found.pvalue) == (expected.verdict, expected.pvalue), name
        assert found.trend.rate == pytest.approx(expected.trend.rate), name
        assert rate_span(found.curves) == (span, pytest.approx(steps, rel=1e-3)), name


@pytest.mark.parametrize("kinds", [YEARLY, MONTHLY, DAILY])
def test_any_two_kinds_of_label_match_and_place_a_date_in_a_hole(kinds):
    rows = [*range(20), *range(30, 60)]
    for name, label in kinds.items():
        curves = cb.Curves(np.arange(50.0) % 7, labels=map(label, rows))
        assert cb.detect(curves, at=label(25), n_resamples=19).change.index == 20, name
        for other_name, other in kinds.items():
            others = cb.Curves(np.zeros(70), labels=map(other, range(70)))
            assert rows_in(others, curves).tolist() == rows, (name, other_name)


@pytest.mark.parametrize("kinds", [YEARLY, MONTHLY, DAILY])
def test_any_labels_give_one_monitor_across_holes(kinds, generator):
    rows = np.r_[0:25, 35:55, 58:80]
    values = generator.normal(size=(len(rows), 3)) + (0.3 * rows + 8 * (rows >= 65))[:, None]
    options = {"trend": "linear", "calendar": False, "n_resamples": 39}
    expected = cb.monitor(cb.Curves(values, slots=rows), 41, **options)
    assert expected.status == "alarm"
    for name, label in kinds.items():
        labels = list(map(label, rows.tolist()))
        watch = cb.monitor(cb.Curves(values[:45], labels=labels[:45]), label(50), **options)
        watch = watch.update(cb.Curves(values[45:], labels=labels[45:]))
        assert watch.heights == pytest.approx(expected.heights, rel=1e-3), name


@pytest.mark.parametrize("label", [YEARLY["years"], DAILY["dates"], DAILY["zoned"]])
def test_new_curves_carry_on_the_labels_of_a_record_with_holes(label, generator):
    curves = cb.Curves(generator.normal(size=40), labels=map(label, [*range(20), *range(30, 50)]))
    watch = cb.monitor(curves, label(50), n_resamples=39).update([0.0, 0.0])
    assert watch.curves.labels[-2:] == (label(50), label(51))


def test_times_are_in_the_labels_own_unit():
    def times(labels, **options):
        return cb.Curves(np.zeros(3), labels=labels, **options).times.tolist()

    assert times(None) == [1, 2, 3]
    assert times(None, slots=[0, 1, 5]) == times(["a", "b", "c"], slots=[0, 1, 5]) == [0, 1, 5]
    assert times([3, 2, 1]) == [0, 1, 2]
    assert times([1850, 1855, 1900.5]) == [1850, 1855, 1900.5]
    assert times(["1970-01-02", "1970-01-02 12:00", "1971-01-01"]) == [1, 1.5, 365]
    assert times(["1970Q1", "1970Q2", "1971Q1"]) == [0, 90, 365]
    assert times(["1970-02-29", "1970-02-30", "1971-01-01"]) == [58, 59, 360]
    assert times(pd.period_range("1970-01-05", periods=3, freq="W")) == [4, 11, 18]
    repeated_hour = pd.date_range("2020-10-25 01:00", periods=3, freq="h", tz="Europe/Paris")
    assert np.diff(times(repeated_hour)) == pytest.approx(1 / 24)


def test_times_are_read_only_and_stay_out_of_pickles():
    curves = cb.Curves(np.zeros(3), labels=[1, 2, 9])
    stored = pickle.dumps(curves)
    assert not curves.times.flags.writeable
    assert curves.times is curves.times
    assert pickle.dumps(curves) == stored


@pytest.mark.parametrize(
    "years", [np.arange(1850, 2020, 5), 1850 + np.cumsum(np.arange(40) * 7 % 5 + 2)]
)
def test_a_rate_is_for_the_time_that_passed(years):
    values = 0.02 * years[:, None] + np.random.default_rng(0).normal(0, 0.01, (len(years), 12))
    curves = cb.Curves(values, labels=years, period="year")
    found = cb.detect(curves, trend="linear", n_resamples=99, rng=0)
    assert "0.2 per decade" in str(found)
    row = cb.screen({"a": curves}, trend="linear", n_resamples=99, rng=0).table.iloc[0]
    assert (row.rate, row.rate_per) == (pytest.approx(0.02, rel=0.01), "year")


def test_a_line_at_uneven_dates_has_no_bend():
    rng = np.random.default_rng(0)
    days = np.cumsum(np.append(rng.integers(40, 90, 40), rng.integers(5, 20, 40)))
    labels = np.datetime64("2005-01-01") + days
    curves = cb.Curves(days / 365.25 + rng.normal(0, 0.05, 80), labels=labels)
    found = cb.detect(curves, aspect="slope", n_resamples=99, rng=0)
    assert found.verdict == "none"
    assert found.trend.rate * rate_span(curves)[1] == pytest.approx(1, rel=0.01)


def test_a_given_date_after_a_hole_is_marked_at_that_date():
    days = np.datetime64("2020-01-01") + np.r_[0:40, 405:445]
    curves = cb.Curves(np.random.default_rng(0).normal(size=80), labels=days)
    found = cb.detect(curves, at=days[40], n_resamples=19, rng=0)
    ax = cb.plots.departures(found, Figure().subplots())
    (line,) = ax.lines
    assert line.get_xdata()[0] == pytest.approx(dates.date2num(days[40]), abs=0.5)
