"""Plain series, and records whose sampling was changed on the way."""

import numpy as np
import pandas as pd
import pytest
from ingest.known_curves import hourly, lines, read_text, rows, said

import curvebreak as cb

VALUES = np.random.default_rng(0).normal(50, 5, (60, 1)).round(1)
YEARS = list(range(1901, 1961))
COUNT = list(range(1, 61))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("year,flow\n" + rows(YEARS, VALUES), YEARS),
        (rows(YEARS[::-1], VALUES[::-1], " "), YEARS),
        ("date,flow\n" + rows([f"{year}-06-30" for year in YEARS], VALUES), YEARS),
        ('"","time","value"\n' + rows([f'"{y - 1900}",{y}' for y in YEARS], VALUES), YEARS),
        (rows(["country"], [YEARS]) + rows(["Here"], VALUES.T), YEARS),
        ("flow\n" + "".join(f"{value}\n" for value in VALUES[:, 0]), COUNT),
        ("t,y\n" + rows(COUNT, VALUES), COUNT),
    ],
    ids=["years", "newest first", "dates", "saved by R", "years across", "values", "numbered"],
)
def test_one_value_a_row_is_a_curve_of_one_point(text, labels):
    curves = read_text(text)
    np.testing.assert_array_equal(curves.values, VALUES)
    assert (list(curves.labels), curves.warnings) == (labels, ())


def test_series_in_memory():
    np.testing.assert_array_equal(cb.read(VALUES[:, 0]).values, VALUES)
    holed = pd.Series(VALUES[:, 0], YEARS).mask(lambda series: series.index == 1930)
    assert list(cb.read(holed).labels) == [year for year in YEARS if year != 1930]


def test_the_nile_fell_after_1898():
    nile = pytest.importorskip("statsmodels.datasets.nile").load_pandas().data
    curves = read_text(nile.to_csv(index=False))
    index = cb.detect(curves, n_resamples=199, rng=0, workers=1).change.index
    assert curves.labels[index - 1 : index + 1] == (1898, 1899)


def test_a_cycle_is_tested_value_by_value_only_on_request():
    curves = read_text(lines(hourly(), "{t},{v}"), period=1)
    assert curves.values.shape == (960, 1)
    assert "--period day" in curves.warnings[0]


def test_a_single_spectrum_is_no_series():
    with pytest.raises(cb.CurvebreakError, match="single curve"):
        read_text("wavelength,absorbance\n" + rows(range(400, 460), VALUES))


QUARTERS = pd.date_range("2021-01-01", periods=60 * 96, freq="15min")
FINE = pd.Series(
    20
    + 9 * np.sin(np.arange(60 * 96) * np.pi / 48)
    + np.random.default_rng(1).normal(0, 0.2, 5760),
    QUARTERS,
)


@pytest.mark.parametrize("switch", ["2021-01-12", "2021-02-20"])
@pytest.mark.parametrize(
    ("way", "said_as"), [("mean", "averaged"), ("first", "thinned"), ("sum", "added up")]
)
def test_finer_values_are_made_like_the_coarse_ones(way, said_as, switch):
    coarse = FINE.resample("h").agg(way)
    curves = cb.fold(pd.concat([coarse[coarse.index < switch], FINE[switch:]]))
    np.testing.assert_allclose(curves.values.ravel(), coarse)
    assert said_as in " ".join(curves.notes + curves.warnings)


def test_stamps_that_end_their_intervals_switch_too():
    coarse = FINE.resample("h").mean()
    both = pd.concat([coarse[:480].shift(1, "h"), FINE[1920:].shift(15, "min")])
    np.testing.assert_allclose(cb.fold(both).values.ravel(), coarse)


@pytest.mark.parametrize(("step", "width"), [("2D", 182), ("MS", 12)])
def test_daily_values_after_coarser_ones(step, width):
    days = pd.date_range("1990", "2001-12-31")
    series = pd.Series(np.random.default_rng(2).normal(size=len(days)), days)
    coarse = series[::2] if step == "2D" else series.resample(step).mean()
    curves = cb.fold(pd.concat([coarse[:"1996"], series["1997":]]))
    assert curves.values.shape == (12, width)
    np.testing.assert_allclose(curves.values, cb.fold(coarse).values)


def test_only_the_hours_in_use_throughout_are_kept():
    hours = FINE.resample("h").first()
    is_read = hours.index.hour.isin([6, 18]) | (
        (hours.index.hour == 12) & (hours.index < "2021-02-05")
    )
    curves = cb.fold(hours[is_read])
    np.testing.assert_array_equal(curves.values, hours.to_numpy().reshape(60, 24)[:, [6, 18]])
    assert "35 values at 12:00" in said(curves)
