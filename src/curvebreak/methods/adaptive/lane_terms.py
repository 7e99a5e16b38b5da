"""Fit a background's terms to 16 draws at once, as they were fitted to the record."""

import numpy as np

from curvebreak.arrays import Singles
from curvebreak.numerics.cusum import partial_sums
from curvebreak.numerics.regressors import Regressors


class LaneTerms:
    """Works in place on partial sums of shape (n + 1, p, LANES)."""

    def __init__(self, terms: Regressors) -> None:
        count = len(terms.columns)
        columns = np.column_stack([np.full(count, count**-0.5), terms.columns])
        self._sums = partial_sums(columns)
        self._single_sums = self._sums.astype(np.float32)
        # Summation by parts gives the coefficients straight from partial sums.
        self._weights = -np.diff(columns, axis=0, prepend=0, append=0).T.astype(np.float32)

    def remove(self, record: Singles) -> None:
        flat = record.reshape(len(record), -1)
        flat -= self._single_sums @ (self._weights @ flat)

    def refit(self, record: Singles, edges: Singles) -> None:
        """After ``remove``, give back what the terms took of steps at each lane's three edges."""
        count, places = len(record) - 1, edges.T.astype(np.int64)
        loadings = self._sums[count] - self._sums[places]
        overlaps = count - np.maximum(places[:, :, None], places[:, None, :])
        gram = overlaps - loadings @ loadings.mT
        inner = (places > 0) & (places < count)
        gram += np.eye(3) * np.where(inner, 1e-4, 1e9)[:, None]  # an end of the record is no step
        jumps = np.linalg.solve(gram, -record[places, :, np.arange(len(places))[:, None]])
        coefficients = (loadings.mT @ jumps).transpose(1, 2, 0).astype(np.float32)
        flat = record.reshape(len(record), -1)
        flat += self._single_sums @ coefficients.reshape(len(coefficients), -1)
