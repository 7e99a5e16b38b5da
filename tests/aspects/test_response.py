import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

FAST = {"aspect": "response", "n_resamples": 199, "rng": 0, "workers": 1}
DAYS = np.arange(730)


def weather(generator):
    air = 10 - 9 * np.cos(2 * np.pi * DAYS / 365) + generator.normal(0, 3, 730)
    return air, 20 * np.maximum(15 - air, 0), generator.normal(0, 8, 730)


def test_a_heating_slope_changes_once_and_not_with_every_season(generator):
    air, heat, noise = weather(generator)
    parts = cb.segment(heat * np.where(DAYS < 380, 1, 0.6) + noise, covariates={"air": air}, **FAST)
    (change,) = parts.changes
    (response,) = change.details["responses"]
    assert change.interval[0] <= 380 <= change.interval[1] < change.interval[0] + 15
    assert response["slopes"] == pytest.approx((-20, -12), abs=1.2)
    assert response["span"][1] == pytest.approx(15, abs=2)
    assert "the slope in air went from" in " ".join(str(parts).split())


@pytest.mark.parametrize("milder, seasons, calendar", [(2, 0, True), (0, 60, False)])
def test_what_moves_slowly_stays_out_of_the_slopes(generator, milder, seasons, calendar):
    dates, later = pd.date_range("2023-01-01", periods=731), np.arange(731) >= 365
    winter = np.cos(2 * np.pi * np.arange(731) / 365)
    air = 10 - 9 * winter + milder * later + generator.normal(0, 3, 731)
    use = np.where(later, 14, 20) * np.maximum(15 - air, 0) + seasons * winter
    use, air = pd.Series(use + generator.normal(0, 10, 731), dates), pd.Series(air, dates)
    found = cb.detect(use, covariates={"air": air}, calendar=calendar, **FAST)
    assert found.change.details["responses"][0]["slopes"] == pytest.approx((-20, -14), abs=1.2)


def test_a_step_of_the_level_is_no_change_of_response(generator):
    records = (weather(generator) for _ in range(8))
    found = [
        cb.detect(heat + noise + 60 * (DAYS >= 300), covariates=air, **FAST)
        for air, heat, noise in records
    ]
    assert sum(each.rejected for each in found) <= 1


def test_it_names_the_covariate_whose_slope_flipped(generator):
    one, own, noise = generator.normal(size=(3, 300))
    other = own + 0.5 * one
    values = 2 * one + other * np.where(DAYS[:300] < 200, 1, -1) + noise / 2
    change = cb.detect(values, covariates={"one": one, "other": other}, **FAST).change
    steady, flipped = change.details["responses"]
    assert abs(change.index - 200) <= 2 and flipped["clear"] and not steady["clear"]
    assert (*steady["slopes"], *flipped["slopes"]) == pytest.approx((2, 2, 1, -1), abs=0.2)


def test_it_needs_a_covariate_with_quick_swings(generator):
    with pytest.raises(cb.CurvebreakError, match="--covariates"):
        cb.detect(generator.normal(size=100), **FAST)
    slow = np.cos(DAYS / 58)
    found = cb.detect(slow + generator.normal(size=730), covariates={"sun": slow}, **FAST)
    assert any("sun has few" in warning for warning in found.warnings)
