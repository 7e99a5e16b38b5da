"""Corrected data keep their zeros, their sign, their unit and every measurement."""

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
DAYS = pd.date_range("1979-08-14", "2010-03-03", name="date")
EARLY = DAYS < "1995"


def rain(generator):
    wet = generator.random(len(DAYS)) < 0.5
    return pd.Series(wet * generator.gamma(2, 2, len(DAYS)), DAYS, name="y").round(1)


def written(run, tmp_path, series, *options):
    series.to_csv(tmp_path / "in.csv")
    arguments = [tmp_path / "in.csv", "--corrected", tmp_path / "out.csv", "--n-resamples", "199"]
    printed = run("detect", *map(str, arguments), *options)
    assert printed.status == 0, printed.err
    return pd.read_csv(tmp_path / "out.csv", index_col=0), printed.err


@pytest.mark.parametrize("options", [(), ("--log",), ("--gaps", "keep"), ("--trend", "linear")])
def test_rain_is_multiplied_and_the_file_holds_every_measurement(generator, run, tmp_path, options):
    true = rain(generator).drop(DAYS[[3000, 3001, 9000]])
    seen = true * np.where(true.index < "1995", 3, 1)
    table, said = written(run, tmp_path, seen, *options)
    assert "by ratio" in said and list(table) == ["y"]
    assert list(pd.to_datetime(table.index)) == list(true.index)
    assert np.array_equal(table["y"] == 0, true == 0) and table["y"].min() == 0
    assert table["y"]["1995":].to_numpy() == pytest.approx(true["1995":].to_numpy())
    assert table["y"][:"1994-12-31"].sum() == pytest.approx(true[:"1994"].sum(), rel=0.1)


def test_the_kind_can_be_chosen(generator):
    found = cb.detect(cb.read(rain(generator) * (1 + EARLY)), **FAST)
    assert found.corrected().values.min() == 0 > found.corrected("shift").values.min()
    with pytest.raises(cb.CurvebreakError, match="cannot be negative"):
        cb.detect(generator.normal(size=(30, 4)), **FAST).corrected("ratio")


def test_a_ratio_follows_the_season(generator):
    summer = 1 - 0.8 * np.exp(-(((DAYS.day_of_year - 200) / 40) ** 2))
    true = pd.Series(generator.lognormal(3, 0.5, len(DAYS)) * summer, DAYS)
    corrected = cb.detect(cb.read(true / np.where(EARLY, summer, 1)), **FAST).corrected()
    ratios = corrected.values[:15] / cb.read(true).values[:15]
    assert ratios[:, 185:215].mean() == pytest.approx(1, abs=0.3)
    assert ratios[:, :60].mean() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("aspect", ["mean", "slope", "variance"])
def test_no_aspect_or_drift_turns_rain_negative(generator, run, tmp_path, aspect):
    seen = rain(generator) * np.interp(np.arange(len(DAYS)), [0, 6000], [4, 1])
    table, said = written(run, tmp_path, seen, "--aspect", aspect)
    assert (
        "by ratio" in said
        and table["y"].min() == 0
        and (table["y"].to_numpy()[seen == 0] == 0).all()
    )
    assert table["y"][:"1983"].std() < 0.7 * seen[:"1982"].std()


def test_temperature_is_shifted_and_holes_stay_empty(generator, run, tmp_path):
    months = pd.date_range("1950", "1999-12", freq="MS", name="date")
    true = pd.Series(
        11 - 9 * np.cos(np.pi * months.month / 6) + generator.normal(0, 0.3, 600), months
    )
    true.iloc[100] = np.nan
    table, said = written(run, tmp_path, (true + 2 * (months < "1980")).rename("y"))
    assert "by shift" in said and list(table.index) == list(range(1950, 2000))
    assert table.to_numpy().ravel() == pytest.approx(true.to_numpy(), abs=0.15, nan_ok=True)


def test_logarithms_are_undone_and_headings_are_harmless(generator, run, tmp_path):
    true = pd.DataFrame(generator.lognormal(5, 0.1, (60, 3)), columns=["=cmd", "@b", "c\x1b[2J"])
    seen = true.mul(np.where(true.index < 30, 3, 1), axis=0).rename_axis("batch")
    table, _ = written(run, tmp_path, seen, "--log", "--layout", "rows", "--time", "batch")
    assert table.to_numpy() == pytest.approx(true.to_numpy(), rel=0.1)
    assert list(table) == ["'=cmd", "'@b", "c\\x1b[2J"]
    table, _ = written(run, tmp_path, (rain(generator) * (1 + EARLY)).rename("=cmd"))
    assert list(table) == ["'=cmd"]
