import numpy as np
from scipy.signal import lfilter

from curvebreak.noise.model import fit_noise


def test_the_axes_part_series_of_unlike_persistence():
    """One filter for all would leave the last two with equal variances, and so mix them."""
    shocks = np.random.default_rng(0).standard_normal((4000, 4))
    recipes = zip(shocks.T, (0, 0, 0, 0.85), (5, 3, 1, 0.532), strict=True)
    scores = np.column_stack([size * lfilter([1], [1, -ar], z) for z, ar, size in recipes])
    series = fit_noise(scores, []).series
    assert abs(np.corrcoef(series[:, 3], scores[:, 3])[0, 1]) > 0.99
