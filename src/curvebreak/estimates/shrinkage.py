"""Fitted curves, less the part of them that is only noise."""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.numerics.dependence import long_run_variance
from curvebreak.numerics.regressors import Regressors

_FEWEST_POINTS = 4


def shrunk_fit(curves: Curves, values: Floats, columns: Floats, beside: Regressors) -> Floats:
    """A curve for each column, by least squares and then James and Stein's shrinkage.

    Each octave of waves along the curve is shrunk by its own share of noise, so a smooth curve
    is smoothed and a sharp one that stands clear of the noise is kept.
    """
    free, values = beside.residuals(columns, []), beside.residuals(values, [])
    solver = np.linalg.pinv(free)
    fitted = solver @ values
    noise, gains = values - free @ fitted, np.sum(solver**2, axis=1, keepdims=True)
    for part in [variable.columns for variable in curves.variables] or [slice(None)]:
        own, rest = fitted[:, part], noise[:, part]
        width = own.shape[1]
        if not curves.ordered or width < _FEWEST_POINTS:
            fitted[:, part] *= _firmly(own**2, gains * _variances(rest, len(solver)))
            continue
        if curves.period is None:  # mirrored, so that the ends meet
            own, rest = (np.hstack([each, each[:, ::-1]]) for each in (own, rest))
        waves, noises = np.fft.rfft(own), np.fft.rfft(rest)
        errors = gains * sum(_variances(each, len(solver)) for each in (noises.real, noises.imag))
        powers = np.abs(waves) ** 2
        waves[:, 0] *= _firmly(powers[:, 0], errors[:, 0])
        for start in 2 ** np.arange(int(np.log2(waves.shape[1] - 1)) + 1):
            octave = slice(start, 2 * start)
            error, power = (each[:, octave].sum(axis=1, keepdims=True) for each in (errors, powers))
            waves[:, octave] *= np.maximum(0, 1 - error / (power + 1e-300))
        fitted[:, part] = np.fft.irfft(waves, own.shape[1])[:, :width]
    return np.asarray(fitted)


def _variances(noise: Floats, columns: int) -> Floats:
    return long_run_variance(np.ascontiguousarray(noise), columns + 1)[0]


def _firmly(squares: Floats, variances: Floats) -> Floats:
    """Nothing of a number within its standard error, and nearly all of one beyond three."""
    return np.asarray(1 - (variances / np.maximum(squares, variances + 1e-300)) ** 2)
