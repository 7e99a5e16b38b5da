"""The marginal likelihood of a path: summed over its sizes, and over every noise on a grid.

Each noise is a weighted regression on the cosines, whose weights are alike within bands. The sizes
have normal priors, the background a flat one and the variance Jeffreys', so each regression's
integral has a closed form.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.model.blocks import Blocks
from curvebreak.noise import spectra
from curvebreak.numerics.jit import kernel

# The prior deviation of a step is this many of the innovations', times a power of 3.
_SMALLEST_SIZE, _SIZE_RATIO = 1.5, 3.0
_SIZE_PRIOR = np.append([0.3, 0.3], 0.2 / 2.0 ** np.arange(13))
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Marginals:
    """For each series under one path.

    Attributes:
        logs: The log marginal likelihood; and in a second row, that if memory may be long.
        likeliest: The noise's likeliest row of the grid.
        weights: The inverse of that noise's spectrum, one row a series.
    """

    logs: Floats
    likeliest: Integers
    weights: Floats


class Likelihood:
    def __init__(self, blocks: Blocks, memory: spectra.Memory) -> None:
        self._blocks, count = blocks, len(blocks.edges) - 1
        self.grid = grid = spectra.coarse_grid(count, memory)
        self._bands = grid.edges - 1
        self._band_of = np.repeat(np.arange(len(grid.edges) - 1), np.diff(self._bands))
        self._degrees = float(len(blocks.series) - blocks.background.shape[1])
        # Each noise fits the background for itself. Ordinary least squares would carry slow noise
        # into the fast cosines, where any smooth path could claim it.
        roots = np.linalg.cholesky(self._crossed(blocks.background))
        self._solvers = np.linalg.inv(roots)
        self._taken = self._solvers @ self._crossed(blocks.series)
        squares = self._weighed(blocks.series**2)
        self._squares = np.maximum(squares - np.sum(self._taken**2, axis=1), _ROUNDING * squares)
        self._squares += 1e-300

        # Sizes far beyond the record's own range would add nothing to the sum.
        quietest = np.mean(blocks.series[count // 2 :] ** 2, axis=0).min() * count
        reach = -math.log(max(quietest, 1e-20), _SIZE_RATIO) / 2
        prior = _SIZE_PRIOR[: max(3, round(3 + reach))]
        self._ridges = (_SMALLEST_SIZE * _SIZE_RATIO ** np.arange(len(prior))) ** -2.0
        constants = np.diff(self._bands) @ grid.log_precisions / 2
        constants -= np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
        self._constants = np.log(prior) + constants[:, None]
        # Only in noise of brief memory can a change be told, so its prior leans that way.
        noises = np.array([grid.prior, grid.long_prior])
        self._priors = noises / prior.sum(), (noises + grid.brief_prior) / 2

    def marginals(self, design: Floats) -> Marginals:
        (_, width), series, grid = design.shape, self._blocks.series, self.grid
        table = np.hstack([design, series])
        banded = np.zeros((len(self._bands) - 1, width, table.shape[1]))
        _banded_products(table, self._bands, banded)
        products = (grid.precisions.T @ banded.reshape(len(banded), -1)).reshape(
            len(self._squares), *banded.shape[1:]
        )
        if self._taken.size and width:
            own = self._solvers @ self._crossed(design)
            products -= own.transpose(0, 2, 1) @ np.concatenate([own, self._taken], axis=2)
        left = np.empty((*self._constants.shape, series.shape[1]))
        occam = np.empty_like(self._constants)
        _ridge_fits(products, self._squares, self._ridges, banded[0], left, occam)
        logs = (self._constants - np.log(occam) / 2)[:, :, None] - self._degrees / 2 * np.log(left)
        top, priors = logs.max(axis=(0, 1)), self._priors[bool(width)]
        likelihoods = np.exp(np.maximum(logs - top, -700)).sum(axis=1)
        likeliest = (likelihoods * priors[0, :, None]).argmax(axis=0)
        variances = left[likeliest, -1, np.arange(len(top))] / max(1.0, self._degrees - width)
        weights = (grid.precisions[:, likeliest] / variances).T[:, self._band_of]
        return Marginals(top + np.log(priors @ likelihoods), likeliest, weights)

    def variances(self, cosines: Floats, noises: Integers) -> Floats:
        """Of the innovations of each of these series, under its own noise."""
        return np.asarray(self._weighed(cosines**2)[noises, np.arange(len(noises))] / len(cosines))

    def _crossed(self, columns: Floats) -> Floats:
        """The background's products with these, under each noise: (noises, terms, columns)."""
        background, precisions = self._blocks.background, self.grid.precisions
        shape = precisions.shape[1], background.shape[1], columns.shape[1]
        if not background.size:
            return np.empty(shape)
        bands = itertools.pairwise(self._bands)
        banded = np.array([background[start:end].T @ columns[start:end] for start, end in bands])
        return np.asarray(precisions.T @ banded.reshape(len(banded), -1)).reshape(shape)

    def _weighed(self, squares: Floats) -> Floats:
        """Sums over the cosines, with each noise's weights: (noises, series)."""
        return np.asarray(self.grid.precisions.T @ np.add.reduceat(squares, self._bands[:-1]))


def inverse(grams: Floats) -> Floats:
    """Of cross-products, some of whose columns may be collinear."""
    diagonals = grams.diagonal(axis1=1, axis2=2)[..., None]
    ridges = 1e-11 * diagonals + 1e-14 * diagonals.max(axis=1, keepdims=True, initial=1e-100)
    return np.asarray(np.linalg.inv(grams + ridges * np.eye(grams.shape[-1])))


@kernel
def _banded_products(table: Floats, edges: Integers, banded: Floats) -> None:
    """The upper triangle of X'[X, Y] within each band."""
    for band in range(len(banded)):
        for row in range(edges[band], edges[band + 1]):
            for i in range(banded.shape[1]):
                for j in range(i, banded.shape[2]):
                    banded[band, i, j] += table[row, i] * table[row, j]


@kernel
def _ridge_fits(
    products: Floats, squares: Floats, ridges: Floats, work: Floats, left: Floats, occam: Floats
) -> None:
    """For each noise and ridge: each series' penalised residual squares, and det(I + X'WX / ridge).

    Gaussian elimination on X'W[X, Y] gives both.
    """
    width, columns = work.shape
    for noise in range(len(products)):
        for scale in range(len(ridges)):
            for i in range(width):
                for j in range(i, columns):
                    work[i, j] = products[noise, i, j]
            determinant = 1.0
            for i in range(width):
                pivot = ridges[scale] + (work[i, i] if work[i, i] > 0 else 0.0)
                determinant *= pivot / ridges[scale]
                work[i, i] = 1 / pivot
                for k in range(i + 1, width):
                    factor = work[i, k] * work[i, i]
                    for j in range(k, columns):
                        work[k, j] -= factor * work[i, j]
            occam[noise, scale] = determinant
            for j in range(width, columns):
                rest, least = squares[noise, j - width], _ROUNDING * squares[noise, j - width]
                for i in range(width):
                    rest -= work[i, j] * work[i, j] * work[i, i]
                left[noise, scale, j - width] = rest if rest > least else least
