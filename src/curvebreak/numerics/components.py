"""Fewer coordinates for the same rows."""

import numpy as np

from curvebreak.arrays import Floats


def fewest_coordinates(rows: Floats) -> Floats:
    """Rows with the same inner products, and no more columns than there are rows."""
    if rows.shape[1] <= len(rows):
        return rows
    return np.ascontiguousarray(np.transpose(np.linalg.qr(rows.T, mode="r")), dtype=np.float64)


def leading_components(scores: Floats, explained: float) -> tuple[Floats, Floats]:
    """The fewest components of centred scores that explain more than this share of variance.

    Returns them at unit variance (divisor n), one a column, and the share that each explains.
    """
    vectors, singular, _ = np.linalg.svd(scores, full_matrices=False)
    shares = singular**2 / np.sum(singular**2)
    # The margin keeps rounding from deciding a tie; directions of rounding noise never count.
    wanted = np.count_nonzero(np.cumsum(shares) <= explained + 1e-12) + 1
    kept = min(wanted, np.count_nonzero(shares > 1e-20))
    return vectors[:, :kept] * np.sqrt(len(scores)), shares[:kept]
