"""What every registered method must do. A new method is tested here without a new line."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import curvebreak as cb
from curvebreak.methods.registry import METHODS

pytestmark = pytest.mark.parametrize("method", METHODS)
QUICK = {"n_resamples": 99, "rng": 0}


def record(seed=0, shift=0.0, count=80, width=7):
    values = np.random.default_rng(seed).standard_normal((count, width))
    values[count // 2 :] += shift
    return values


def answers(values, method, **options):
    found = cb.detect(values, method, **QUICK | options)
    parts = cb.segment(values, method, **QUICK | options)
    return pytest.approx(found.pvalue, rel=1e-4), found.change.index, parts.indices


def test_a_clear_change_is_found_dated_and_sized(method):
    values = record(shift=2)
    curves = cb.Curves(values, labels=range(1901, 1981))
    found = cb.detect(curves, method, **QUICK)
    change = found.change
    assert found.rejected
    assert abs(change.index - 40) <= 1
    assert (change.last_before, change.first_after) == (1900 + change.index, 1901 + change.index)
    assert 1 <= change.interval[0] <= min(40, change.index)
    assert max(40, change.index) <= change.interval[1] <= 79
    centre = np.median if method == "robust" else np.mean
    expected = centre(values[change.index :], axis=0) - centre(values[: change.index], axis=0)
    assert change.difference == pytest.approx(expected)
    assert change.level_share > 0.9
    assert f"{change.last_before} | {change.first_after}" in str(found)
    assert min(abs(index - 40) for index in cb.segment(curves, method, **QUICK).indices) <= 1


def test_false_alarms_are_near_the_nominal_rate(method):
    records = (record(seed, count=120, width=3) for seed in range(200))
    pvalues = [
        cb.detect(values, method, n_resamples=99, rng=seed, workers=1).pvalue
        for seed, values in enumerate(records)
    ]
    assert 2 <= np.sum(np.array(pvalues) <= 0.05) <= 22  # of a binomial with mean 10
    assert np.mean(pvalues) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("level", [0.0, 0.1, 1e8 / 3])
def test_identical_curves_give_no_change(method, level):
    values = np.tile(level + np.sin(np.arange(12.0)), (50, 1))
    values[25:] = np.nextafter(values[25:], np.inf) if level else values[25:]
    found = cb.detect(values, method, **QUICK)
    assert (found.pvalue, found.rejected) == (1, False)
    assert cb.segment(values, method, **QUICK).indices == ()


@pytest.mark.parametrize("index", [13, 30, 47])
def test_a_step_without_noise_is_located_exactly(method, index):
    values = np.tile(np.sin(np.arange(12.0)), (60, 1))
    values[index:] += 0.1
    assert cb.detect(values, method, **QUICK).change.index == index
    assert cb.segment(values, method, **QUICK).indices == (index,)


@pytest.mark.parametrize("shape", ["rank one", "wide", "one column"])
def test_awkward_shapes_work(method, shape):
    values = {
        "rank one": record(shift=4, width=1) * np.arange(1, 9),
        "wide": record(shift=4, count=30, width=50),
        "one column": record(shift=4, width=1),
    }[shape]
    found = cb.detect(values, method, basis="none", **QUICK)
    assert abs(found.change.index - len(values) // 2) <= 1
    assert found.rejected


def test_the_fewest_curves_work(method):
    assert 0 < cb.detect(record(count=10), method, **QUICK).pvalue <= 1
    assert cb.segment(record(count=10), method, **QUICK).means.shape[1] == 7


@settings(max_examples=8)
@given(
    seed=st.integers(0, 1000),
    shift=st.sampled_from([0, 0.4, 2]),
    change=st.sampled_from([(1e-30, 0), (1e30, 0), (1, 1e8), (-3, 7)]),
)
def test_units_change_no_answer(method, seed, shift, change):
    values, (scale, offset) = record(seed, shift), change
    assert answers(values * scale + offset, method) == answers(values, method)


@settings(max_examples=5)
@given(seed=st.integers(0, 1000))
def test_rotating_the_scores_changes_no_answer(method, seed):
    values = record(seed, 0.5)
    rotation, _ = np.linalg.qr(np.random.default_rng(seed).standard_normal((7, 7)))
    assert answers(values @ rotation, method, basis="none") == answers(values, method, basis="none")


@pytest.mark.parametrize("analyse", [cb.detect, cb.segment])
def test_the_recorded_seed_repeats_the_run_on_any_workers(method, analyse):
    values = record(shift=0.4)
    first = analyse(values, method, n_resamples=199, rng=np.random.default_rng(1), workers=1)
    again = analyse(values, method, n_resamples=199, rng=first.settings["seed"], workers=3)
    assert first.to_dict() == again.to_dict()


@pytest.mark.parametrize("analyse", [cb.detect, cb.segment])
def test_results_are_frozen_and_portable_and_leave_the_input_alone(method, analyse):
    values = record(shift=2)
    result = analyse(values, method, **QUICK)
    assert (values == record(shift=2)).all()
    assert values.flags.writeable
    document = result.to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    assert pickle.loads(pickle.dumps(result)).to_dict() == document
    assert (document["format"], document["settings"]["method"]) == (1, method)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0
    with pytest.raises(TypeError):
        result.settings["alpha"] = 1
    with pytest.raises(ValueError, match="read-only"):
        result.means[0] = 0


def test_segment_limits_are_honoured(method):
    values = record(count=150) + np.repeat([0, 3, 9], 50)[:, None]
    assert len(cb.segment(values, method, max_changes=1, **QUICK).indices) <= 1
    indices = cb.segment(values, method, min_size=60, **QUICK).indices
    assert np.diff([0, *indices, 150]).min() >= 60
