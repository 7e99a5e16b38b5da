import numpy as np
import pytest
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    YEARS,
    daily,
    hourly,
    known,
    monthly,
    read_text,
    rows,
    said,
)

import curvebreak as cb


def test_a_gap_over_new_year_is_filled_alike_in_a_table_and_a_series():
    series = monthly()
    series["2000-12-01"] = np.nan
    folded = cb.fold(series.dropna())
    table = read_text(rows(YEARS, series.to_numpy().reshape(8, 12)))
    np.testing.assert_allclose(folded.values, table.values)
    np.testing.assert_allclose(folded.values, MONTHLY, atol=2)
    assert np.argwhere(~folded.observed).tolist() == [[1, 11]]
    assert "Filled 1 missing value in 1 curve" in said(folded)


def test_a_long_gap_costs_its_curve_and_leaves_a_hole_among_the_slots():
    series = hourly().drop(hourly().index[53:56])
    curves = cb.fold(series)
    np.testing.assert_array_equal(curves.values, np.delete(HOURLY, 2, axis=0))
    assert curves.slots[:4].tolist() == [0, 1, 3, 4]
    assert [label.day for label in curves.labels[:4]] == [1, 2, 4, 5]
    assert len(cb.fold(series, max_gap=3)) == 40


def test_a_missing_last_point_costs_no_curve():
    values = known(6, 30).copy()
    values[[2, 5], -1] = np.nan
    assert len(cb.read(values)) == 6


def test_unfinished_ends_are_left_out():
    curves = cb.fold(daily()[1:-1])
    np.testing.assert_array_equal(curves.values, DAILY[1:2])
    assert "2 unfinished curves: 1999, 2001" in said(curves)


def test_no_complete_curve():
    with pytest.raises(cb.CurvebreakError, match=r"No curve is complete.*--max-gap"):
        cb.read(np.where(np.eye(8, 12), np.nan, MONTHLY), max_gap=0)


@pytest.mark.parametrize("code", [-999, -99.99, -9999, 9999, 999.9, np.float32(1e20)])
def test_well_known_codes_are_missing(code):
    series = daily()
    series.iloc[[40, 500]] = code
    curves = cb.fold(series)
    assert curves.values.max() == DAILY.max()
    assert curves.values.min() == DAILY.min()
    assert "as missing" in said(curves)


def test_a_negative_code_among_skewed_amounts():
    series = np.exp(daily() / 2)
    series.iloc[40] = -999
    assert cb.fold(series).values.min() > 0


def test_a_code_among_the_data_is_data():
    series = daily() * 60
    series.iloc[[40, 50]] = 999
    assert cb.fold(series).values[0, 40] == 999


@pytest.mark.parametrize("odd", [-77, 0])
def test_another_far_value_is_named_until_it_is_declared(odd):
    series = daily() + 100
    series.iloc[[40, 50, 600]] = odd
    assert f"--na {odd}" in cb.fold(series).warnings[0]
    declared = cb.fold(series, na=odd)
    assert (declared.warnings, declared.values.min() > 100) == ((), True)


def test_dry_days_are_data():
    rain = (daily() - 17).clip(lower=0)
    curves = cb.fold(rain)
    np.testing.assert_array_equal(curves.values, (DAILY - 17).clip(0))
    assert curves.warnings == ()


def test_logarithms():
    np.testing.assert_allclose(cb.fold(daily(), log=True).values, np.log(DAILY))
    with_zeros = cb.fold((daily() - 17).clip(lower=0), log=True)
    np.testing.assert_allclose(with_zeros.values, np.log1p((DAILY - 17).clip(0)))
    assert "log(1 + value)" in said(with_zeros)
    with pytest.raises(cb.CurvebreakError, match=r"day of year \d+ is -.*no logarithm"):
        cb.fold(daily() - 17, log=True)
