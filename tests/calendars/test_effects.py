import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

DAYS = pd.date_range("2015-01-01", periods=1100)
SHAPE = np.linspace(1, 2, 6)


def load(step_at=None):
    """Curves with both cycles, and the same without them."""
    plain = 50 + np.random.default_rng(0).normal(size=(len(DAYS), 6))
    if step_at is not None:
        plain[step_at:] += 8 * SHAPE
    cycles = -9.0 * (DAYS.day_of_week >= 5) + 12 * np.cos(4 * np.pi * np.arange(1100) / 365.2425)
    return cb.Curves(plain + np.outer(cycles - cycles.mean(), SHAPE), labels=DAYS.date), plain


@pytest.mark.parametrize("step_at", [None, 100, 550, 900])
def test_cycles_go_and_a_step_stays_whole(step_at):
    curves, plain = load(step_at)
    adjusted = cb.adjust(curves, "weekday,annual")
    assert np.abs(adjusted.values - plain).max() < 0.6
    assert adjusted.labels == curves.labels
    assert adjusted.notes[-1] == "Removed the weekday and annual cycles."


def test_the_annual_cycle_needs_two_years():
    curves = load()[0]
    short = cb.Curves(curves.values[:500], labels=curves.labels[:500])
    with pytest.raises(cb.CurvebreakError, match="two full years"):
        cb.adjust(short)
    weekends = DAYS.day_of_week[:500] >= 5
    adjusted = cb.adjust(short, ["weekday"]).values
    assert adjusted[weekends].mean() == pytest.approx(adjusted[~weekends].mean(), abs=0.5)


@pytest.mark.parametrize("zone", ["Europe/Istanbul", "Asia/Amman", "Africa/Casablanca"])
def test_clocks_that_stay_forward_are_no_step(zone):
    days = pd.date_range("2015-01-01 12:00", "2024-01-01")
    hours = np.array([noon.utcoffset().total_seconds() / 3600 for noon in days.tz_localize(zone)])
    plain = np.random.default_rng(0).normal(size=(len(days), 2))
    adjusted = cb.adjust(cb.Curves(plain + 9 * hours[:, None], labels=days.date), f"dst:{zone}")
    assert np.ptp(adjusted.values - plain) < 0.6


@pytest.mark.parametrize(("country", "first"), [("SA", "2011"), ("CN", "2016")])
def test_weekends_that_move_or_are_worked(country, first):
    calendar = pytest.importorskip("holidays").country_holidays(country)
    days = pd.date_range(first, periods=1500).date
    plain = np.random.default_rng(0).normal(size=len(days))
    load = plain + 20 * np.array([calendar.is_working_day(day) for day in days])
    adjusted = cb.adjust(cb.Curves(load, labels=days), f"weekday,holidays:{country}")
    assert np.ptp(adjusted.values[:, 0] - plain) < 5


def test_years_with_no_known_holidays_are_named():
    days = pd.date_range("1988", "1993-12-31").date
    curves = cb.Curves(np.random.default_rng(0).normal(size=len(days)), labels=days)
    assert "(1988 to 199" in cb.adjust(curves, "holidays:DE").warnings[0]
