"""Is the record's path smoother than any noise that the model allows?

Noise that is fitted to a record grows with any smooth change in it. So this test assumes the most
persistent noise instead, which is nearly a random walk. Scaled by its spectrum, the record's
cosines would all have one variance. A smooth path stands out in the first few, by an F test.
"""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.noise.spectra import cosine_coefficients, most_persistent
from curvebreak.numerics import cusum

_FREEDOMS = (2, 4, 8, 16, 32)  # of the paths: a line, a parabola, and then cosines
_WIDE = 2.5  # times the local deviation: that of a line which rises by nine of them
_SMOOTHINGS = np.linspace(0, 0.49, 8)
_MOST_COSINES = 1000
_SIDES = (2, 5)  # curves on each side of a jump
_JUMP = 1.0  # normal deviations beyond the largest of n
_NORMAL_MEDIAN = 0.6745  # of the absolute value


def drift_pvalue(series: Floats) -> float:
    """For series on the noise model's axes, with Bonferroni's allowance for all that is tried."""
    count, width = series.shape
    wide = series.std(axis=0) > _WIDE * np.diff(series, axis=0).std(axis=0) / math.sqrt(2)
    freedoms = [freedom for freedom in _FREEDOMS if 3 * freedom <= count]
    if not wide.any() or not freedoms:
        return 1.0
    cosines = cosine_coefficients(series)[1 : _MOST_COSINES + 1]
    angles = np.pi * np.arange(1, len(cosines) + 1) / count
    # Each test pools some axes. Among very many, chance makes a few of them smooth.
    pools, prices = np.ones((width, 1)), np.ones(1)
    if 1 < width <= count / 2:
        pools = np.column_stack([pools, np.eye(width)[:, wide]])
        prices = np.append(2, np.full(wide.sum(), 2 * wide.sum()))
    whitening = _whitening(np.array([most_persistent(count)]), angles)
    pvalues = [_pvalues(cosines, angles, whitening, freedom, pools) for freedom in freedoms]
    return min(1.0, float((prices * pvalues).min()) * len(freedoms))


def has_jump(series: Floats) -> bool:
    """Whether some few curves differ from the few before far more than they usually do.

    This takes no fit, and spares most persistent noise the costly search for steps on a path.
    """
    sums, count = cusum.partial_sums(series), len(series)
    least = math.sqrt(2 * math.log(count)) + _JUMP
    for side in (side for side in _SIDES if 4 * side < count):
        moves = sums[2 * side :] - 2 * sums[side:-side] + sums[: -2 * side]
        moves = np.abs(moves - np.median(moves, axis=0))
        if (moves.max(axis=0) > least * np.median(moves, axis=0) / _NORMAL_MEDIAN).any():
            return True
    return False


def _pvalues(
    cosines: Floats, angles: Floats, whitening: Floats, freedom: int, pools: Floats
) -> Floats:
    # Noise that has itself been smoothed falls faster than a random walk at every frequency.
    # The fast cosines understate by how much, so the coefficient that fits them is doubled.
    fast, filters = (
        _whitening(_SMOOTHINGS, angles[freedom - 2 :]),
        _whitening(2 * _SMOOTHINGS, angles),
    )
    rough = _left(cosines, angles, whitening, freedom) @ pools
    misfits = np.log(fast.T @ rough + 1e-300) - np.log(fast).mean(axis=0)[:, None]
    smoothings, band = misfits.argmin(axis=0), slice(2 * freedom + 12)
    shares = np.empty(len(smoothings))
    for smoothing in np.unique(smoothings):
        weights, chosen = (whitening * filters[:, [smoothing]])[band], smoothings == smoothing
        left = _left(cosines[band], angles[band], weights, freedom).sum(axis=0)
        whole = np.sum(weights * cosines[band] ** 2, axis=0)
        shares[chosen] = ((left @ pools) / (whole @ pools + 1e-300))[chosen]
    # The beta law is a finite series when one of its degrees of freedom is even.
    half, orders = (len(angles[band]) - freedom) / 2, np.arange(1, freedom // 2)[:, None]
    terms = np.cumprod((half + orders - 1) / orders * (1 - shares), axis=0)
    return np.asarray(shares**half * (1 + terms.sum(axis=0)))


def _left(cosines: Floats, angles: Floats, weights: Floats, freedom: int) -> Floats:
    """The weighted squares that a path leaves of the cosines that it does not hold outright."""
    roots, halves = np.sqrt(weights[freedom - 2 :]), angles[freedom - 2 :, None] / 2
    left, tail = roots * cosines[freedom - 2 :], roots * np.cos(halves) / np.sin(halves) ** 2
    for parity in (0, 1):  # a line has this tail in the odd cosines, and a parabola in the even
        shape = tail[parity::2]
        left[parity::2] -= shape * (shape.T @ left[parity::2]) / np.sum(shape**2)
    return np.asarray(left**2)


def _whitening(coefficients: Floats, angles: Floats) -> Floats:
    """The inverse spectra of AR(1) series, one column a coefficient."""
    return np.asarray((1 - coefficients) ** 2 + 4 * coefficients * np.sin(angles / 2)[:, None] ** 2)
