import json
import pickle

import numpy as np
import pytest
from statsmodels import api as sm

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
TIME = np.arange(150) / 150
YEARS = range(1871, 2021)
both = pytest.mark.parametrize("call", [cb.detect, cb.segment])


def record(path, seed=0, **fields):
    noise = np.random.default_rng(seed).standard_normal((len(TIME), 12))
    return cb.Curves(noise + path[:, None], labels=YEARS, period="year", unit="°C", **fields)


def headline(result):
    return " ".join(str(result).split("\n\n")[0].split())


def changes(result):
    return getattr(result, "changes", None) or [result.change]


@both
def test_a_step_is_dated_and_sized(call):
    found = call(record(2.0 * (TIME >= 0.4)), **FAST)
    (change,) = changes(found)
    assert (found.verdict, change.abrupt, change.index, found.trend) == ("step", True, 60, None)
    assert change.level_interval[0] < 2 < change.level_interval[1]
    assert "1930 | 1931" in headline(found)


@both
@pytest.mark.parametrize("path", [3 * TIME, 3 * TIME**2, np.clip(9 * TIME - 3, 0, 3)])
def test_a_drift_has_a_rate_and_no_date(call, path):
    results = [call(record(path, seed), **FAST) for seed in range(10)]
    drifts = [found for found in results if found.verdict == "drift"]
    assert sum(all(change.abrupt is False for change in changes(found)) for found in drifts) >= 9
    for found in drifts:
        assert not any(change.abrupt for change in changes(found))
        assert "°C per decade" in headline(found)
        assert " | " not in str(found)
        slope = np.polyfit(np.arange(150), found.curves.values.mean(axis=1), 1)[0]
        assert found.trend.rate == pytest.approx(slope)
        assert np.abs(found.trend.levels - path).max() < 0.4


@both
def test_a_step_on_a_drift_is_both_and_has_its_own_size(call):
    found = call(record(4 * TIME + 3 * (TIME >= 0.5)), **FAST)
    (step,) = [change for change in changes(found) if change.abrupt]
    assert (found.verdict, step.index) == ("step", 75)
    assert step.level_interval[0] < 3 < step.level_interval[1] < 3.6
    assert found.trend.rate_interval[0] < 4 / 150 < found.trend.rate_interval[1]
    assert "on top of a gradual drift" in headline(found)


def test_a_long_record_is_judged_as_a_short_one(generator):
    time, noise = np.arange(5000) / 5000, generator.standard_normal(5000)
    assert cb.detect(noise + 2 * time, **FAST).verdict == "drift"
    assert cb.detect(noise + (time > 0.3), **FAST).verdict == "step"


@both
def test_no_finding_says_what_would_have_shown(call):
    found = call(record(0 * TIME), **FAST)
    # A known date and direction need 2.8 standard errors; a search needs more, but not twice that.
    error = (4 / 150 / 12) ** 0.5
    assert found.verdict == "none"
    assert 2.8 * error < found.detectable < 7 * error
    assert "would probably have shown" in headline(found)


def test_a_random_walk_gets_no_reassurance():
    walks = np.random.default_rng(1).standard_normal((8, 100)).cumsum(axis=1)
    quiet = [found for walk in walks if not (found := cb.detect(walk, **FAST)).rejected]
    assert len(quiet) > 3
    assert {(found.verdict, found.detectable) for found in quiet} == {("unsteady", None)}
    assert "No change" not in str(quiet[0])


def test_the_nile_fell_after_1898():
    found = cb.detect(sm.datasets.nile.load_pandas().data.set_index("year").volume, **FAST)
    assert (found.verdict, found.change.last_before) == ("step", 1898)
    # Cobb (1978) gives means of 1097.75 and 849.97.
    assert found.change.level_shift == pytest.approx(849.97 - 1097.75, abs=0.01)
    assert "curve" not in str(found).split("Method")[0]


@both
def test_global_temperature_drifts(call, real_file):
    assert call(cb.read(real_file("GLB.Ts+dSST.csv")), **FAST).verdict == "drift"


def test_new_fields_are_in_the_json_and_survive_a_pickle():
    found = cb.segment(record(4 * TIME + 3 * (TIME >= 0.5)), trend="linear", **FAST)
    stored = json.loads(json.dumps(pickle.loads(pickle.dumps(found)).to_dict()))
    assert stored["verdict"] == "step"
    assert stored["trend"]["rate"] == found.trend.rate
    assert stored["changes"][0]["level_interval"] == list(found.changes[0].level_interval)
    assert {"candidates", "detectable", "long_memory_pvalue", "background"} <= stored.keys()


@both
def test_a_fall_over_a_few_curves_of_many_keeps_its_date(call):
    found = call(record(-np.clip((TIME - 0.6) / 0.04, 0, 1)), **FAST)
    assert found.verdict in ("step", "change")
    assert any(90 <= change.index <= 96 and change.abrupt is not False for change in changes(found))
