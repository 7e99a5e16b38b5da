"""The paper's difference-based long-run covariance (its section 2.2)."""

from functools import cache

import numpy as np

from curvebreak.arrays import Floats, read_only


@cache
def difference_filter(order: int) -> Floats:
    """The filter c_0..c_m with zero sum, unit norm and autocorrelation -1/(2m) at lags 1..m.

    The paper prints it to four digits, which do not sum to zero and so let the data's mean
    leak into the covariance. Spectral factorisation gives it exactly.
    """
    autocorrelation = np.full(2 * order + 1, -0.5 / order)
    autocorrelation[order] = 1
    # Dividing out the double root at 1 leaves a positive spectrum, whose logarithm exists.
    reduced = -np.cumsum(np.cumsum(autocorrelation))[:-2]
    points = 256 * order
    cepstrum = np.fft.ifft(np.log(np.abs(np.fft.fft(reduced, points))))
    cepstrum[0] /= 2
    cepstrum[points // 2 :] = 0
    factor = np.fft.ifft(np.exp(np.fft.fft(cepstrum))).real[:order]
    return read_only(np.convolve(factor, [-1.0, 1.0])[::-1].astype(np.float64))


def difference_covariance(
    scores: Floats, *, order: int, spacing: int, bandwidth: int, exponent: float
) -> Floats:
    """The edge-corrected estimate with the kernel 1 - |x|^exponent. It may be indefinite."""
    count = len(scores) - order * spacing
    differences = np.zeros((count, scores.shape[1]))
    for step, coefficient in enumerate(difference_filter(order)):
        start = (order - step) * spacing
        differences += coefficient * scores[start : start + count]
    covariance = differences.T @ differences / count
    for lag in range(1, bandwidth):
        product = differences[lag:].T @ differences[:-lag] / (count - lag)
        covariance += (1 - (lag / bandwidth) ** exponent) * (product + product.T)
    return covariance
