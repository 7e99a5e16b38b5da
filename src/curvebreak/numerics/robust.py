"""Scales that a few huge rows do not move."""

import numpy as np

from curvebreak.arrays import Floats


def winsorized(rows: Floats, share: float) -> Floats:
    """Each row in its own direction, and no longer than this share of them are. NaN stays."""
    lengths = np.sqrt(np.nansum(rows**2, axis=1, keepdims=True))
    if not lengths.any():
        return rows
    longest = np.quantile(lengths[lengths > 0], share, method="lower")
    return np.asarray(rows * (longest / np.maximum(lengths, longest)))
