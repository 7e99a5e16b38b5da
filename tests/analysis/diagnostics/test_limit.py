"""The normal limit is checked against the reorderings that it stands for."""

import numpy as np
import pytest

import curvebreak as cb
from curvebreak.analysis.diagnostics.autocorrelation import lay_out, segment_residuals
from curvebreak.analysis.diagnostics.limit import normal_limit
from curvebreak.analysis.diagnostics.permutations import permuted
from curvebreak.analysis.inputs import scored
from curvebreak.running.draws import Simulation


def noise(count=3000, width=6):
    return np.random.default_rng(0).standard_normal((count, width)).cumsum(axis=1)


def test_draws_have_the_law_of_the_reorderings():
    values, edges = noise(), [0, 3, *range(100, 3001, 100)]
    values[2000:] *= 1.5
    _, projection, _ = scored(values, cb.Cosine(3))  # which leaves part of the curves out
    residuals, layout = segment_residuals(values, edges, projection), lay_out(edges, 2)
    limit = normal_limit(residuals, layout)
    assert limit
    exact, drawn = (permuted(residuals, layout, Simulation(0, 3000), way) for way in (None, limit))
    exact, drawn = (np.hstack([law.statistics, law.levels, law.curves]) for law in (exact, drawn))
    for share in (0.05, 0.5, 0.95):
        below = (drawn <= np.quantile(exact, share, axis=0)).mean(axis=0)
        assert below == pytest.approx(share, abs=4 * np.sqrt(2 * share * (1 - share) / 3000))
    np.testing.assert_allclose(np.corrcoef(drawn.T), np.corrcoef(exact.T), atol=0.1)


def spiked():
    values = noise()
    values[[500, 900]] *= 100
    return values


def unlike():
    values = np.random.default_rng(0).standard_normal((3000, 6))
    values[:1500, :3] = values[:1500, :1]
    values[1500:, 3:] = values[1500:, 3:4]
    return values


@pytest.mark.parametrize(
    ("values", "changes", "near"),
    [
        (noise(), [1500], True),
        (noise(width=1), [], True),
        (noise() * [0, 1, 1, 1, 1, 1], [], True),
        (noise(1500), [], False),
        (noise(), range(50, 3000, 50), False),
        (spiked(), [], False),
        (unlike(), [1500], False),
        (np.ones((3000, 3)), [], False),
    ],
)
def test_the_limit_is_used_only_where_it_holds(values, changes, near):
    found = cb.diagnose(values, changes, basis="none", n_resamples=19, rng=0)
    assert ("law" in found.settings) == near
    assert np.isfinite(found.autocorrelations["functional"].band).all()


def test_weak_dependence_is_found_by_any_number_of_workers():
    values = noise()[1:] + 0.1 * noise()[:-1]
    one, two = (cb.diagnose(values, [], n_resamples=199, rng=0, workers=k) for k in (1, 2))
    assert one.rejected and one.settings["law"] and one.to_dict() == two.to_dict()
