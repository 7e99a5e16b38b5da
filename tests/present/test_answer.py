"""The printed answer: sizes on the user's scale, tables that agree, and few lines."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.analysis.percents import percent_fields
from curvebreak.analysis.results.change import Candidate
from curvebreak.analysis.results.outliers import outlier_warnings
from curvebreak.present.phrases import amounts, between
from curvebreak.present.positions import clear_stretches
from curvebreak.present.sizes import percents
from curvebreak.present.spreadsheet import changes_csv
from curvebreak.present.text import change_table

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}
ROWS = np.arange(200)
AFTER, DIP = ROWS >= 120, (ROWS >= 60) & (ROWS < 90)


def words(result):
    return " ".join(str(result).split())


def noise(seed=0, width=1):
    return np.random.default_rng(seed).standard_normal((len(ROWS), width))


def record(path, width=1, **options):
    return cb.Curves(path[:, None] + noise(0, width), **options)


def logged(path, width=1):
    return cb.Curves(np.log(path)[:, None] + 0.05 * noise(0, width), transform="log")


def with_holes():
    values = 20 + 3.0 * AFTER[:, None] + noise(0, 12)
    values[120:][noise(1, 12)[120:] > 0.8] = np.nan
    return cb.read(values, gaps="keep")


WEATHER = 3 * noise(1)[:, 0] + ROWS / 50
QUESTIONS = {
    "step": (record(20 + 4.0 * AFTER), {}),
    "several": (record(20 + 4.0 * AFTER - 5 * DIP, 12), {}),
    "on a drift": (record(40 + 8.0 * AFTER - ROWS / 10), {}),
    "recovery": (record(20 - 8 * (ROWS >= 80) * np.exp(-np.abs(ROWS - 80) / 25)), {}),
    "drift": (record(20 + ROWS / 20), {}),
    "trend": (record(20 + 6.0 * AFTER + ROWS / 20), {"trend": "linear"}),
    "covariates": (record(40 + 4.0 * AFTER + WEATHER), {"covariates": WEATHER}),
    "neighbours": (
        record(40 + 4.0 * AFTER + WEATHER),
        {"reference": [cb.Curves(WEATHER[:, None] + noise(k)) for k in (2, 3)]},
    ),
    "log": (logged(np.where(AFTER, 22.0, 100), 12), {}),
    "log on a drift": (logged(np.exp(ROWS / 100) * np.where(AFTER, 50, 100)), {}),
    "robust": (record(20 + 4.0 * AFTER, 12), {"method": "robust"}),
    "holes": (with_holes(), {}),
}


@pytest.mark.parametrize("name", QUESTIONS)
@pytest.mark.parametrize("call", ["detect", "segment", "at"])
def test_every_table_agrees_with_itself(name, call):
    curves, options = QUESTIONS[name]
    options = options | ({"at": curves.labels[120]} if call == "at" else {})
    found = (cb.segment if call == "segment" else cb.detect)(curves, **options, **FAST)
    rows, document = list(csv.DictReader(io.StringIO(changes_csv(found)))), found.to_dict()
    assert rows or (name, call) == ("recovery", "at")
    for row, stored in zip(rows, document.get("changes") or [document["change"]], strict=False):
        cell = {key: float(row[key]) for key in row if re.match("level|value|percent", key)}
        assert cell["level_after"] - cell["level_before"] == pytest.approx(cell["level_shift"])
        rise = cell["value_after"] - cell["value_before"]
        assert cell["percent"] == pytest.approx(100 * rise / cell["percent_of"])
        assert cell["percent_low"] < cell["percent"] < cell["percent_high"]
        if not found.background:
            assert cell["percent_of"] == pytest.approx(cell["value_before"])
        for key in ("level_before", "level_after", "level_shift", "percent"):
            assert stored[key] == cell[key]
    header, *lines = change_table(found)
    for line in lines if "Average" in header else ():
        before, after = map(float, line[header.index("Average")].split(" to "))
        shift = float(line[header.index("Shift")].split(",")[0])
        assert after - before == pytest.approx(shift, abs=0.02)


def test_a_step_on_a_drift_has_the_levels_of_its_date():
    (change,) = cb.segment(QUESTIONS["on a drift"][0], **FAST).changes
    assert (change.level_before, change.level_after) == pytest.approx((28, 36), abs=0.6)
    assert change.percent == pytest.approx(100 * 8 / 28, abs=3)


def test_a_change_stored_without_its_levels_still_agrees():
    found = cb.segment(QUESTIONS["on a drift"][0], **FAST)
    old = replace(found, changes=(replace(found.changes[0], level_before=None, level_after=None),))
    (row,) = csv.DictReader(io.StringIO(changes_csv(old)))
    shift = float(row["level_after"]) - float(row["level_before"])
    assert shift == pytest.approx(float(row["level_shift"]))


@pytest.mark.parametrize("call", [cb.detect, cb.segment, cb.report])
def test_logarithms_are_told_on_the_users_scale(call):
    text = words(call(QUESTIONS["log"][0], **FAST))
    assert re.search(r"78(\.\d+)?% lower \(95% interval 7[78]\S* to 78\S*%\)", text)
    assert re.search(r"(99\.\d+|100(\.\d)?) (before,|to) (22|21\.9)", text) and "4.6" not in text


def test_logarithms_in_drifts_episodes_monitors_and_screens():
    growth = logged(100 * 1.01**ROWS)
    assert re.search(r"rose by (1\.0\d*|0\.99\d*)% per value", words(cb.detect(growth, **FAST)))
    (dip,) = (found := cb.segment(logged(np.where(DIP, 40.0, 100), 4), **FAST)).episodes
    assert "was 60% lower from 61 to 90" in words(found)
    assert dip.total_interval[0] < -60 * 30 * 4 < dip.total_interval[1] < -7000
    fallen = QUESTIONS["log"][0]
    assert "about 78% lower than" in words(cb.monitor(fallen, at=101, rng=0))
    screened = words(cb.screen({"fall": fallen, "growth": growth}, **FAST))
    assert "78% lower" in screened and re.search(r"\+(1|0\.99)\S*% a curve", screened)
    assert "A rise of" in words(cb.detect(logged(np.ones(200)), **FAST))


def test_with_zeros_the_per_cent_is_of_the_values_and_not_of_one_more():
    values = np.where(AFTER, 1.0, 2.0)[:, None] * np.exp(0.01 * noise())
    found = cb.detect(cb.Curves(np.log1p(values), transform="log1p"), **FAST)
    assert found.change.percent == pytest.approx(-50, abs=0.3)


@pytest.mark.parametrize(
    ("options", "has_percent"),
    [
        ({}, True),
        ({"name": "attempts"}, True),
        ({"name": "heating degree days"}, True),
        ({"name": "melanoma cases"}, True),
        ({"name": "degree of saturation"}, True),
        ({"name": "rain_anom"}, False),
        ({"unit": "°C"}, False),
        ({"unit": "K"}, False),
        ({"name": "air_temp"}, False),
        ({"name": "ice anomaly"}, False),
        ({"name": "river_pH"}, False),
    ],
)
def test_a_per_cent_needs_a_true_zero(options, has_percent):
    curves = record(20 + 5.0 * DIP + 5 * AFTER, **options)
    parts, watch = cb.segment(curves, **FAST), cb.monitor(curves, at=50, rng=0)
    sized = *parts.changes, *parts.episodes, watch.change, cb.effect(curves, at=121, **FAST)
    assert {each.percent is not None for each in sized} == {has_percent}
    assert ("%" in words(parts).replace("95%", "")) == has_percent


def test_the_interval_of_a_large_rise_allows_for_the_doubt_in_its_base():
    before, after = np.random.default_rng(0).normal([[2], [10]], 0.2, (2, 4000))
    ends = np.array(
        [
            percent_fields(base, top - base, 1.96 * 0.2 * 2**0.5, None)["percent_interval"]
            for base, top in zip(before, after, strict=True)
        ]
    )
    assert np.mean((ends[:, 0] < 400) & (ends[:, 1] > 400)) == pytest.approx(0.95, abs=0.012)
    assert percent_fields(0.1, 5, 1, None)["percent_interval"] is None


def test_a_steep_fall_is_not_rounded_to_all():
    assert percents(-99.7, (-99.9, -95)) == ("99.70%", "95.00 to 99.90%")
    assert percents(-77.7, (-83.2, -70.1)) == ("78%", "70 to 83%")


DAYS = np.arange(365)


@pytest.mark.parametrize(
    ("centre", "sentence"),
    [
        (
            -5 * np.exp(-(((DAYS - 73) / 30) ** 2)),
            "lower from early February to late April, most in March, by 5 (4.0 to 6.0)",
        ),
        (
            -2 - 1.5 * np.cos(DAYS / 7) - 2 * (DAYS == 88),
            "lower over most of the year, most in March, by 5.5 (4.5 to 6.5)",
        ),
        (
            4 * (np.abs(DAYS - 182) > 140) + 1.0 * (DAYS == 5),
            "higher from mid-November to mid-February, most in January, by 5 (4.0 to 6.0)",
        ),
        (np.full(365, 3.0), "higher throughout the year"),
        (
            0.5 + 1.0 * (DAYS == 200),
            "higher in mid-July, by 1.5 (0.5 to 2.5), though it may be the same throughout",
        ),
        (np.zeros(365), ""),
    ],
)
def test_the_band_becomes_a_sentence(centre, sentence):
    curves = cb.Curves(noise(0, 365)[:10], period="year", grid_name="day of year")
    change = replace(cb.detect(curves, "bghk").change, smooth_band=(centre - 1, centre + 1))
    assert clear_stretches(curves, change, centre) == sentence


def test_each_of_several_changes_names_its_hours():
    values = 20 + noise(0, 24)
    values[60:, 8:12] += 6
    values[140:, 18:22] -= 6
    found = cb.segment(cb.Curves(values, np.arange(24), period="day", grid_name="hour"), **FAST)
    assert re.search(
        r"60 \| 61 .* higher from 08:00 to 11:00.* 140 \| 141 .* lower from 18:00 to 21:00",
        words(found),
    )


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([77], None),
        ([10, 50, 51, 90, 130, 170], None),
        ([50, 51, 52], "in a run"),
        ([199], "ends in an outlier"),
        ([160, 168, 175, 183, 190, 196], "bunched in time"),
        (range(5, 195, 12), "common"),
    ],
)
def test_outliers_are_a_warning_only_if_they_may_be_a_change(rows, warning):
    raised = list(outlier_warnings(record(0.0 * ROWS), list(rows)))
    assert [warning in each for each in raised] == [True] * bool(warning)


def test_a_stray_outlier_is_a_note():
    found = cb.segment(record(4.0 * AFTER + 50 * (ROWS == 30)), **FAST)
    assert not found.warnings and "1 outlier set aside" in words(found)
    assert "curve 31 lies far" in found.notes[-1] and found.to_dict()["notes"] == [*found.notes]


@pytest.mark.parametrize(("pvalue", "is_near"), [(0.07, True), (0.53, False)])
def test_nearly_means_nearly(pvalue, is_near):
    found = cb.segment(record(0.0 * ROWS), **FAST)
    found = replace(found, candidates=(Candidate(50, 50, 51, 2.0, pvalue),))
    assert ("Nearly" in str(found)) == is_near


def test_only_what_bears_on_the_answer_is_printed():
    days = pd.date_range("2020-01-01", periods=60 * 24, freq="h")
    frame = pd.DataFrame({"time": days, "load": noise(0, 24)[:60].ravel()})
    few = cb.detect(cb.read(frame.drop(index=[100])), **FAST)
    assert len(few.notes) > 3 and "Data" not in str(few) and "1 value filled" in words(few)
    much = cb.detect(
        cb.read(frame.drop(index=[*range(3, 1440, 13), *range(240, 480)])), alpha=0.1, **FAST
    )
    assert "Data 93 values filled (8% of all); 10 curves missing or left out (17%" in words(much)
    thinned = cb.detect(cb.read(frame.drop(frame.index[27::12])), **FAST)
    assert "Data The hours of reading changed" in words(thinned)
    rare = cb.read(np.where((ROWS > 1)[:, None] & (np.arange(12) == 4), np.nan, noise(0, 12)))
    assert "Data Left out 1 position" in words(cb.detect(rare, **FAST))
    assert "Settings method=adaptive, alpha=0.1, seed=0 " in words(much)


def test_an_interval_that_holds_zero_beside_a_small_p_is_explained():
    found = cb.detect(QUESTIONS["step"][0], **FAST)
    assert "holds zero" not in words(found)
    unsure = replace(found, change=replace(found.change, level_interval=(-1.0, 9.0)))
    assert "That interval holds zero" in words(unsure)


def test_logarithms_are_drawn_on_the_scale_of_the_measurements():
    found = cb.detect(logged(np.where(AFTER, 100.0, 500.0)), **FAST)
    axis = cb.plots.levels(found).yaxis
    shown = [float(axis.get_major_formatter()(place, 0)) for place in axis.get_majorticklocs()]
    assert {100, 500} <= set(shown)
    assert np.exp(axis.get_majorticklocs()) == pytest.approx(shown)
    axis.axes.set_ylim(-50, 1000)
    assert 3 < len(axis.get_majorticklocs()) < 10


def test_nameless_yearly_curves_may_be_temperatures_and_get_no_per_cent():
    months = pd.Series(
        (20 + 4.0 * AFTER[:, None] + noise(0, 12)).ravel(),
        pd.date_range("1801", periods=2400, freq="MS"),
    )
    assert "%)" not in words(cb.detect(cb.fold(months), **FAST))
    assert "%)" in words(cb.detect(cb.fold(months.rename("flow")), **FAST))


def test_a_drift_across_a_long_hole_may_be_a_step():
    years = np.append(np.arange(1700, 1800), np.arange(1920, 2020))
    series = pd.Series(years / 10 + noise()[:, 0], pd.to_datetime(years.astype(str)))
    found = cb.detect(series, **FAST)
    assert found.verdict == "drift"
    assert "nothing between 1799-01-01 and 1920-01-01" in " ".join(found.warnings)


def test_the_largest_change_is_one_whose_size_is_sure():
    found = cb.segment(record(20 + 6.0 * (ROWS >= 60) + 5 * AFTER), **FAST)
    first, second = found.changes
    assert "largest came at 60 | 61" in words(found)
    vague = replace(first, level_interval=(0.5, 11.5))
    found = replace(found, changes=(vague, second))
    assert "largest came at 120 | 121" in words(found)
    assert "120 | 121" in cb.plots.difference(found).get_legend().get_texts()[0].get_text()


def test_an_estimate_is_printed_inside_its_interval():
    said = words(cb.detect(record(123_456.0 * AFTER), **FAST)).replace(",", "")
    size, low, high = re.search(r"rose by (\S+) \(95% interval (\S+) to (\S+?)\)", said).groups()
    assert float(low) <= float(size) <= float(high)


def test_rounding_neither_makes_nor_hides_a_zero():
    assert between((3, 1234)) == "3 to 1,200"
    assert percents(-1.1, (-2.2, 0.02), has_sign=True)[1] == "-2.2 to +0.02%"
    assert amounts([19.95, 3.5e-15], None) == ["19.95", "0"]


def test_an_episode_of_power_sums_to_energy():
    stamps = pd.date_range("2023-01-02", periods=len(ROWS) * 96, freq="15min")
    load = pd.Series((100 - 10 * DIP[:, None] + noise(0, 96)).ravel(), stamps)
    total = re.search(r"sum to (\S+) kWh less", words(cb.segment(cb.read(load, unit="kW"), **FAST)))
    assert float(total[1].replace(",", "")) == pytest.approx(10 * 24 * DIP.sum(), rel=0.01)


def test_a_step_on_a_drift_is_told_with_its_own_p_value():
    found = cb.segment(QUESTIONS["on a drift"][0], **FAST)
    assert "step itself" not in words(found)
    faint = replace(found, changes=(replace(found.changes[0], pvalue=0.04),))
    assert "The step itself has p = 0.04." in words(faint)


def test_the_seasons_could_explain_a_change_that_may_be_gradual():
    days = np.datetime64("2021-01-01") + 2 * ROWS
    found = cb.segment(record(20 + 4.0 * AFTER + 6 * (ROWS >= 50), labels=days), **FAST)
    assert "the seasons could explain" not in words(found)
    unsure = replace(found, changes=(found.changes[0], replace(found.changes[1], abrupt=None)))
    assert "the seasons could explain" in words(unsure)


def test_a_hole_within_the_interval_of_a_date_is_named():
    years = pd.to_datetime((ROWS + 1700 + 100 * (ROWS >= 121)).astype(str))
    found = cb.detect(pd.Series(1.2 * AFTER + noise()[:, 0], years), **FAST)
    assert found.change.index != 121 and found.change.interval[0] <= 121 <= found.change.interval[1]
    assert "may fall in a hole in the record, where 100 curves are missing" in words(found)


def test_a_year_that_holds_an_episode_is_named_with_the_way_to_date_it(generator):
    days = pd.date_range("1995", "2019-12-31")
    seasons = 5 * np.cos(2 * np.pi * days.day_of_year / 365.25)
    flow = pd.Series(20 + seasons + generator.standard_normal(len(days)), days)
    flow["2010-06":"2010-09"] -= 10
    assert re.search(r"the rest: 2010\. .*--period 1", words(cb.segment(cb.read(flow), **FAST)))
    parts = cb.segment(cb.read(flow, period=1), **FAST)
    assert "from 2010-06-01 to 2010-09-30" in words(parts) and not parts.warnings
