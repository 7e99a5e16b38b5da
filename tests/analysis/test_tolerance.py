import json

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}
ROWS = np.arange(200)[:, None]
NOISE = np.random.default_rng(0).normal(size=(200, 8))
STEP = ROWS >= 120


def said(result):
    return " ".join(str(result).split())


def answers(values, **options):
    found, parts = (call(values, **options, **FAST) for call in (cb.detect, cb.segment))
    is_found = found.rejected
    for result in (found, parts):
        assert (result.pvalue <= 0.05) == (result.verdict != "none") == is_found
        assert said(result).startswith("No change larger than") != is_found
        json.dumps(result.to_dict(), allow_nan=False)
    assert bool(parts.changes) == is_found
    return is_found, cb.monitor(values, 101, **options, **FAST).status == "alarm"


@pytest.mark.parametrize("points", [1, 8])
@pytest.mark.parametrize(
    "options", [{"tolerance": 30}, {"tolerance": "6%"}, {"tolerance": 3, "scale": True}], ids=str
)
def test_only_the_far_side_is_a_finding(points, options):
    shape = np.resize([1, -1], points)  # with 8 points, the level does not move
    for share, is_found in ((0.8, False), (1.6, True)):
        values = 500 + 10 * NOISE[:, :points] + 30 * share * STEP * shape
        assert answers(values, **options) == (is_found, is_found)


def test_the_pvalue_at_a_given_date_is_near_students():
    from scipy import stats

    values = (NOISE[:, :1] + 3 * STEP)[:, 0]
    test = stats.ttest_ind(values[120:], values[:120])
    shift = values[120:].mean() - values[:120].mean()
    found = cb.detect(values, at=121, tolerance=shift * (1 - 1 / test.statistic), **FAST)
    assert found.pvalue == pytest.approx(stats.norm.sf(1), abs=0.05)
    assert found.change.level_interval == pytest.approx(test.confidence_interval(), abs=0.1)


def test_a_share_of_logarithms_is_a_share_of_the_values():
    record = cb.read(np.exp(NOISE[:, :1] / 100) * (1 - 0.2 * STEP), log=True)
    assert answers(record, tolerance="21%") == (False, False)
    assert answers(record, tolerance="17%") == (True, True)


@pytest.mark.parametrize("path", [ROWS / 199, ROWS // 50 / 3], ids=["drift", "stairs"])
def test_a_drift_counts_by_its_whole_rise(path):
    values = NOISE[:, :1] / 10 + 4 * path
    assert not answers(values, tolerance=5)[0]
    assert answers(values, tolerance=2.5)[0]
    assert cb.segment(values, tolerance=2.5, **FAST).verdict == "drift"


def test_small_steps_are_left_out_beside_a_large_one():
    values = NOISE[:, :1] / 5 + 2 * (ROWS >= 50) + 8 * STEP
    assert cb.segment(values, **FAST).indices == (50, 120)
    parts = cb.segment(values, tolerance=4, **FAST)
    assert parts.indices == (120,) and "changed by more than 4 at 120 | 121" in said(parts)
    assert "It did change, by about 10" in said(cb.detect(values, tolerance=12, **FAST))


def test_an_episode_is_not_diluted_by_the_rest_of_the_record():
    values = NOISE[:, :1] / 5 + 6 * (ROWS >= 120) - 3.5 * (ROWS >= 135) - 2.5 * (ROWS >= 150)
    assert cb.detect(values, tolerance=5, **FAST).rejected
    assert 120 in cb.segment(values, tolerance=5, **FAST).indices


def test_a_monitor_passes_a_small_change_and_a_spike_and_never_looks_ahead():
    values = 50 + NOISE[:, :1] + 2 * (ROWS >= 110) + 40 * (ROWS == 140) + 8 * (ROWS >= 170)
    watch = cb.monitor(values, 101, tolerance=5, **FAST)
    assert watch.change.index in (170, 171) and watch.alarm < 180
    earlier = cb.monitor(values[:160], 101, tolerance=5, **FAST)
    assert earlier.status == "quiet" and earlier.heights == pytest.approx(watch.heights[:60])
    assert earlier.update(values[160:]).alarm == watch.alarm


def test_a_small_finding_suggests_the_option():
    values = 1000 + NOISE + 2 * STEP
    assert "--tolerance" in said(cb.detect(values, **FAST))
    assert "--tolerance" in said(cb.monitor(values, 101, **FAST))
    assert "--tolerance" not in said(cb.detect(values - 990, **FAST))


def test_a_screen_prints_the_largest_first():
    shifts = {"small": 2, "middle": -10, "large": 30}
    series = {name: 100 + NOISE[:, :1] + shift * STEP for name, shift in shifts.items()}
    found = cb.screen(series, tolerance="5%", **FAST)
    assert list(found.table["percent"]) == pytest.approx(list(shifts.values()), abs=0.5)
    assert list(found.table["rejected"]) == [False, True, True]
    assert "by more than 5%" in said(found)
    assert said(found).index("large") < said(found).index("middle")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": 0}, "positive number"),
        ({"tolerance": "some"}, "positive number"),
        ({"tolerance": True}, "positive number"),
        ({"tolerance": "5%"}, "negative values"),
        ({"tolerance": "5%", "scale": True}, "different units"),
        ({"tolerance": 1, "aspect": "variance"}, "changes of the mean"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        cb.detect(NOISE, **options, **FAST)
    with pytest.raises(cb.CurvebreakError, match=words):
        cb.monitor(NOISE, 101, **options, **FAST)


def test_a_given_date_gives_the_average_shift_beside_the_jump():
    days = pd.date_range("2021-01-01", periods=730)
    air, noise = np.random.default_rng(0).normal(size=(2, 730))
    air = 10 - 10 * np.cos(np.arange(730) / 58.1) + 3 * air
    heat = 20 * np.maximum(15 - air, 0)
    use = pd.Series(50 + heat * np.where(days.year > 2021, 0.6, 1) + 8 * noise, days)
    found = cb.detect(use, at="2022-01-01", covariates=pd.Series(air, days), **FAST)
    average = (found.change.details or {}).get("average", vars(found.change))
    assert average["level_shift"] == pytest.approx(-0.4 * heat[365:].mean(), rel=0.1)
    assert f"fell by {-average['level_shift']:.3g}" in said(found)
