"""Holes must not pass for changes, and must not hide them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import curvebreak as cb

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}
PEAK = 10 * np.exp(-(((np.arange(24) - 12) / 1.5) ** 2))


def test_a_hole_at_the_peak_is_filled_with_the_peak(generator):
    values = PEAK + generator.normal(0, 0.3, (150, 24))
    values[:60:2, 11:14] = np.nan
    curves = cb.read(values, gaps="keep")
    assert (curves.observed == ~np.isnan(values)).all()
    assert curves.values[:60:2, 11:14] == pytest.approx(np.tile(PEAK[11:14], (30, 1)), abs=0.3)


def test_filling_carries_no_change_across_its_date(generator):
    values = generator.normal(0, 0.3, (100, 12))
    values[50:, 6:] += 5
    values[[46, 48, 51, 53], 6:] = np.nan
    filled = cb.read(values, gaps="keep").values[[46, 48, 51, 53], 6:]
    assert filled.mean(axis=1) == pytest.approx([0, 0, 5, 5], abs=0.5)


@settings(max_examples=6)
@given(st.floats(0, 0.6), st.floats(0, 0.6), st.integers(10, 70), st.integers(1, 8))
def test_holes_that_ignore_the_values_raise_no_false_alarms(early, late, switch, length):
    generator, alarms = np.random.default_rng([switch, length]), 0
    chances = np.where(np.arange(80) < switch, early, late)[:, None]
    for _ in range(30):
        values = PEAK + generator.normal(size=(80, 1)) + generator.normal(size=(80, 24))
        holes = np.repeat(generator.random((80, 24)) < chances, length, axis=1)[:, :24]
        alarms += cb.detect(cb.read(np.where(holes, np.nan, values), gaps="keep"), **FAST).rejected
    assert alarms <= 6  # a true rate of 0.05 gives more once in 1,700 times


def casts(generator, shift):
    """Five depths a year, which grow deeper over the years, on a profile that falls with depth."""
    year = np.repeat(np.arange(160), 5)
    depth = 50 * generator.random(800) + year * 50 / 160
    value = 20 - depth / 10 + generator.normal(size=800) + shift * (year >= 80)
    table = pd.DataFrame({"year": 1850 + year, "depth": depth, "value": value})
    return cb.read(table, position="depth", gaps="keep")


def test_sparse_curves_show_a_shift_and_not_their_drifting_positions(generator):
    assert sum(cb.detect(casts(generator, 0), **FAST).rejected for _ in range(10)) <= 2
    found = cb.detect(casts(generator, 1.5), **FAST)
    assert found.rejected and found.change.interval[0] <= 80 <= found.change.interval[1]


def test_of_two_variables_the_one_that_changed_is_named(generator):
    months = pd.date_range("1900", periods=1200, freq="MS")
    low, high = generator.normal(size=1200) + generator.normal(0, 0.5, (2, 1200))
    table = pd.DataFrame({"date": months, "low": low + (months.year >= 1950), "high": high})
    change = cb.detect(cb.read(table, value=["low", "high"]), **FAST).change
    assert [(each.name, each.clear) for each in change.variables] == [
        ("low", True),
        ("high", False),
    ]


def test_an_array_with_holes_is_refused_with_the_remedy():
    with pytest.raises(cb.CurvebreakError, match='gaps="keep"'):
        cb.detect(np.where(np.eye(30, 12), np.nan, 1))


def test_a_column_of_six_values_lends_no_step_to_its_holes(generator):
    values = generator.normal(size=(100, 6))
    values[:, 0] = np.nan
    values[:6, 0] = [-0.9, -0.1, -0.5, 0.2, 1.1, 0.6]
    filled = cb.read(values, gaps="keep").values[6:, 0]
    assert filled.mean() == pytest.approx(np.nanmean(values[:, 0]), abs=0.25)


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_a_few_long_curves_are_filled_from_nearby(generator, count):
    walk = 1.3 + generator.normal(0, 0.006, count * 365).cumsum()
    values = np.where(np.arange(len(walk)) % 7 < 5, walk, np.nan).reshape(count, -1)
    values[:, np.isnan(values).all(axis=0)] = walk.reshape(count, -1)[
        :, np.isnan(values).all(axis=0)
    ]
    assert cb.read(values, gaps="keep").values.ravel() == pytest.approx(walk, abs=0.04)
