import io
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import signal, stats

import curvebreak as cb

DAYS = pd.date_range("2021-01-01", "2022-12-31")
LATER, AT = np.asarray(DAYS.year == 2022), "2022-01-01"
RNG = np.random.default_rng(0)
AIR = pd.Series(10 - 9 * np.cos(np.arange(730) / 58.1) + RNG.normal(0, 3, 730), DAYS, name="air")
HEAT, NOISE = 12 * np.maximum(15 - AIR, 0), RNG.normal(0, 5, 730)
USE = (100 + 30 * (DAYS.day_of_week < 5) + HEAT * (1 - 0.4 * LATER) + NOISE).rename("use")
TRUTH = -0.4 * HEAT[LATER].sum()
SHARED = Path(__file__).parents[3].parent / "shared" / "data"


def effect(data=USE, at=AT, **options):
    return cb.effect(data, at, **{"covariates": AIR, "n_resamples": 199, "rng": 0} | options)


def during(first, last):
    return (first <= DAYS) & (last >= DAYS)


def bills(use=USE):
    edges = np.append(np.cumsum([0, *[26, 35] * 12])[:-1], 730)
    totals = pd.Series([*np.add.reduceat(use.to_numpy(), edges[:-1]), np.nan])
    return cb.read(totals.set_axis(DAYS[0] + pd.to_timedelta(edges, "D")), totals=True)


@pytest.fixture(scope="module")
def gain():
    return effect()


def test_a_lower_heating_slope_is_summed_over_the_year(gain):
    chance = NOISE[LATER].sum() - NOISE[~LATER].sum()
    assert gain.total == pytest.approx(TRUTH + chance, rel=0.01)
    assert gain.total == pytest.approx(USE[LATER].sum() - gain.expected.values.sum())
    assert gain.percent == pytest.approx(100 * gain.total / gain.expected.values.sum())
    assert gain.cumulative[-1] == pytest.approx(gain.total)
    assert [end[-1] for end in gain.cumulative_band] == pytest.approx(gain.total_interval)
    seasons = {each.name: each.total for each in gain.portions[:4]}
    assert sum(seasons.values()) == pytest.approx(gain.total)
    assert seasons["Dec to Feb"] < 20 * -abs(seasons["Jun to Aug"])
    assert gain.warnings == ()


def test_independent_noise_gives_about_students_interval_and_the_guidelines_figures():
    values = 50 + NOISE[:500]
    gain, error = cb.effect(values, 401, rng=0), values[:400].std(ddof=1)
    assert gain.total == pytest.approx(100 * (values[400:].mean() - values[:400].mean()))
    records = np.random.default_rng(0).normal(size=(7, 500))
    widths = [np.ptp(effect(each, 401, covariates=None).total_interval) for each in records]
    margin = stats.t.ppf(0.975, 399) * 100 * np.sqrt(1 / 100 + 1 / 400)
    assert np.median(widths) == pytest.approx(2 * margin, rel=0.15)
    assert (gain.cv_rmse, gain.nmbe) == pytest.approx((100 * error / values[:400].mean(), 0))


def test_the_interval_covers_under_dependent_noise():
    noises = signal.lfilter([1], [1, -0.7], np.random.default_rng(1).normal(size=(40, 260)))
    found = [cb.effect(noise[100:], 152, n_resamples=99, rng=0, workers=1) for noise in noises]
    assert sum(each.rejected for each in found) <= 5
    assert all(
        each.rejected != (each.total_interval[0] < 0 < each.total_interval[1]) for each in found
    )
    assert found[0].percent is None


def test_nothing_later_has_a_say_in_the_baseline(gain):
    other = effect(USE * np.where(LATER, 3, 1), until="2022-06")
    assert other.expected.labels[-1] == pd.Timestamp("2022-06-30")
    assert other.expected.values == pytest.approx(gain.expected.values[:181])


def test_logarithms_are_turned_back():
    use = (USE + 0.4 * HEAT * LATER) * np.where(LATER, 0.8, 1)
    gain = effect(cb.read(use.rename("use"), log=True, unit="kWh"))
    assert gain.total == pytest.approx(-0.25 * use[LATER].sum(), rel=0.05)
    assert (gain.curves.name, gain.curves.unit) == ("use", "kWh")


def test_the_hours_of_the_effect_and_its_energy():
    hours = pd.date_range("2022-03-01", periods=100 * 48, freq="30min")
    saved = 4.0 * ((hours >= "2022-05-20") & (hours.hour >= 20))
    load = pd.Series(20 - saved + np.random.default_rng(2).normal(0, 0.2, len(hours)), hours)
    load.iloc[-5] = np.nan
    gain = effect(cb.read(load, unit="kW"), "2022-05-20", covariates=None)
    stretches = [each.percent for each in gain.portions if each.columns]
    assert stretches == pytest.approx([0, 0, 0, 0, 0, -20], abs=0.5)
    measured = gain.expected.values[gain.expected.observed].sum() + gain.total
    assert measured == pytest.approx(load["2022-05-20":].sum())
    energy = re.search(r"was ([\d,.]+) kWh", str(gain))[1].replace(",", "")
    assert float(energy) == pytest.approx(abs(gain.total) / 2, rel=0.01)
    assert "20:00 to 23:30" in str(gain)


def test_the_time_of_year_is_fitted_where_it_helps(gain):
    assert "the time of year" not in gain.allowed_for
    alone = effect(covariates=None, until="2022-03")
    assert "the time of year" in alone.allowed_for
    assert alone.total == pytest.approx(-0.4 * HEAT["2022-01":"2022-03"].sum(), rel=0.25)


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [
        ("2022-06-10", "2022-07-05", "The later time holds another change"),
        ("2022-09-01", "2022-12-31", "The later time holds another change"),
        ("2021-01-01", "2021-04-30", "The baseline holds a change of its own"),
        ("2021-06-01", "2021-07-15", "The baseline holds a change of its own"),
    ],
)
def test_other_changes_are_named_with_their_dates(first, last, words):
    (warning,) = effect(USE - 50 * during(first, last)).warnings
    assert warning.startswith(words) and f"--exclude {first}..{last}" in warning
    mended = effect(cb.read(USE - 50 * during(first, last), exclude=[(first, last)]))
    counted = LATER & ~during(first, last)
    assert mended.total == pytest.approx(-0.4 * HEAT[counted].sum(), rel=0.1)


def test_a_summer_baseline_is_doubted_for_winter():
    warnings = " ".join(effect(USE["2021-05":"2021-12"], "2021-09-15").warnings)
    assert "misses a season" in warnings and "Nov, Dec" in warnings
    assert "air leaves the range" in warnings


@pytest.mark.parametrize("hourly", [False, True])
def test_bills_get_the_weather_of_their_whole_period(hourly):
    air = AIR.reindex(pd.date_range(DAYS[0], periods=730 * 24, freq="h"), method="ffill")
    gain = effect(bills(), covariates=air if hourly else cb.read(AIR))
    assert (len(gain.curves), gain.index) == (24, 11)  # the twelfth holds the date
    assert gain.total == pytest.approx(TRUTH, rel=0.1)
    assert gain.percent == pytest.approx(100 * TRUTH / (USE[LATER].sum() - TRUTH), abs=1.5)


def test_every_call_gathers_the_covariate():
    stepped = bills(100 + HEAT + NOISE + 20 * during("2022-05-04", "2022-12-31"))
    options = {"covariates": AIR, "n_resamples": 199, "rng": 0}
    change = cb.detect(stepped, **options).change
    assert (change.index, change.level_shift) == (16, pytest.approx(20 * 30.4, rel=0.15))
    assert cb.monitor(stepped, stepped.labels[14], **options).change.index == 16


def test_months_are_gathered_and_other_stamps_are_doubted():
    months = (100 + HEAT + NOISE - 10 * LATER).resample("MS").mean()
    assert effect(months).level_shift == pytest.approx(-10, abs=2.5)
    assert "--totals" in effect(USE[::9]).warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"at": "2021-01-05"}, "baseline before at = 2021-01-05 holds 4"),
        ({"at": "2024-01-01"}, "Nothing was measured"),
        ({"until": "2021-12-01"}, "Nothing was measured"),
        ({"until": "2001"}, "lies before the record"),
        ({"covariates": AIR[:365]}, "end before"),
        ({"data": cb.read(pd.concat([USE, AIR], axis=1), value=["use", "air"])}, "--value use"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        effect(**options)


def test_a_record_without_noise():
    gain = cb.effect(np.repeat([5.0, 4.0], 20), 21, rng=0)
    assert (gain.total_interval, gain.percent) == ((-20, -20), -20) and "20.0%" in str(gain)
    assert not cb.effect(np.full(40, 0.1), 21, rng=0).rejected


def test_it_is_stored_and_drawn(gain):
    assert pickle.loads(pickle.dumps(gain)).to_dict() == json.loads(json.dumps(gain.to_dict()))
    assert str(gain).count("Anything else") == 1
    assert gain.plot().axes[1].lines[0].get_ydata() == pytest.approx(gain.cumulative)
    pyplot.close("all")


def test_the_command_writes_its_table_and_page(run, tmp_path, gain):
    pd.concat([USE, AIR], axis=1).to_csv(path := tmp_path / "meter.csv", index_label="date")
    words = ["effect", path, "--value", "use", "--covariates", "air", "--at", AT]
    done = run(*words, "--csv", "-", "-o", tmp_path / "page.html", "--title", "<b>Hall</b>")
    table = pd.read_csv(io.StringIO(done.out))
    assert table.measured.to_numpy() == pytest.approx(USE.to_numpy())
    assert [table.effect.sum(), table.cumulative.iloc[-1]] == pytest.approx([gain.total] * 2)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert f"({-gain.percent:.1f}%) below" in page and "&lt;b&gt;Hall" in page
    assert str(tmp_path) not in page
    assert run(*words, "-o", path).status == 2


@pytest.mark.skipif(not SHARED.is_dir(), reason="the publishers' files are absent")
def test_a_simulated_school_of_lbnl():
    load, air = (cb.read(SHARED / "school_with_event.csv", value=x) for x in ("eload", "Temp"))
    gain = effect(load, "2017-01-01", covariates=air)
    assert gain.percent == pytest.approx(-13.8, abs=1)
    assert "--exclude 2017-06-13..2017-07-06" in gain.warnings[-1]
