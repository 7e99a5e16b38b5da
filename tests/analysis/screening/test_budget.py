"""The staged p-value against known rates, with the test itself replaced by its exact law."""

import numpy as np
import pytest
from scipy import stats

from curvebreak.analysis.screening.budget import plan_stages, qvalues, settled


def staged(ideal, stages, rng, nested=True):
    """Yield each stage with the p-values after it, for tests with these ideal p-values."""
    pvalues, exceeding, drawn = np.zeros(len(ideal)), 0, 0
    for stage in stages:
        exceeding = exceeding + rng.binomial(stage.draws - drawn, ideal)
        going = pvalues <= stage.cap
        fresh = np.minimum((exceeding + 1) / (stage.draws + 1), stage.cap)
        pvalues = np.where(going, fresh, pvalues)
        exceeding, drawn = (exceeding, stage.draws) if nested else (0, 0)
        yield stage, pvalues


@pytest.mark.parametrize(("least", "nested"), [(None, True), (None, False), (3, True), (499, True)])
def test_null_pvalues_are_valid_far_into_the_tail(least, nested):
    rng, count = np.random.default_rng(1), 500_000
    *_, (_, pvalues) = staged(rng.random(count), plan_stages(least), rng, nested)
    for level in (0.5, 0.1, 0.05, 0.01, 0.005, 0.002, 0.00125, 1e-3, 1e-4, 2e-5):
        below = np.count_nonzero(pvalues <= level)
        assert below <= stats.binom.ppf(0.9999, count, level)
        assert below >= stats.binom.ppf(0.0001, count, 0.7 * level)  # and not wasteful


@pytest.mark.parametrize("correction", ["bh", "by"])
def test_ending_early_gives_the_discoveries_of_endless_stages(correction):
    rng, shares = np.random.default_rng(2), []
    for _ in range(200):
        changed = np.arange(500) < rng.integers(0, 100)
        ideal = np.where(changed, rng.random(500) ** 8, rng.random(500))
        history = list(staged(ideal, plan_stages(None), rng))
        early = next(p for stage, p in history if settled(p, stage, 0.1, correction))
        found = qvalues(early, correction) <= 0.1
        assert (found == (qvalues(history[-1][1], correction) <= 0.1)).all()
        shares.append((found & ~changed).sum() / max(1, found.sum()))
    assert np.mean(shares) <= 0.1 + 2 * stats.sem(shares)


@pytest.mark.parametrize(("changes", "draws"), [(5, 511_999), (500, 7_999), (10_000, 1_999)])
def test_the_ceiling_follows_from_the_series_and_the_discoveries(changes, draws):
    # The first stage with 10 / (draws + 1) <= 0.05 * changes / 10,000.
    ideal = np.where(np.arange(10_000) < changes, 0, 0.5)
    history = staged(ideal, plan_stages(None), np.random.default_rng(3))
    stage, pvalues = next(step for step in history if settled(step[1], step[0], 0.05, "bh"))
    assert stage.draws == draws
    assert np.count_nonzero(qvalues(pvalues, "bh") <= 0.05) == changes
