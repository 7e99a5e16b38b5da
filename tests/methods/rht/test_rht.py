import numpy as np
import plain
import pytest

import curvebreak as cb
from curvebreak.methods.rht import cauchy
from curvebreak.methods.rht.covariance import difference_filter

PAPER = {"method": cb.RHT(bandwidth=5), "basis": cb.Fourier(9), "rng": 0}


@pytest.fixture(scope="module")
def nino(real_file):
    return cb.read(real_file("nino12_ersstv5_1950_2025.csv"))


def test_nino_matches_an_independent_implementation(nino):
    found = cb.detect(nino, n_resamples=19_999, **PAPER)
    details = found.details
    assert details["raw_trace"] == pytest.approx(0.84232923, abs=1e-8)
    assert details["eigenvalues"].sum() == pytest.approx(0.84482334, abs=1e-8)
    assert np.count_nonzero(details["eigenvalues"]) == 8
    assert details["ridge_statistics"] == pytest.approx(
        [4.86851089, 5.25821635, 5.60088087, 5.78889782], abs=1e-8
    )
    assert details["ridge_centres"] == pytest.approx(
        [2.12314855, 1.55801631, 1.09851143, 0.73255218], abs=1e-8
    )
    assert found.pvalue == pytest.approx(0.032, abs=0.005)
    assert (found.change.index, found.change.last_before, details["ridge"]) == (32, 1981, 0.8)
    assert found.levels == pytest.approx([22.6897, 23.2856], abs=1e-4)


def test_the_command_gives_the_papers_answer(run, real_file):
    nino = real_file("nino12_ersstv5_1950_2025.csv")
    printed = run("detect", nino, "--method", "rht", "--bandwidth", 5, "--basis-size", 9).out
    assert printed.startswith("The mean curve changed (p = 0.0")
    assert "it changed at 1981 | 1982" in printed


def test_central_england(real_file):
    curves = cb.read(real_file("meantemp_daily_totals.txt"))
    assert cb.detect(curves, "rht", rng=0).change.last_before == 1987
    years = [change.last_before for change in cb.segment(curves, "rht", rng=0).changes]
    assert min(abs(year - 1987) for year in years) <= 1


def test_the_calibrations_agree_where_ridges_are_alike():
    pvalues = [
        cb.detect(cb.el_nino(), cb.RHT(calibration=name), n_resamples=9999, rng=0).pvalue
        for name in ("joint", "two-batch", "analytic")
    ]
    assert len(set(pvalues)) == 3
    assert pvalues == pytest.approx([pvalues[0]] * 3, abs=0.015)


def test_one_ridge_or_one_dominant_weight_gives_that_ridges_test():
    grid = cb.detect(cb.el_nino(), cb.RHT(weights=(1e9, 1, 1, 1)), rng=0)
    single = cb.detect(cb.el_nino(), cb.RHT(ridges=(0.1,)), rng=0)
    assert single.statistic == pytest.approx(grid.details["ridge_statistics"][0])
    assert single.pvalue == grid.pvalue == pytest.approx(grid.details["ridge_pvalues"][0], abs=3e-4)


def test_pooled_ranks_match_their_definition():
    pool = np.random.default_rng(0).integers(8, size=(20, 3)).astype(float)
    expected = [(0.5 + (np.delete(pool, row, 0) >= pool[row]).sum(0)) / 20 for row in range(20)]
    assert cauchy.pooled_pvalues(pool) == pytest.approx(np.array(expected))


def test_tied_pvalues_choose_the_first_ridge():
    scores = cb.simulate(100, changes=[50], jumps=[[5]], rng=0).scores
    details = cb.detect(scores, "rht", basis="none", n_resamples=99, rng=0).details
    assert set(details["ridge_pvalues"]) == {0.005}
    assert details["ridge"] == 0.1


@pytest.mark.parametrize("threshold", [2.0, 6.0])
def test_segmentation_matches_the_plain_algorithm(threshold):
    generator = np.random.default_rng(1)
    scores = generator.standard_normal((70, 3)) + np.repeat([0, 2, -1], [20, 25, 25])[:, None]
    pairs = [sorted(generator.choice(71, 2, replace=False).tolist()) for _ in range(40)]
    pairs = [(start, end) for start, end in pairs if end - start >= 2]
    values, vectors = np.linalg.eigh(
        plain.long_run_covariance(scores, difference_filter(3), 4, 2, 2)
    )
    covariance = vectors * np.maximum(values, 0) @ vectors.T
    expected = plain.wild_segmentation(scores, covariance, cb.RHT().ridges, pairs, threshold)
    parts = cb.segment(
        scores, cb.RHT(bandwidth=2), basis="none", intervals=pairs, threshold=threshold
    )
    assert len(expected) >= 2
    assert (list(parts.indices), parts.pvalue) == (expected, None)


def test_thousands_of_nested_splits_reach_no_recursion_limit():
    scores = np.cumsum(np.linspace(1, 2, 2500))[:, None]
    pairs = [(start, start + 2) for start in range(2499)]
    parts = cb.segment(scores, "rht", basis="none", intervals=pairs, threshold=-10)
    assert parts.indices == tuple(range(1, 2500))
