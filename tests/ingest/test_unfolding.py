"""A record with too few curves is answered from all its measurements."""

import datetime as dt
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from ingest.known_curves import said

import curvebreak as cb
from curvebreak.ingest import unfolding

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}


def record(first="2011-03-05", last="2016-08-20", freq="D", step="2013-10-28"):
    times = pd.date_range(first, last, freq=freq)
    noise = np.random.default_rng(0).normal(size=len(times))
    return pd.Series(50 + noise + 9 * (times >= step), times, name="use (kWh)")


@pytest.mark.parametrize("freq", ["D", "B", "W", "16D", "MS", "ME"])
@pytest.mark.parametrize("options", [{}, {"log": True}, {"start": "October"}])
def test_every_measurement_comes_back(freq, options):
    series = record(freq=freq)
    curves = cb.read(series, **options)
    assert curves.period == "year"
    plain = unfolding.testable(pickle.loads(pickle.dumps(curves)))
    assert plain.labels == tuple(series.index.date)
    assert plain.values[:, 0] == pytest.approx(np.log(series) if "log" in options else series)
    assert "Folded" not in said(plain) and "unfinished" not in said(plain)
    (kept,) = unfolding.measurements(curves)
    assert (kept.stamps == series.index).all() and (kept.values == series).all()
    assert (kept.name, kept.unit) == ("use", "kWh")


def test_the_analyses_unfold_the_record_and_its_companions():
    series = record(freq="W")
    air = cb.read(record("2000-01-01", "2020-01-01", step="2030"))
    first = series.index[series.index >= "2013-10-28"][0].date()
    curves = cb.read(series)
    assert cb.detect(curves, **FAST).change.first_after == first
    assert cb.detect(curves, covariates=air, **FAST).change.first_after == first
    near = cb.read(record(freq="W", step="2030") + np.sin(np.arange(len(series)) ** 2) / 2)
    assert [x.first_after for x in cb.segment(curves, reference=near, **FAST).changes] == [first]
    assert cb.screen({"a": curves}, rng=0, workers=1).table["n_curves"].tolist() == [len(series)]


def test_a_watch_is_unfolded_by_its_history_alone():
    short, long = (
        cb.monitor(cb.read(record("2008-01-01", last, "MS")), at="2013-01", **FAST)
        for last in ("2016-12-31", "2025-12-31")
    )
    assert len(short.history) == len(long.history) == 60
    assert short.alarm == long.alarm >= 70


def test_curves_made_by_hand_or_altered_give_their_own_values():
    values = np.arange(36.0).reshape(3, 12)
    plain = unfolding.testable(cb.Curves(values, labels=[2001, 2002, 2004], period="year"))
    assert plain.values[:, 0].tolist() == values.ravel().tolist()
    assert plain.labels[23:25] == (dt.date(2002, 12, 1), dt.date(2004, 1, 1))
    curves = cb.read(record())
    doubled = unfolding.testable(replace(curves, values=2 * curves.values))
    assert doubled.values[:, 0].tolist() == (2 * curves.values).ravel().tolist()
    assert len(unfolding.testable(replace(curves, name="other"))) == len(record())


def test_several_variables_and_finer_values():
    frame = pd.DataFrame({"a": record(), "b": 2 * record()})
    frame.iloc[:3, 0] = np.nan
    plain = unfolding.testable(cb.read(frame, value=["a", "b"]))
    assert plain.values[-len(frame) + 3 :] == pytest.approx(frame.to_numpy()[3:])
    hours = record("2020-01-01", "2021-12-31 18:00", "6h")
    days = unfolding.testable(cb.read(hours, period="year"))
    assert (days.period, days.values.ravel().tolist()) == ("day", hours.tolist())


def test_uneven_dates_and_unfinished_years_are_read_as_a_series():
    scenes = record("1987-01-01", "2022-12-31", "16D").sample(130, random_state=1).sort_index()
    for series in (scenes, record("2020-06-01", "2021-09-01", "W")):
        curves = cb.read(series)
        assert curves.labels == tuple(series.index.date)
        assert not curves.warnings and not curves.has_holes


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_bills_keep_their_periods(stamps):
    reads = pd.Timestamp("2015-11-22") + pd.to_timedelta(np.cumsum([0, *[29, 33, 27] * 6]), "D")
    bills = pd.Series(500.0 + np.arange(19), reads)
    bills.iloc[[5, -1 if stamps == "start" else 0]] = np.nan
    curves = cb.read(bills, totals=True, stamps=stamps)
    assert curves.values[:, 0].tolist() == bills.dropna().tolist()
    rows = np.flatnonzero(bills.notna()) - (stamps == "end")
    starts, ends = unfolding.periods(curves)
    assert (starts == reads[rows]).all() and (ends == reads[rows + 1]).all()
    fewer = cb.read(bills, totals=True, stamps=stamps, exclude=[("2016-12-01", "2016-12-02")])
    assert set(curves.labels) - set(fewer.labels) == {dt.date(2016, 11, 12)}
    assert unfolding.periods(cb.read(record())) is None


def test_the_last_month_of_totals_is_a_whole_one():
    curves = cb.read(record(last="2013-02-01", freq="MS"), totals=True)
    assert unfolding.periods(curves)[1][-1] == np.datetime64("2013-03-01")
    with pytest.raises(cb.CurvebreakError, match="needs a date"):
        cb.read(np.arange(30.0) % 17, totals=True)


@pytest.mark.parametrize("options", [{}, {"period": 1}, {"period": "week"}])
def test_excluded_stretches_are_in_no_analysis(options):
    series = record()
    curves = cb.read(series, exclude=[("2013-03", dt.date(2014, 2, 28)), "2016.."], **options)
    expected = pd.concat([series[:"2013-02"], series["2014-03":"2015"]])
    assert unfolding.measurements(curves)[0].values.tolist() == expected.tolist()


def test_excluding_from_tables_of_curves():
    values = np.random.default_rng(0).normal(size=(20, 12))
    table = pd.DataFrame(values, range(1990, 2010), range(1, 13)).rename_axis("year")
    assert cb.read(table, exclude=[(1995, 2007)]).labels == (*range(1990, 1995), 2008, 2009)
    assert np.argwhere(~cb.read(table, exclude="1995-06..1995-06").observed).tolist() == [[5, 5]]
    assert "Nothing lies in 2007..1995" in cb.read(table, exclude=[(2007, 1995)]).warnings[0]
    for wrong, message in (((1995, 1996), "FIRST..LAST"), ([(1900, None)], "leaves nothing")):
        with pytest.raises(cb.CurvebreakError, match=message):
            cb.read(table, exclude=wrong)
