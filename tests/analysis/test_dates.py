"""The date inside a curve: its value, its words, and what a half-changed curve must not do."""

import csv
import datetime as dt
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.analysis import dates
from curvebreak.estimates.onset import _Filter
from curvebreak.present.dates import date_span, when
from curvebreak.present.spreadsheet import changes_csv

QUICK = {"n_resamples": 39, "rng": 0, "workers": 1}
MONTHS = pd.date_range("1950", periods=600, freq="MS")
DAYS = pd.date_range("1960", "1989-12-31")
HOURS = pd.date_range("2021-03-01", periods=24 * 80, freq="h")
AUGUST = dt.date(1977, 8, 1)


def read(stamps, signal, seed=0, **options):
    values = signal + np.random.default_rng(seed).normal(size=len(stamps))
    return cb.read(pd.DataFrame({"date": stamps, "value": values}), **options)


def after(stamps, date):
    return 1.0 * (stamps >= pd.Timestamp(date))


@pytest.fixture(scope="module")
def moved():
    return cb.detect(read(MONTHS, 10 * after(MONTHS, AUGUST)), **QUICK)


@pytest.mark.parametrize("size", [8, 50])
@pytest.mark.parametrize(
    ("stamps", "date"),
    [(MONTHS, AUGUST), (DAYS, dt.date(1976, 6, 14)), (HOURS, dt.datetime(2021, 4, 7, 13))],
)
def test_a_half_changed_curve_is_one_step_of_the_right_size(stamps, date, size):
    parts = cb.segment(read(stamps, size * after(stamps, date)), **QUICK)
    (change,) = parts.changes
    assert (change.date, change.date_interval) == (date, (date, date))
    assert (parts.verdict, parts.outliers) == ("step", ())
    assert change.level_shift == pytest.approx(size, abs=0.25)
    assert np.ptp(change.level_interval) < 0.6
    assert np.std(parts.corrected().values) < 1.05


def test_a_step_on_a_trend_is_sized_and_dated():
    curves = read(MONTHS, 30 * after(MONTHS, AUGUST) + np.arange(600) / 60)
    for trend in ("linear", None):
        found = cb.detect(curves, trend=trend, **QUICK)
        assert found.change.date == AUGUST
        assert found.change.level_shift == pytest.approx(30, abs=0.5)


@pytest.mark.parametrize("month", [3, 10])
def test_a_half_changed_curve_does_not_tilt_the_trend(month):
    curves = read(MONTHS, 50 * after(MONTHS, dt.date(1977, month, 1)) + np.arange(600) / 60)
    trend = cb.detect(curves, trend="linear", **QUICK).trend
    assert trend.rate == pytest.approx(0.2, abs=0.015)
    assert np.ptp(trend.rate_interval) < 0.05


def test_several_steps_are_each_dated():
    dates = dt.date(1960, 6, 1), AUGUST, dt.date(1983, 3, 1)
    signal = np.array([30, 9, -20]) @ np.array([after(MONTHS, date) for date in dates])
    changes = cb.segment(read(MONTHS, signal), **QUICK).changes
    assert [change.date_interval for change in changes] == [(date, date) for date in dates]


def test_the_interval_covers_in_dependent_noise():
    rng, errors, covered = np.random.default_rng(1), [], []
    for _ in range(30):
        at, shocks = rng.integers(150, 450), rng.normal(size=601)
        values = 2.5 * (np.arange(600) >= at) + 0.95 * shocks[1:] + 0.3 * shocks[:-1]
        change = cb.detect(pd.Series(values, MONTHS).pipe(cb.read), **QUICK).change
        date, first, last = MONTHS.searchsorted(
            pd.to_datetime([change.date, *change.date_interval])
        )
        errors.append(abs(date - at))
        covered.append(first <= at <= last)
    assert np.mean(covered) >= 0.9
    assert np.mean(np.array(errors) <= 2) >= 0.85


def test_a_gradual_change_gets_no_exact_date():
    change = cb.detect(
        read(MONTHS, 12 * np.clip((np.arange(600) - 325) / 11, 0, 1)), **QUICK
    ).change
    first, last = change.date_interval
    assert first <= dt.date(1977, 4, 1) and last >= dt.date(1977, 10, 1)


def test_a_wild_curve_beside_the_step_is_still_an_outlier():
    signal = 5 * after(MONTHS, "1978") + 60 * (MONTHS.year == 1977) * np.sin(np.arange(600))
    found = cb.detect(read(MONTHS, signal), **QUICK)
    assert found.outliers == (27,)
    assert found.change.date_interval[0] <= dt.date(1977, 2, 1)
    assert found.change.date_interval[1] >= dt.date(1978, 1, 1)


def test_a_filled_value_is_never_the_first_measurement():
    signal = np.where((MONTHS >= "1977-06") & (MONTHS < "1977-09"), np.nan, 0)
    curves = read(MONTHS, signal + 10 * after(MONTHS, AUGUST), gaps="keep")
    assert cb.detect(curves, **QUICK).change.date == dt.date(1977, 9, 1)


def test_other_records_have_the_date_of_their_curve_or_none():
    days, step = DAYS[:120], 9.0 * (np.arange(120) >= 70)
    values = step[:, None] + np.random.default_rng(0).normal(size=(120, 5))
    for columns in (values[:, 0], values):
        change = cb.detect(cb.Curves(columns, labels=days), **QUICK).change
        assert (change.date, *change.date_interval) == (days[70].date(),) * 3
    change = cb.detect(values, **QUICK).change
    assert change.date is change.date_interval is None


def test_a_date_that_was_given_is_kept():
    given = cb.detect(read(MONTHS, after(MONTHS, "1978")), at=1978, **QUICK).change
    assert (given.date, *given.date_interval) == (dt.date(1978, 1, 1),) * 3
    noon = dt.datetime(2021, 4, 7, 12)
    given = cb.detect(read(HOURS, 20 * after(HOURS, noon)), at=noon, **QUICK).change
    assert (given.date, *given.date_interval) == (noon,) * 3
    assert given.level_shift == pytest.approx(20, abs=0.15)


def test_an_onset_far_from_the_split_does_not_contradict_it(moved, monkeypatch):
    far = (moved.change.index + 3, 6)
    onset = dates._Inside(far, far, far, range(len(moved.curves)))
    monkeypatch.setattr(dates, "_search", lambda *_: onset)
    change = cb.detect(moved.curves, n_resamples=99, rng=0).change
    assert change.date.year == change.first_after and change.date_interval[0] <= change.date


def test_the_date_is_in_every_output(moved):
    text = " ".join(str(moved).split())
    assert "changed in August 1977 (p" in text
    assert "first measurement after it: August 1977" in text
    assert moved.to_dict()["change"]["date_interval"] == ["1977-08-01"] * 2
    (row,) = csv.DictReader(io.StringIO(changes_csv(moved)))
    assert [row[name] for name in ("date", "earliest_date", "latest_date")] == ["1977-08-01"] * 3
    assert "values of 1950-01-01 to 1977-07-01" in moved.corrected().notes[-1]
    screening = cb.screen({"moved": moved.curves}, rng=0, workers=1)
    assert screening.table.loc["moved", "date"] == "1977-08-01"
    assert "August 1977" in str(screening)


@pytest.mark.parametrize(
    ("dates", "words", "span"),
    [
        ("1977-08-01 1977-06-01 1977-10-01", "around August 1977", "June to October 1977"),
        ("1977-08-01 1977-02-01 1977-11-01", "in 1977", "February to November 1977"),
        ("1977-08-14 1977-08-14 1977-08-14", "on 14 August 1977", "14 August 1977"),
        ("1977-08-14 1977-08-03 1977-08-25", "in August 1977", "3 to 25 August 1977"),
        (
            "1977-12-01 1977-11-01 1978-01-01",
            "around December 1977",
            "November 1977 to January 1978",
        ),
        ("1977-08-01 1976-08-01 1978-08-01", None, None),
    ],
)
def test_the_words_are_as_exact_as_the_interval(moved, dates, words, span):
    date, first, last = map(dt.date.fromisoformat, dates.split())
    change = replace(moved.change, date=date, date_interval=(first, last))
    assert when(moved.curves, change) == (
        words or f"at {change.last_before} | {change.first_after}"
    )
    assert span is None or date_span(moved.curves, change) == span


def test_the_filter_is_its_matrix():
    rng = np.random.default_rng(0)
    whiten, step = _Filter(rng.normal(size=(4, 15))), rng.normal(size=15)
    matrix = whiten(np.eye(15)).T
    np.testing.assert_allclose(whiten.transposed(step), matrix.T @ step)
    steps = np.triu(np.tile(step, (15, 1)))
    np.testing.assert_allclose(whiten.step_norms(step), np.sum((steps @ matrix.T) ** 2, axis=1))


@pytest.mark.parametrize("drift", [0, 0.5])
def test_sparse_curves_get_intervals_near_those_of_a_regression(drift):
    rng, curve = np.random.default_rng(0), np.repeat(np.arange(100), 5)
    depth = (1 - drift) * rng.random(500) + drift * curve / 99
    value = 5 * np.sin(6 * depth) - 2 * (curve >= 50) + rng.normal(size=500)
    table = pd.DataFrame({"year": 1900 + curve, "depth": depth, "value": value})
    found = cb.detect(cb.read(table, position="depth", gaps="keep"), **QUICK)
    design = np.column_stack([curve >= 50, np.vander(depth, 8)])
    width = 2 * 1.96 * np.linalg.inv(design.T @ design)[0, 0] ** 0.5
    (low, high), (first, last) = found.change.level_interval, found.change.interval
    assert low < -2 < high < low + 2 * width
    assert first <= 50 <= last <= first + 3
    assert np.diff(found.levels)[0] == pytest.approx(found.change.level_shift)
