"""The evidence for one more bend, on the means of at most a hundred blocks of curves.

On each axis it is a likelihood ratio with AR(1) noise. The lines with and without the bend each
get their own coefficient, so that the bend does not count as persistent noise against itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers
from curvebreak.estimates.bends import hinges
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import innovation_squares
from curvebreak.numerics.regressors import Regressors, orthonormal
from curvebreak.numerics.ridge import RidgeFamily, normal_scores

_MOST_BLOCKS = 100


@dataclass(frozen=True, eq=False)
class Blocks:
    """A record's design, in blocks. ``terms`` hold the line and any background."""

    times: Floats
    terms: Regressors
    family: RidgeFamily

    def of(self, sums: NDArray[np.floating[Any]]) -> Floats:
        """From partial sums to a column of block means, at unit variance, for each series."""
        count = len(self.times)
        edges = np.append(np.arange(0, count, -(-count // _MOST_BLOCKS)), count)
        totals = np.diff(sums[edges].reshape(len(edges), -1).astype(np.float64), axis=0)
        return np.asarray(totals / np.sqrt(np.diff(edges))[:, None])

    def rivals(self, bends: Sequence[int], splits: Integers) -> "Rivals":
        """The line with these bends, against the same with one more at each split."""
        columns = np.hstack(
            [np.ones((len(self.times), 1)), self.terms.columns, hinges(self.times, bends)]
        )
        held = orthonormal(_unit(self.of(cusum.partial_sums(columns))))
        added = _unit(self.of(cusum.partial_sums(hinges(self.times, splits))))
        return Rivals(held, _unit(added - held @ (held.T @ added)), self.family)


@dataclass(frozen=True, eq=False)
class Rivals:
    held: Floats
    added: Floats
    family: RidgeFamily

    def scores(self, blocks: Floats) -> Floats:
        """Normal scores of shape (splits, records), from columns in the order (axis, record)."""
        rest, added = blocks - self.held @ (self.held.T @ blocks), self.added
        squares, lagged = np.sum(rest**2, axis=0), np.sum(rest[1:] * rest[:-1], axis=0)
        sizes, crossed = added.T @ rest, added[1:].T @ rest[:-1] + added[:-1].T @ rest[1:]
        own = np.sum(added[1:] * added[:-1], axis=0)[:, None]
        floor = 1e-13 * np.sum(blocks**2, axis=0) + 1e-300
        left = squares - sizes**2, lagged - sizes * (crossed - sizes * own)
        straight, bent = (innovation_squares(*sums, floor) for sums in ((squares, lagged), left))
        degrees_of_freedom = max(1, len(rest) - self.held.shape[1] - 2)
        ratios = degrees_of_freedom * np.log(np.maximum(straight / bent, 1))
        family = self.family
        forms = family.weights @ ratios.reshape(len(ratios), family.weights.shape[1], -1)
        first, second = family.centres[:, None], family.spreads[:, None] ** 2 / 2
        return np.asarray(normal_scores(forms, first, second, np.inf).max(axis=1))


def _unit(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return np.asarray(columns / np.where(lengths > 1e-7, lengths, np.inf))
