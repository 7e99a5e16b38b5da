"""Changes that a noise model could absorb, and noise that could pass for a change."""

import numpy as np
import pytest
from scipy.signal import lfilter

import curvebreak as cb
from curvebreak.noise.variance_profile import variance_profile

FAST = {"basis": "none", "n_resamples": 199, "rng": 0, "workers": 1}
TIME = np.arange(130) / 130
both = pytest.mark.parametrize("call", [cb.detect, cb.segment])


def noise(generator, count, rho=0.0):
    return lfilter([1], [1, -rho], generator.standard_normal((count, 9)), axis=0) / np.arange(1, 10)


@both
@pytest.mark.parametrize(
    "path",
    [
        100 * TIME,
        np.exp(4 * TIME),
        30 * np.exp(-(((TIME - 0.5) / 0.15) ** 2)),
        8 * np.floor(3.99 * TIME) - 32 * TIME,
    ],
)
def test_a_huge_change_is_not_taken_for_noise(generator, call, path):
    scores = noise(generator, 130, 0.4)
    scores[:, 0] += path
    assert call(scores, **FAST).pvalue <= 0.05


@both
def test_a_loud_end_is_no_change(generator, call):
    records = generator.standard_normal((80, 120, 1)) + generator.normal(0, 0.5, (80, 120, 24))
    records[:, -8:] *= 6
    assert sum(call(values, **FAST).pvalue <= 0.05 for values in records) <= 14  # a rate of 0.1


def test_loudness_finds_the_ratio_of_variances_and_takes_no_slow_stretch_for_quiet(generator):
    scores = noise(generator, 400)
    assert (variance_profile(scores) == 1).all()
    louder = variance_profile(scores * np.repeat([1, 3], 200)[:, None])
    assert louder[-1] / louder[0] == pytest.approx(9, rel=0.25)
    slower = variance_profile(np.vstack([scores, noise(generator, 400, 0.7)]))
    assert slower[-1] >= slower[0]


def test_long_memory_is_allowed_for_on_request(generator):
    weights = np.cumprod([1, *((k - 0.6) / k for k in range(1, 1000))])  # d = 0.4
    records = lfilter(weights, [1], generator.standard_normal((20, 1200)))[:, -200:]
    short = [cb.detect(values, **FAST) for values in records]
    long = [cb.detect(values, cb.Adaptive(memory="long"), **FAST) for values in records]
    assert sum(each.rejected for each in long) <= 3 < sum(each.rejected for each in short)
    doubtful = next(each for each in short if (each.long_memory_pvalue or 0) > 0.05)
    assert "long memory" in " ".join(str(doubtful).split())


def test_ten_faint_changes_in_independent_curves_are_counted(generator):
    def count():
        scores = noise(generator, 1001)
        scores[:, 0] += np.arange(1001) // 91 % 2
        return len(cb.segment(scores, cb.Adaptive(memory="none"), **FAST).changes)

    assert sum(count() == 10 for _ in range(10)) >= 7


def test_a_split_that_nearly_passed_is_a_candidate(generator):
    scores = noise(generator, 200)
    scores[100:, 0] += 0.6
    (change,) = cb.segment(scores, **FAST | {"n_resamples": 1999}, alpha=0.5).changes
    strict = cb.segment(scores, **FAST | {"n_resamples": 1999}, alpha=change.pvalue / 2)
    assert (strict.changes, strict.candidates[0].index) == ((), change.index)


@both
def test_stopping_early_on_a_long_record_gives_what_all_the_draws_would(generator, call):
    scores = noise(generator, 6000)
    scores[2000:, 0] += 1
    found = call(scores, **FAST | {"n_resamples": 999})
    assert (found.pvalue, found.details["n_draws"]) == (1 / 1000, 61)


@pytest.mark.parametrize("index", [1, 3, 10, 15, 50, 197, 199])
def test_the_papers_search_warns_of_a_step_in_its_trimmed_end(index):
    parts = cb.segment(np.outer(np.arange(200) >= index, np.ones(5)), "rht", **FAST)
    warned = any(f"better at {index} | {index + 1}" in warning for warning in parts.warnings)
    assert warned == (parts.indices != (index,)) == (index != 50)
