import json

import numpy as np
import pytest
from scipy import stats

import curvebreak as cb
from curvebreak.analysis.detect import run_test
from curvebreak.analysis.inputs import prepare

SLOW = np.diag(1 / np.arange(1, 4) ** 2)


def plan(change, n=None, **options):
    return cb.power(change, n, **{"n_resamples": 1999, "rng": 0, "workers": 1} | options)


def simulated(n, noise, change, fraction=0.5, records=300):
    """RHT's rejection rates: combined, then for each ridge."""
    pvalues = []
    for seed in range(records):
        sample = cb.simulate(n, noise, changes=[round(fraction * n)], jumps=change, rng=seed)
        problem = prepare(sample.scores, "rht", "none", 0.05, 99, seed, 1)
        outcome = run_test(problem, problem.simulation)
        pvalues.append([outcome.pvalue, *outcome.details["ridge_pvalues"]])
    return (np.array(pvalues) <= 0.05).mean(axis=0)


@pytest.mark.parametrize(
    ("spectrum", "change", "fraction"),
    [("slow", [0.05, 0, 0.08], 0.5), ("finite", [0.1, 0, 0, 0.13], 0.25)],
)
def test_theory_matches_the_test_on_long_records(spectrum, change, fraction):
    noise = cb.Noise(spectrum=spectrum, size=len(change))
    covariance = cb.simulate(2, noise).covariance
    found = plan(change, 1500, covariance=covariance, fraction=fraction, n_resamples=4999)
    rates = simulated(1500, noise, change, fraction)
    assert rates == pytest.approx([found.power, *found.ridge_powers], abs=0.09)  # 3 errors
    assert np.ptp(found.ridge_powers) > 0.3
    assert found.oracle_ridge == found.drift_ridge == 0.1


def test_signal_and_null_space_by_matrix_algebra():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    covariance, change = rotation @ np.diag([2, 1, 0]) @ rotation.T, rotation @ [0.04, 0, 0.03]
    found = plan(change, 1000, covariance=covariance, fraction=0.3)
    for ridge, signal in zip(found.ridges, found.signals, strict=True):
        inverse = np.linalg.inv(covariance + ridge * 3 * np.eye(3))
        spread = np.sqrt(2 * np.trace(np.linalg.matrix_power(covariance @ inverse, 2)))
        assert signal == pytest.approx(0.21 * 1000 * change @ inverse @ change / spread)
    assert found.null_space_share == pytest.approx(0.36)
    assert (found.lower_bounds < found.ridge_powers).all()


def test_lower_bound_is_a_noncentral_chi_square():
    # With one direction the bound is P(χ²(η²) > c), where c is the scan's own 95% point.
    walks = np.random.default_rng(1).standard_normal((20_000, 250)).cumsum(axis=1) / 250**0.5
    times = np.arange(25, 226) / 250
    squares = (walks[:, 24:225] - times * walks[:, -1:]) ** 2 / (times * (1 - times))
    critical = np.quantile(squares.max(axis=1), 0.95)
    found = plan([0.2], 1000, covariance=[[1]], n_resamples=9999)
    assert found.lower_bounds == pytest.approx(stats.ncx2.sf(critical, 1, 10), abs=0.03)
    assert found.drift_ridge == found.oracle_ridge == 0.1  # all tie, so the smallest


def test_the_planning_answers_agree_with_each_other():
    change = np.array([0.1, 0.02, 0])
    found = plan(change, 5000, covariance=SLOW, target=0.9)
    assert plan(change, found.curves_needed, covariance=SLOW).power == pytest.approx(0.9, abs=2e-3)
    assert plan(found.smallest_change, 5000, covariance=SLOW).power == pytest.approx(0.9)
    halved = plan(500 * change, covariance=1e6 * SLOW, target=0.9, workers=2)
    assert halved.n == halved.curves_needed == pytest.approx(4 * found.curves_needed, abs=4)
    assert found.curve.powers[[0, -1]] == pytest.approx([0.05, 1], abs=1e-3)
    assert 0.003 < halved.standard_error < 0.03
    assert f"{found.curves_needed:,} curves, for a power of 0.9" in str(found)
    assert json.loads(json.dumps(found.to_dict()))["settings"]["seed"] == 0


def test_short_records_get_answers_that_hold():
    change, noise = [0, 0, 1], cb.Noise(size=3)
    found = plan(change, 24, covariance=SLOW)
    assert found.asymptotic_power > 0.99
    assert found.power == pytest.approx(simulated(24, noise, change)[0], abs=0.11)
    assert found.power < 0.8
    assert found.curves_needed > 24
    assert simulated(found.curves_needed, noise, change)[0] > 0.72
    assert "too hopeful" in found.warnings[0]


def test_a_record_too_short_for_the_bandwidth_finds_nothing():
    found = plan([0.01], 20, covariance=[[1]], method=cb.RHT(bandwidth=5))
    assert found.power == 0
    assert found.smallest_scale is found.smallest_change is None
    assert "no change of this shape is enough" in " ".join(str(found).split())


def test_a_long_pilot_gives_the_plan_of_its_true_covariance():
    sample = cb.simulate(8000, cb.Noise(size=3, ma=0.5), rng=0)
    known = plan([0.1, 0, 0], covariance=sample.covariance)
    estimated = plan(0.1, pilot=sample.curves(12))
    assert estimated.curves_needed == pytest.approx(known.curves_needed, rel=0.2)
    assert estimated.smallest_change == pytest.approx(np.full(12, 0.1), rel=1e-3)


def test_doubtful_pilots_are_flagged():
    sample = cb.simulate(150, cb.Noise(size=3, ar=0.7), changes=[75], jumps=[[5]], rng=0)
    spike = 0.01 * np.eye(101)[7]
    warnings = " ".join(plan(spike, pilot=sample.curves()).warnings)
    for words in ("79% of the squared change", "only 150", "seems to change", "dependent"):
        assert words in warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariance": None}, "exactly one"),
        ({"covariance": [1, 2, 3]}, "square"),
        ({"covariance": np.tri(3)}, "symmetric"),
        ({"covariance": np.diag([1, 1, -1])}, "negative eigenvalue"),
        ({"change": 0.5}, "Give 3 numbers"),
        ({"change": [0, 0, 0]}, "zero"),
        ({"fraction": 0.05}, "fraction"),
        ({"target": 80}, "target"),
        ({"method": "ars"}, '"rht" only'),
        ({"basis": "none"}, "pilot"),
        ({"n_resamples": 99}, "400"),
        ({"covariance": None, "pilot": np.ones((50, 3))}, "no noise"),
        (
            {"covariance": None, "pilot": cb.simulate(50, cb.Noise(size=3), rng=0).scores}
            | {"change": [1, -1, 0], "basis": cb.Fourier(1)},
            "holds none",
        ),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        plan(**{"change": [1, 0, 0], "covariance": SLOW} | options)
