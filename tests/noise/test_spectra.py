import numpy as np
import pytest
from scipy.signal import lfilter

from curvebreak.noise import spectra
from curvebreak.noise.model import fit_noise


def test_innovations_are_the_exact_gaussian_ones(generator):
    ar, ma, series = 0.8, -0.3, generator.standard_normal((25, 1))
    response = lfilter([1, ma], [1, -ar], np.eye(400)[0])
    lagged = np.correlate(response, response, "full")[399:]
    covariance = lagged[np.abs(np.subtract.outer(range(25), range(25)))]
    expected = np.linalg.solve(np.linalg.cholesky(covariance), series)
    assert spectra.innovations(series, np.array([[ar, ma, 0]])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("moving", "recursive"),
    [([1], [1]), ([1], [1, -0.8]), ([1, -0.6], [1]), ([1], [1, -1.2, 0.5]), ([1], [1, 0, 0, -0.5])],
)
def test_the_noise_model_recovers_known_long_run_variances(generator, moving, recursive):
    scores = lfilter(moving, recursive, generator.standard_normal((5000, 4)), axis=0)
    fitted = fit_noise(scores - scores.mean(axis=0), []).model.long_run_variances()
    assert fitted.mean() == pytest.approx((sum(moving) / sum(recursive)) ** 2, rel=0.3)
