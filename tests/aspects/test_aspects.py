import numpy as np
import pytest
from scipy.signal import lfilter

import curvebreak as cb
from curvebreak.aspects.registry import ASPECTS
from curvebreak.present.aspects.registry import WORDINGS

FAST = {"basis": "none", "n_resamples": 199, "rng": 0, "workers": 1}
DEVIATIONS = 1 / np.arange(1, 10)


def test_a_change_of_spread_is_dated_and_sized(generator):
    scores = generator.standard_normal((200, 9)) * DEVIATIONS
    scores[100:] *= 2
    change = cb.detect(scores, aspect="variance", **FAST).change
    assert change.interval[0] <= 100 <= change.interval[1]
    before, after = (np.sqrt(side.var(axis=0).sum()) for side in np.split(scores, [change.index]))
    assert change.ratio == pytest.approx(after / before, rel=0.03)
    assert change.ratio_interval[0] < 2 < change.ratio_interval[1]


def test_a_new_correlation_changes_the_covariance(generator):
    scores = generator.standard_normal((300, 9))
    scores[150:, 1] = 0.9 * scores[150:, 0] + np.sqrt(0.19) * scores[150:, 1]
    found = cb.detect(scores * DEVIATIONS, aspect="covariance", **FAST)
    assert found.rejected and abs(found.change.index - 150) <= 10
    assert "mode" in str(found)


def test_new_skew_changes_the_distribution_and_not_the_mean(generator):
    values = np.append(generator.standard_normal(400), generator.exponential(size=400) - 1)
    assert not cb.detect(values, **FAST).rejected
    found = cb.detect(values, aspect="distribution", **FAST)
    assert found.rejected and "quantile" in str(found)


@pytest.mark.parametrize("aspect", ["variance", "covariance"])
@pytest.mark.parametrize("path", [4.0 * (np.arange(200) >= 100), np.linspace(0, 10, 200)])
def test_a_moving_mean_is_no_change_of_spread(generator, aspect, path):
    records = generator.standard_normal((20, 200, 9)) * DEVIATIONS
    records[:, :, 0] += path
    assert sum(cb.detect(each, aspect=aspect, **FAST).rejected for each in records) <= 3


def test_the_robust_method_sees_through_cauchy_noise(generator):
    scores = generator.standard_normal((200, 9)) * DEVIATIONS / generator.standard_normal((200, 1))
    scores[100:, 0] += 2
    found = cb.detect(scores, "robust", **FAST)
    assert found.rejected and abs(found.change.index - 100) <= 5
    assert found.change.difference[0] == pytest.approx(2, abs=0.5)


def test_the_report_says_when_only_the_spread_changed(generator, tmp_path):
    values = generator.standard_normal((120, 8)) * np.repeat([1, 2], 60)[:, None]
    report = cb.report(values, **FAST)
    assert report.spread.rejected and report.result.verdict == "none"
    assert "spread changed" in " ".join(str(report).split())


def test_a_wild_curve_does_not_draw_the_robust_date_to_itself(generator):
    scores = generator.standard_normal((30, 200, 9)) / generator.standard_normal((30, 200, 1))
    scores[:, 100:, 0] += 5
    changes = [cb.detect(each * DEVIATIONS, "robust", **FAST).change for each in scores]
    assert all(abs(change.index - 100) <= 10 for change in changes)
    assert all(np.ptp(change.level_interval) < 1 for change in changes)
    assert sum(change.interval[0] <= 100 <= change.interval[1] for change in changes) >= 27


def test_bursts_in_dependent_curves_are_no_change_of_covariance(generator):
    records = lfilter([1], [1, -0.5], generator.standard_normal((60, 200, 9)), axis=1) * DEVIATIONS
    assert sum(bool(cb.segment(each, aspect="covariance", **FAST).changes) for each in records) <= 6


def test_every_aspect_has_its_words():
    assert WORDINGS.keys() == ASPECTS.keys()
