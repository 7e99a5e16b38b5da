import json

import numpy as np
import pytest

import curvebreak as cb


def lag_one(scores):
    return (scores[1:] * scores[:-1]).sum(axis=0) / (scores**2).sum(axis=0)


@pytest.mark.parametrize(
    ("spectrum", "deviations"),
    [
        ("finite", [1, 1, 1, 0]),
        ("fast", [1 / 3, 1 / 9, 1 / 27, 1 / 81]),
        ("slow", [1, 1 / 2, 1 / 3, 1 / 4]),
    ],
)
def test_spectra_are_the_papers(spectrum, deviations):
    sample = cb.simulate(20_000, cb.Noise(spectrum=spectrum, size=4), rng=0)
    assert sample.scores.std(axis=0) == pytest.approx(deviations, rel=0.03)
    assert sample.covariance == pytest.approx(np.diag(deviations) ** 2)


@pytest.mark.parametrize(
    ("options", "correlation"),
    [
        ({"ar": -0.5}, -0.5),
        ({"ma": 0.8}, 0.8 / 1.64),
        ({"ar": 0.8, "white": 2}, 0.8 / (1 + 4 * 0.36)),
        ({"ar": 0.3, "df": 6}, 0.3),
    ],
)
def test_dependence(options, correlation):
    scores = cb.simulate(20_000, cb.Noise(size=3, **options), rng=0).scores
    assert lag_one(scores) == pytest.approx(correlation, abs=0.03)


@pytest.mark.parametrize("options", [{"far": 0.5}, {"ar": 0.4, "ma": -0.6, "white": 1, "df": 8}])
def test_long_run_covariance_is_that_of_long_sums(options):
    sample = cb.simulate(100_000, cb.Noise(spectrum="finite", size=3, **options), rng=0)
    sums = sample.scores.reshape(-1, 50, 3).sum(axis=1)
    assert np.cov(sums.T) / 50 == pytest.approx(
        sample.covariance, abs=0.12 * sample.covariance.max()
    )


def test_far_operator_has_the_given_norm():
    scores = cb.simulate(40_000, cb.Noise(size=3, far=0.5), rng=0).scores
    operator = np.linalg.lstsq(scores[:-1], scores[1:])[0]
    assert np.linalg.norm(operator, 2) == pytest.approx(0.5, abs=0.03)


def test_heavy_tails_strike_whole_curves():
    sizes = np.log(np.abs(cb.simulate(20_000, cb.Noise(size=2, df=3), rng=0).scores))
    # Var log χ² is trigamma(df / 2): 0.935 for the shared divisor, 4.935 for a score's own part.
    assert np.corrcoef(sizes.T)[0, 1] == pytest.approx(0.935 / (0.935 + 4.935), abs=0.03)


def test_rescaling_and_jumps_start_at_their_index():
    plain = cb.simulate(20, rng=1).scores
    changed = cb.simulate(20, cb.Noise(rescale=(14, 2)), changes=[5], jumps=[[0.5]], rng=1).scores
    expected = plain * np.repeat([1, 2], [14, 6])[:, None]
    expected[5:, 0] += 0.5
    assert changed == pytest.approx(expected)


def test_the_papers_temporary_change():
    noise = cb.Noise(far=0.5)
    sample = cb.simulate(200, noise, changes=[70, 130], snr=0.1, directions=5, rng=2)
    means = sample.scores - cb.simulate(200, noise, rng=2).scores
    assert np.flatnonzero(np.abs(means).max(axis=1) > 1e-12).tolist() == list(range(70, 130))
    assert np.count_nonzero(means[70]) == 5
    assert 0.35 * 0.65 * (means[70] ** 2).sum() / np.trace(sample.covariance) == pytest.approx(0.1)
    other = cb.simulate(200, noise, changes=[70, 130], snr=0.1, rng=3)
    assert (np.flatnonzero(other.jumps[0]) != np.flatnonzero(sample.jumps[0])).any()


def test_curves_are_the_fourier_series_of_the_scores():
    sample = cb.simulate(10, cb.Noise(size=2))
    curves = sample.curves(8)
    level, sine = sample.scores.T[:, :, None]
    assert curves.values == pytest.approx(level + sine * 2**0.5 * np.sin(2 * np.pi * curves.grid))
    stored = json.loads(json.dumps(sample.to_dict()))
    again = cb.simulate(10, cb.Noise(**stored["noise"]), rng=stored["seed"])
    assert again.scores.tolist() == stored["scores"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.Noise(ar=1), "ar is 1"),
        (lambda: cb.Noise(ar=0.6, far=0.5), "below 0.4"),
        (lambda: cb.Noise(df=2), "df is 2"),
        (lambda: cb.Noise(rescale=2), "index, factor"),
        (lambda: cb.simulate(50, cb.Noise(rescale=(140, 2))), "1 to 49"),
        (lambda: cb.simulate(50, "slow"), "Noise"),
        (lambda: cb.simulate(50, changes=[25]), "exactly one"),
        (lambda: cb.simulate(50, snr=0.1), "exactly one"),
        (lambda: cb.simulate(50, changes=[30, 20], snr=1), "Sort"),
        (lambda: cb.simulate(50, changes=[20, 30], jumps=[1, 2]), "one row for each"),
        (lambda: cb.simulate(50, changes=[20], jumps=[np.nan]), "finite"),
        (lambda: cb.hausdorff([70], [70, 200], 200), "ends of the record"),
        (lambda: cb.location_errors(5, [], 10), "empty"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        call()


def test_accuracy_measures():
    assert cb.location_errors(100, [97, 100, 104, 100], 200) == (1.75, 2.5)
    assert cb.hausdorff([70, 130], [72], 200) == (58, 2)
    assert cb.hausdorff([70, 130], [10, 70, 131], 200).estimated_to_true == 60
    assert cb.hausdorff([70], [], 200) == cb.hausdorff([], [70], 200) == (200, 200)
    assert cb.hausdorff([], [], 200) == (0, 0)
