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
