"""Lagged correlations of residuals within segments, for many orderings at once.

An ordering lists the rows with a run of blanks round every segment. A blank points at a row of
zeros, so pairs that would cross a change add nothing, however many changes there are.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics.bases import Projection
from curvebreak.numerics.components import fewest_coordinates

_Reals = NDArray[np.floating[Any]]
_CACHED_CELLS = 1 << 15
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Layout:
    """Where rows and blanks go.

    Attributes:
        order: The rows in time order, with the blanks.
        starts: Where each segment begins in an ordering.
        ends: Where each ends.
        pairs: How many pairs lie in one segment, at lags 1, 2, ... (m_h).
    """

    order: Integers
    starts: Integers
    ends: Integers
    pairs: Integers

    def shuffled(self, generator: np.random.Generator, count: int) -> Integers:
        orders = np.tile(self.order, (count, 1))
        for start, end in zip(self.starts, self.ends, strict=True):
            generator.permuted(orders[:, start:end], axis=1, out=orders[:, start:end])
        return orders


@dataclass(frozen=True, eq=False)
class Residuals:
    """Departures from the segment means, scaled to unit length, and then the row of zeros.

    Attributes:
        scores: A column for each score.
        levels: One column, of the curves' averages.
        curves: Coordinates whose dot products are the whole curves' inner products.
    """

    scores: _Reals
    levels: _Reals
    curves: _Reals
    squares: Floats  # of each score, then of the level, then of the curve's norm

    def in_float32(self) -> "Residuals":
        parts = ("scores", "levels", "curves")
        return replace(self, **{name: getattr(self, name).astype(np.float32) for name in parts})


def pair_counts(edges: Sequence[int], lags: int) -> Integers:
    each = np.maximum(np.diff(edges)[:, None] - np.arange(1, lags + 1), 0)
    return np.asarray(each.sum(axis=0))


def lay_out(edges: Sequence[int], lags: int) -> Layout:
    order = np.insert(np.arange(edges[-1]), np.repeat(edges, lags), edges[-1])
    shifts = lags * np.arange(1, len(edges))
    return Layout(order, shifts + edges[:-1], shifts + edges[1:], pair_counts(edges, lags))


def segment_residuals(values: _Reals, edges: Sequence[int], projection: Projection) -> Residuals:
    curves = np.zeros((len(values) + 1, values.shape[1]))
    for start, end in itertools.pairwise(edges):
        # Taking a curve off first leaves exact zeros where the curves are identical.
        np.subtract(values[start:end], values[start], out=curves[start:end], dtype=np.float64)
        curves[start:end] -= curves[start:end].mean(axis=0)
    floor = _ROUNDING * np.linalg.norm(curves) / np.sqrt(curves.shape[1])
    scores = np.concatenate([projection.coefficients(curves[r]) for r in chunks(*curves.shape)])
    scores, levels = _unit(scores, floor), _unit(curves @ projection.weights[:, None], floor)
    curves *= np.sqrt(projection.weights)
    curves = fewest_coordinates(curves)
    curves /= np.linalg.norm(curves) or 1
    squares = np.column_stack([scores**2, levels**2, np.vecdot(curves, curves)])
    return Residuals(scores, levels, curves, squares)


def lag_correlations(
    residuals: Residuals, layout: Layout, orders: Integers
) -> tuple[Floats, Floats, Floats]:
    """Σab / √(Σa² Σb²) of the scores, the levels and the curves.

    The first has axes (ordering, lag, earlier score, later score); the others (ordering, lag).
    """
    lags = len(layout.pairs)
    steps = np.arange(lags)
    earlier = _inverse_norms(residuals.squares, orders[:, layout.ends[:, None] - 1 - steps])
    later = _inverse_norms(residuals.squares, orders[:, layout.starts[:, None] + steps])
    scores = _lagged_sums(_outer, residuals.scores, orders, lags)
    scores *= earlier[..., :-2, None]
    scores *= later[..., None, :-2]
    levels = _lagged_sums(_inner, residuals.levels, orders, lags) * (earlier * later)[..., -2]
    curves = _lagged_sums(_inner, residuals.curves, orders, lags) * (earlier * later)[..., -1]
    return scores, levels, curves


def _unit(columns: Floats, floor: float) -> Floats:
    """Columns of mere rounding noise become zero, or they would count as much as real ones."""
    norms = np.linalg.norm(columns, axis=0)
    return np.asarray(columns / np.where(norms > floor, norms, np.inf))


def _inverse_norms(squares: Floats, unpaired: Integers) -> Floats:
    """At lag h, the h outermost rows on one side of each segment have no partner."""
    kept = squares.sum(axis=0) - squares[unpaired].sum(axis=1).cumsum(axis=1)
    return np.asarray(1 / np.sqrt(np.where(kept > _ROUNDING, kept, np.inf)))


def _lagged_sums(product: Any, rows: _Reals, orders: Integers, lags: int) -> Floats:
    """Sum a product of rows and their successors, over a stretch that stays in cache at a time."""
    stretch = max(25 * lags, _CACHED_CELLS // rows.shape[1])
    total = np.zeros(())
    for first in range(lags, orders.shape[1] - lags, stretch):
        tile = rows.take(orders[:, first : first + stretch + lags], axis=0)
        size = tile.shape[1] - lags
        products = [product(tile[:, :size], tile[:, h : h + size]) for h in range(1, lags + 1)]
        total = total + np.stack(products, axis=1, dtype=np.float64)
    return total


def _outer(earlier: _Reals, later: _Reals) -> _Reals:
    return earlier.mT @ later


def _inner(earlier: _Reals, later: _Reals) -> _Reals:
    return np.asarray(np.vecdot(earlier.reshape(len(earlier), -1), later.reshape(len(later), -1)))
