import itertools
import json
import pickle

import numpy as np
import pytest

import curvebreak as cb

QUICK = {"n_resamples": 199, "rng": 0}


def noise(count, width=5, seed=0):
    return np.random.default_rng(seed).standard_normal((count, width))


def plain_diagnostics(values, changes, lags):
    """The four statistics straight from their definitions, with the columns as scores."""
    pieces = [piece - piece.mean(axis=0) for piece in np.split(values, changes)]
    rows = []
    for lag in range(1, lags + 1):
        a = np.vstack([piece[:-lag] for piece in pieces])
        b = np.vstack([piece[lag:] for piece in pieces])
        scores = a.T @ b / np.sqrt(np.outer((a**2).sum(axis=0), (b**2).sum(axis=0)))
        whole = (a * b).sum() / np.sqrt((a**2).sum() * (b**2).sum())
        a, b = a.mean(axis=1), b.mean(axis=1)
        level = a @ b / np.sqrt((a @ a) * (b @ b))
        rows.append([abs(scores).max(), len(a) * (scores**2).sum(), abs(whole), len(a) * level**2])
    rows = np.array(rows)
    return [rows[:, 0].max(), rows[:, 1].sum(), rows[:, 2].max(), rows[:, 3].sum()]


def statistics(diagnosis):
    return [one.statistic for one in diagnosis.diagnostics.values()]


def pvalues(diagnosis):
    return [one.pvalue for one in diagnosis.diagnostics.values()]


def test_nino_matches_the_paper(real_file):
    curves = cb.read(real_file("nino12_ersstv5_1950_2025.csv"))
    found = cb.diagnose(curves, changes=[32], basis=cb.Fourier(9), rng=0)
    assert statistics(found) == pytest.approx([0.4791, 968.9564, 0.1951, 11.7048], abs=5e-5)
    assert [one.lag for one in found.diagnostics.values()] == [1, None, 2, None]
    assert found.autocorrelations["level"].values[0] == pytest.approx(-0.0437, abs=5e-5)
    for ours, theirs in zip(pvalues(found), [0.0564, 0.0692, 0.2376, 0.3060], strict=True):
        assert abs(ours - theirs) < 3 * np.sqrt(2 * theirs * (1 - theirs) / 4999)
    assert found.reconstruction_error == pytest.approx(0.06507, abs=5e-6)
    deviations = found.score_deviations
    assert [deviations.min(), deviations.max()] == pytest.approx([0.075, 0.893], abs=5e-4)
    (change,) = found.changes
    assert [change.before[0], change.after[0]] == pytest.approx([22.6897, 23.2856], abs=5e-5)


@pytest.mark.parametrize(
    ("count", "width", "changes"),
    [(40, 3, []), (60, 4, [1, 4, 30, 59]), (15, 40, [7]), (2500, 30, list(range(60, 2460, 60)))],
)
def test_against_a_plain_loop(count, width, changes):
    values = noise(count, width).cumsum(axis=0)
    found = cb.diagnose(values, changes, basis="none", lags=5, n_resamples=9, rng=0)
    assert statistics(found) == pytest.approx(plain_diagnostics(values, changes, 5), 1e-10)


def test_pvalues_against_every_ordering_within_segments():
    values = noise(10, 2)
    pieces = [itertools.permutations(rows) for rows in np.split(np.arange(10), [3, 6])]
    every = np.array(
        [plain_diagnostics(values[np.hstack(p)], [3, 6], 1) for p in itertools.product(*pieces)]
    )
    exact = (every >= every[0] * (1 - 1e-9)).mean(axis=0)
    found = cb.diagnose(values, [3, 6], basis="none", lags=1, n_resamples=39_999, rng=0)
    assert pvalues(found) == pytest.approx(exact, abs=0.008)


def test_the_joint_pvalue_holds_its_level_and_finds_dependence():
    alarms = [
        cb.diagnose(noise(40, 3, seed), [15], lags=3, **QUICK).rejected for seed in range(200)
    ]
    assert 2 <= sum(alarms) <= 20
    moving = cb.diagnose(noise(201)[1:] + noise(201)[:-1], [], **QUICK)
    assert moving.rejected
    assert "are serially dependent" in str(moving)
    level = moving.autocorrelations["level"]
    assert level.values[0] == pytest.approx(0.5, abs=0.15)
    assert level.band[1][0] == pytest.approx(1.96 / np.sqrt(200), abs=0.04)


def test_a_known_change_is_decomposed():
    angle = 2 * np.pi * np.arange(24) / 24
    change = 3 + 4 * np.sqrt(2) * np.cos(2 * angle) + 5 * np.sqrt(2) * np.sin(9 * angle)
    values = 7 + np.outer(np.arange(30) >= 12, change)
    found = cb.diagnose(values, [12], basis=cb.Fourier(5), **QUICK)
    (part,) = found.changes
    assert found.terms == ("constant", "sin 1", "cos 1", "sin 2", "cos 2")
    assert part.coefficients == pytest.approx([3, 0, 0, 0, 4])
    assert part.after - part.before == pytest.approx(part.coefficients)
    assert part.energy_shares == pytest.approx([0.36, 0, 0, 0, 0.64])
    assert part.captured == pytest.approx(0.5)
    assert found.reconstruction_error == pytest.approx(np.sqrt(18 * 25 / 30 / values.var()))
    assert pvalues(found) == [1, 1, 1, 1]
    assert "nothing to test" in found.warnings[0]


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e8)])
def test_units_and_workers_change_no_answer(scale, offset):
    one = cb.diagnose(noise(50), [20], workers=1, **QUICK)
    other = cb.diagnose(noise(50) * scale + offset, [20], workers=2, **QUICK)
    assert statistics(one) == pytest.approx(statistics(other), 1e-6)
    assert (pvalues(one), one.pvalue) == (pvalues(other), other.pvalue)


def test_scores_of_rounding_noise_count_for_nothing():
    level = noise(60, 1)
    found = cb.diagnose(level * np.ones(13), [], **QUICK)
    assert statistics(found) == pytest.approx(plain_diagnostics(level, [], 10))


def test_identical_curves():
    found = cb.diagnose(np.full((20, 6), 0.1), [8], **QUICK)
    assert (found.pvalue, statistics(found)) == (1, [0, 0, 0, 0])
    assert not found.changes[0].energy_shares.any()
    assert "nothing to test" in str(found)


def test_changes_default_to_those_of_segment_and_the_seed_repeats_the_run():
    values = noise(80) + 3 * (np.arange(80) >= 30)[:, None]
    found = cb.diagnose(values, n_resamples=99)
    seed = found.settings["seed"]
    assert found.indices == cb.segment(values, rng=seed).indices != ()
    again = cb.diagnose(values, n_resamples=99, rng=seed)
    assert pickle.loads(pickle.dumps(found)).to_dict() == again.to_dict()


def test_limits_of_the_data_are_told():
    curves = cb.Curves(noise(12), slots=[*range(6), *range(9, 15)])
    found = cb.diagnose(curves, [], n_resamples=19, rng=0)
    assert found.settings["lags"] == len(found.pairs) == 7
    for words in ("stop at 7, not 10", "1 hole", "Use 80 or more"):
        assert words in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"changes": 32}, "Give a list"),
        ({"changes": [0]}, "from 1 to 60"),
        ({"changes": [61]}, "from 1 to 60"),
        ({"changes": [2.5]}, "whole number"),
        ({"changes": [5, 9, 5]}, "5 twice"),
        ({"changes": [1982]}, "32 if 1982 is the first curve after"),
        ({"changes": range(1, 60)}, "fewer changes"),
        ({"lags": 0}, "lags is 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        cb.diagnose(cb.el_nino(), **options)


def test_command(run, tmp_path):
    values = noise(40) + 2 * (np.arange(40) >= 25)[:, None]
    table = np.column_stack([np.arange(1961, 2001), values])
    np.savetxt(
        path := tmp_path / "a.csv", table, "%.17g", ",", header="year,1,2,3,4,5", comments=""
    )
    answer = json.loads(run("diagnose", path, "--changes", "25,10", "--lags", 3, "--json").out)
    assert (answer["format"], answer["kind"], answer["indices"]) == (1, "diagnosis", [10, 25])
    expected = cb.diagnose(values, [10, 25], lags=3, rng=0)
    assert [one["pvalue"] for one in answer["diagnostics"].values()] == pvalues(expected)
    assert "1985 | 1986" in run("diagnose", path).out
    assert "overall mean" in run("diagnose", path, "--changes", "none").out
    assert run("diagnose", path, "--changes", "x").status == 2
