import datetime as dt

import numpy as np
import pandas as pd
import pytest
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    MONTHS,
    daily,
    hourly,
    known,
    lines,
    monthly,
    read_text,
    said,
    wide,
)

import curvebreak as cb


def ramp(index):
    return pd.Series(np.arange(len(index), dtype=float), index)


@pytest.mark.parametrize(
    ("frequency", "count", "period", "width"),
    [
        ("15min", 960, "day", 96),
        ("h", 240, "day", 24),
        ("6h", 400, "day", 4),
        ("D", 140, "week", 7),
        ("D", 1500, "year", 365),
        ("W-MON", 1500, "year", 52),
        ("8D", 460, "year", 46),
        ("SMS", 240, "year", 24),
        ("ME", 120, "year", 12),
        ("QS", 40, "year", 4),
    ],
)
def test_the_period_follows_from_the_spacing_and_the_span(frequency, count, period, width):
    curves = cb.fold(ramp(pd.date_range("2001", periods=count, freq=frequency)))
    assert (curves.period, len(curves.grid)) == (period, width)
    assert (np.diff(curves.values.ravel()) > 0).all()
    np.testing.assert_allclose(np.diff(curves.grid, 2), 0, atol=1e-9)
    assert (np.diff(curves.slots) == 1).all()


def test_a_water_year_is_named_for_its_end():
    curves = cb.fold(daily(), start="October")
    np.testing.assert_array_equal(curves.values.ravel(), DAILY.ravel()[273 : 273 + 730])
    assert (curves.labels, curves.grid_labels[0]) == ((2000, 2001), "Oct 1")


def test_a_wide_table_is_cut_anew_like_its_series():
    options = {"start": 10, "since": 2001, "until": 2003}
    for curves in (read_text(wide(), **options), cb.fold(monthly(), **options)):
        np.testing.assert_array_equal(curves.values.ravel(), MONTHLY.ravel()[21:57])
        assert curves.labels == (2001, 2002, 2003)
        assert list(curves.grid_labels) == MONTHS[9:] + MONTHS[:9]


@pytest.mark.parametrize(("start", "first"), [(None, 4), ("sun", 3)])
def test_weeks(start, first):
    curves = cb.fold(hourly(), period="week", start=start)
    assert curves.labels[0] == dt.date(2021, 1, first)
    np.testing.assert_array_equal(curves.values[0], HOURLY[first - 1 : first + 6].ravel())


def test_a_day_from_six_in_the_morning():
    curves = cb.fold(hourly(), start=6)
    np.testing.assert_array_equal(curves.values.ravel(), HOURLY.ravel()[6:-18])
    assert (curves.labels[0], curves.grid_labels[-1]) == (dt.date(2021, 1, 1), "05:00")


def test_both_limits_are_included():
    curves = cb.fold(hourly(), since="2021-01-03", until="2021-01")
    np.testing.assert_array_equal(curves.values, HOURLY[2:31])
    np.testing.assert_array_equal(read_text(wide(), since=2001, until="2002").values, MONTHLY[2:4])


def test_stamps_that_end_their_hour():
    late = hourly().shift(freq="1h")
    np.testing.assert_array_equal(cb.fold(late).values, HOURLY)
    np.testing.assert_array_equal(cb.fold(late[:-5], stamps="end").values, HOURLY[:-1])
    np.testing.assert_array_equal(cb.fold(late, stamps="start").values[:, 0], HOURLY[:-1, -1])


def test_clock_changes_keep_each_hour_in_its_place():
    index = pd.date_range("2021-03-01", "2021-11-30 23:00", freq="h", tz="Europe/Paris")
    series = pd.Series(index.hour.astype(float), index)
    as_offsets = "t,v\n" + lines(series, "{t},{v}")
    for curves in (
        cb.fold(series),
        read_text(as_offsets),
        read_text(as_offsets, timezone="Europe/Paris"),
        cb.fold(series.tz_convert("UTC"), timezone="Europe/Paris"),
        cb.fold(series.tz_convert(None), timezone="Europe/Paris"),
    ):
        np.testing.assert_array_equal(curves.values, np.tile(np.arange(24), (275, 1)))
        assert "Filled 1 missing value" in said(curves)


def test_a_wandering_clock():
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-40, 40, 960), "s")
    curves = cb.fold(hourly().set_axis(hourly().index + jitter))
    np.testing.assert_array_equal(curves.values, HOURLY)


def test_opening_hours_leave_the_night_out():
    curves = cb.fold(hourly().between_time("09:00", "17:00"))
    np.testing.assert_array_equal(curves.values, HOURLY[:, 9:18])
    assert curves.grid.tolist() == list(range(9, 18))


def test_three_readings_a_day():
    curves = cb.fold(hourly()[hourly().index.hour.isin([7, 14, 21])])
    np.testing.assert_array_equal(curves.values, HOURLY[:, [7, 14, 21]])


def test_a_count_of_samples():
    curves = cb.fold(np.arange(23.0), period=5)
    np.testing.assert_array_equal(curves.values, np.arange(20).reshape(4, 5))
    assert "1 unfinished curve" in said(curves)


def test_years_before_the_reach_of_nanoseconds():
    text = "date,t\n" + "".join(
        f"{1659 + n // 12}-{n % 12 + 1:02},{v}\n" for n, v in enumerate(MONTHLY.flat)
    )
    assert read_text(text).labels == tuple(range(1659, 1667))


def test_curves_at_differing_positions_are_put_on_a_common_grid():
    positions = np.sort(np.random.default_rng(0).uniform(0, 10, (6, 20)))
    table = pd.DataFrame(
        [(f"run {n}", at, n + 2 * at) for n, row in enumerate(positions) for at in row],
        columns=["curve", "depth", "salinity"],
    )
    with pytest.raises(cb.CurvebreakError, match="--points 20"):
        cb.read(table)
    curves = cb.read(table, points=15)
    assert curves.grid[[0, -1]].tolist() == [positions[:, 0].max(), positions[:, -1].min()]
    np.testing.assert_allclose(curves.values, np.arange(6)[:, None] + 2 * curves.grid)


def test_curve_position_and_value_in_any_order():
    values = known(7, 9)
    cells = [(n, 5 * at, value) for (n, at), value in np.ndenumerate(values)]
    curves = cb.read(pd.DataFrame(cells, columns=["a", "b", "c"]).sample(frac=1, random_state=0))
    np.testing.assert_array_equal(curves.values, values)
    assert curves.grid.tolist() == list(range(0, 45, 5))
