import datetime as dt

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.calendars.points import places, point_time, point_times
from curvebreak.ingest.unfolding import measurements


@pytest.mark.parametrize(
    ("freq", "count", "options"),
    [
        ("D", 2500, {}),
        ("D", 2500, {"start": "October"}),
        ("D", 2500, {"start": "February"}),
        ("B", 2500, {}),
        ("D", 100, {"start": "Sunday"}),
        ("MS", 100, {}),
        ("MS", 100, {"start": 7}),
        ("QS", 40, {"start": 4}),
        ("6MS", 40, {}),
        ("12h", 3000, {"period": "year"}),
        ("h", 500, {"period": "week"}),
        ("h", 500, {"stamps": "end"}),
        ("15min", 900, {"start": 6}),
        ("D", 50, {"period": 1}),
    ],
)
def test_each_point_has_the_stamp_of_its_value(freq, count, options):
    stamps = pd.date_range("2003-01-01", periods=count, freq=freq)
    curves = cb.read(pd.Series(np.arange(count) + 0.5, stamps), **options)
    seen = curves.observed
    assert (point_times(curves)[seen] == stamps[curves.values[seen].astype(int)]).all()
    (read,) = measurements(curves)
    found = places(curves, read.stamps)
    is_held = np.isin(read.values, curves.values[seen])
    assert found.inside[is_held].all()
    assert (curves.values[found.rows, found.columns] == read.values)[is_held].all()


@pytest.mark.parametrize(
    ("period", "label", "grid", "column", "expected"),
    [
        ("year", 2004, range(1, 13), 7, dt.date(2004, 8, 1)),
        ("year", 2004, range(1, 366), 59, dt.date(2004, 3, 1)),
        ("year", 2004.0, range(1, 53), 2, dt.date(2004, 1, 15)),
        ("year", pd.Period("2004"), range(4), 2, dt.date(2004, 7, 1)),
        ("week", dt.date(2021, 3, 1), range(1, 8), -1, dt.date(2021, 3, 7)),
        ("day", dt.date(2021, 3, 1), range(1, 49), 3, dt.datetime(2021, 3, 1, 1, 30)),
        ("day", dt.date(2021, 3, 1), range(6, 20), 0, dt.datetime(2021, 3, 1, 6)),
        ("day", 1, range(24), 0, None),
        (None, 2004, range(12), 0, None),
    ],
)
def test_curves_made_by_hand(period, label, grid, column, expected):
    curves = cb.Curves(np.zeros((1, len(grid))), list(grid), [label], period=period)
    assert point_time(curves, 0, column) == expected


def test_times_that_no_curve_holds_get_the_nearest_curve_and_their_own_column():
    curves = cb.Curves(np.zeros((2, 365)), labels=[2004, 2007], period="year")
    found = places(curves, np.array(["2003-12-31", "2004-02-29", "2006-01-02"], "datetime64[us]"))
    assert (found.rows.tolist(), found.columns.tolist()) == ([0, 0, 1], [364, 58, 1])
    assert found.inside.tolist() == [False, True, False]
