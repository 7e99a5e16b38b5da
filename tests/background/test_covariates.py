from datetime import date

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
HOURS = pd.date_range("2021-01-01", periods=500 * 24, freq="h")
DAYS = np.arange(len(HOURS)) / 24


def building(saving=0.0, colder=0.0, seed=0):
    """Load that is U-shaped in the temperature. Both changes begin on day 300, 28 October."""
    generator = np.random.default_rng(seed)
    weather = np.repeat(np.convolve(generator.normal(0, 2, 504), np.ones(5) / 2, "valid"), 24)
    temperature = 12 - 10 * np.cos(2 * np.pi * DAYS / 365) - 3 * np.cos(2 * np.pi * DAYS) + weather
    temperature -= colder * (DAYS >= 300)
    load = 50 + 2 * np.maximum(14 - temperature, 0) + 3 * np.maximum(temperature - 20, 0)
    load += generator.normal(0, 2, len(HOURS)) - saving * (DAYS >= 300)
    return pd.DataFrame({"load": load, "temperature": temperature}, index=HOURS.rename("time"))


def folded(table):
    return (cb.read(table, value=name) for name in ("load", "temperature"))


def test_a_saving_shows_once_the_weather_is_allowed_for():
    load, temperature = folded(building(saving=2))
    found = cb.detect(load, covariates=temperature, **FAST)
    assert (found.verdict, found.change.first_after) == ("step", date(2021, 10, 28))
    assert found.change.level_shift == pytest.approx(-2, abs=0.3)
    assert np.std((load.values - found.background.values)[:300].mean(axis=1)) < 0.7
    assert "temperature" in str(found)


def test_a_colder_winter_is_no_change():
    records = (folded(building(colder=4, seed=seed)) for seed in range(8))
    assert sum(cb.detect(load, covariates=cold, **FAST).rejected for load, cold in records) <= 1


def test_the_command_line_names_a_column_or_another_file(run, tmp_path):
    table = building(saving=2)
    table.to_csv(tmp_path / "meter.csv")
    table[["temperature"]].to_csv(tmp_path / "weather.csv")
    for source in ("temperature", tmp_path / "weather.csv"):
        options = "--value", "load", "--covariates", source, "--n-resamples", 199
        assert "2021-10-27 | 2021-10-28" in run("detect", tmp_path / "meter.csv", *options).out


def test_covariates_are_aligned_by_label_and_the_rest_is_named(generator):
    driver = pd.Series(generator.normal(size=100), index=range(1900, 2000), name="rain")
    values = 5 * driver.to_numpy()[:, None] + generator.normal(size=(100, 6))
    values[60:] += 3
    curves = cb.Curves(values, labels=range(1900, 2000))
    found = cb.detect(curves, covariates=driver.iloc[10:], **FAST)
    assert (len(found.curves), found.change.first_after) == (90, 1960)
    assert "1900" in " ".join([*found.curves.notes, *found.warnings])
    assert len(found.corrected()) == 100


def test_a_covariate_that_changes_at_the_same_date_is_doubted(generator):
    after = np.arange(150) >= 70
    driver = generator.normal(size=150) + 2.5 * after
    values = (driver + 3 * after)[:, None] + generator.normal(size=(150, 6))
    warnings = " ".join(cb.detect(values, covariates=driver, **FAST).warnings)
    assert "leaves the range" in warnings and "itself" in warnings


def test_a_clock_change_is_named_and_then_removed(generator):
    stamps = pd.date_range("2019-01-01", periods=800 * 24, freq="h", tz="UTC")
    local = stamps.tz_convert("Europe/Paris").hour.to_numpy()
    load = 10 * np.exp(-(((local - 12) / 4) ** 2)) + generator.normal(0, 0.5, len(stamps))
    curves = cb.fold(pd.Series(load, stamps.tz_localize(None)), period="day")
    assert "--adjust dst:Europe/Paris" in " ".join(cb.segment(curves, **FAST).warnings)
    assert cb.segment(cb.adjust(curves, "dst:Europe/Paris"), **FAST).changes == ()


@pytest.mark.parametrize("region", ["france", "new_york"])
def test_the_lockdown_cut_demand(real_file, region):
    load, temperature = folded(real_file(f"load_{region}.csv"))
    found = cb.detect(load, covariates=temperature, at="2020-03-20", **FAST)
    assert found.rejected and -20 < found.change.percent < -5
