import numpy as np
import pytest

import curvebreak as cb

QUICK = {"basis": "none", "n_resamples": 99, "rng": 0, "workers": 1}


def sample(count=200, changes=(), jumps=None, seed=0, **noise):
    design = cb.Noise(**{"size": 9} | noise)
    return cb.simulate(count, design, changes=changes, jumps=jumps, rng=seed).scores.copy()


@pytest.mark.parametrize(
    ("analyse", "count", "noise"),
    [
        (cb.detect, 76, {"ar": 0.9}),  # the paper's test: 0.88
        (cb.detect, 200, {"rescale": (140, 2)}),  # 0.31
        (cb.segment, 200, {"ar": -0.5}),  # 0.95
        (cb.segment, 200, {"df": 3}),  # 0.82
    ],
)
def test_false_alarms_hold_where_the_papers_do_not(analyse, count, noise):
    results = [
        analyse(sample(count, seed=seed, **noise), **QUICK | {"rng": seed}) for seed in range(100)
    ]
    assert sum(result.pvalue <= 0.05 for result in results) <= 13  # of a binomial with mean 5


def test_more_scores_than_curves_make_no_outliers():
    scores = np.random.default_rng(0).standard_normal((40, 60))
    assert cb.detect(scores, **QUICK).outliers == ()


def test_faint_changes_in_quiet_directions_are_found():
    samples = [cb.simulate(200, changes=[100], snr=0.003, rng=seed) for seed in range(20)]
    assert sum(cb.detect(drawn.scores, **QUICK).rejected for drawn in samples) >= 17


def test_ten_changes_are_counted():
    changes = list(range(90, 990, 90))
    jumps = [[2 * (-1) ** number] for number in range(10)]
    parts = cb.segment(sample(1000, changes, jumps), **QUICK)
    assert parts.indices == pytest.approx(changes, abs=5)
    assert all(change.pvalue == 0.01 for change in parts.changes)


def test_a_giant_change_hides_no_neighbour():
    parts = cb.segment(sample(300, [75, 150, 225], [[2], [200], [-2]]), **QUICK)
    assert parts.indices == pytest.approx([75, 150, 225], abs=4)


def test_a_short_segment_in_a_long_record_is_found():
    parts = cb.segment(sample(5000, [3100, 3112], [[4], [-4]]), **QUICK)
    assert parts.indices == pytest.approx([3100, 3112], abs=1)


def test_a_change_that_is_undone_is_still_detected():
    found = cb.detect(sample(200, [70, 130], [[50], [-50]]), **QUICK)
    assert found.rejected
    assert found.change.index in (70, 130)
    assert "several changes" in " ".join(found.warnings)


@pytest.mark.parametrize("rows", [(0,), (77,), (50, 51, 52), (198, 199)])
def test_wild_curves_are_outliers_and_hide_nothing(rows):
    scores = sample(200, [120], [[2]])
    scores[list(rows)] += 1e4
    parts = cb.segment(scores, **QUICK)
    assert parts.outliers == rows
    assert parts.indices == pytest.approx([120], abs=3)
    assert parts.changes[0].difference[0] == pytest.approx(2, abs=0.5)
    assert "Outlier" in parts.notes[-1]
    assert bool(parts.warnings) == (len(rows) > 1)  # a run, or the end of the record


def test_a_smaller_min_size_makes_a_short_run_a_segment():
    scores = sample(200, [50, 53], [[20], [-20]])
    assert cb.segment(scores, min_size=3, **QUICK).indices == (50, 53)


def test_the_fitted_threshold_can_be_given_back():
    scores = sample(200, [70, 130], [[2], [-2]])
    fitted = cb.segment(scores, **QUICK)
    given = cb.segment(scores, threshold=fitted.threshold, **QUICK)
    assert (given.indices, given.pvalue) == (fitted.indices, None)


@pytest.mark.parametrize("seed", range(12))
def test_changes_are_reported_exactly_when_the_pvalue_is_small(seed):
    parts = cb.segment(sample(120, [40, 80], [[0.9], [-0.9]], seed), **QUICK)
    assert bool(parts.changes) == (parts.pvalue <= 0.05)
    assert all(change.pvalue <= 0.05 for change in parts.changes)


@pytest.mark.parametrize("index", [100, 40])
def test_intervals_cover_the_date_under_dependence(index):
    samples = (sample(200, [index], [[1.5]], seed, ar=0.4) for seed in range(100))
    intervals = np.array([cb.detect(scores, **QUICK).change.interval for scores in samples])
    assert np.mean((intervals[:, 0] <= index) & (index <= intervals[:, 1])) >= 0.9
    assert np.median(np.diff(intervals)) < 40


@pytest.mark.parametrize(
    ("name", "year"), [("nino12_ersstv5_1950_2025.csv", 1981), ("meantemp_daily_totals.txt", 1987)]
)
def test_real_records_are_dated(real_file, name, year):
    assert abs(cb.detect(cb.read(real_file(name)), rng=0).change.last_before - year) <= 1


@pytest.mark.parametrize("seed", range(5))
def test_a_noisier_regime_is_a_change_and_not_a_string_of_outliers(seed):
    parts = cb.segment(sample(200, [185], [[50]], seed, rescale=(185, 6)), **QUICK)
    assert (parts.indices[0], parts.outliers) == (185, ())


def test_an_outlier_beside_a_change_widens_its_interval():
    scores = sample(200, [100], [[20]])
    scores[97:100] += 1000
    assert cb.detect(scores, **QUICK).change.interval == (97, 100)


def test_intervals_cover_where_the_noise_grows():
    samples = (sample(200, [160], [[3]], seed, rescale=(160, 3)) for seed in range(60))
    intervals = np.array([cb.detect(scores, **QUICK).change.interval for scores in samples])
    assert np.mean((intervals[:, 0] <= 160) & (intervals[:, 1] >= 160)) >= 0.88


@pytest.mark.parametrize("limit", [{"min_size": 30}, {"intervals": [(100, 200)]}], ids=str)
def test_a_change_that_the_options_rule_out_is_named_and_hides_nothing(limit):
    parts = cb.segment(sample(200, [12, 150], [[50], [9]]), **limit, **QUICK)
    assert parts.indices == (150,)
    assert parts.changes[0].interval == (150, 150)
    assert [warning[:35] for warning in parts.warnings] == ["The mean also changes at 12 | 13, w"]


def test_max_changes_keeps_the_strongest_and_warns_only_if_it_cut():
    scores = sample(200, [60, 140], [[9], [30]])
    one, two = (cb.segment(scores, max_changes=most, **QUICK) for most in (1, 2))
    assert (one.indices, len(one.warnings)) == ((140,), 1)
    assert (two.indices, two.warnings) == ((60, 140), ())


def test_rare_spikes_among_zeros_are_outliers():
    scores = np.zeros((200, 3))
    scores[[15, 41, 82, 85, 89, 151]] = np.random.default_rng(0).exponential(size=(6, 3))
    parts = cb.segment(scores, **QUICK)
    assert (parts.indices, len(parts.outliers)) == ((), 6)


def test_a_search_that_uses_up_all_the_noise_ends_cleanly():
    values = np.array([0, 0, 0, 0, 0, 1000, 1000, 1001, 1001, 1000, 1000.0])[:, None]
    assert 5 in cb.segment(values, **QUICK).indices
