"""The normal limit of the reordered correlations, which spares a long record the reordering.

In random order, the lagged sums of products at different lags are independent and normal. Those
of columns (i, j) and (k, l) have the covariance Σ m C_ik C_jl, summed over segments of m pairs
and covariance C. Draws take C from all segments together, and then get each sum's own mean and
variance. So a draw costs the same however long the record is.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.analysis.diagnostics.autocorrelation import Layout, Residuals
from curvebreak.arrays import Floats

Correlations = tuple[Floats, Floats, Floats]
Sampler = Callable[[np.random.Generator, int], Correlations]

_SHORTEST_RECORD = 2000
_SHORTEST_SEGMENT = 20  # on average, in multiples of the longest lag
# Past these, the far tail of a correlation or the spread of the portmanteau would be wrong.
_MOST_KURTOSIS, _MOST_SPREAD = 0.01, 0.1


def normal_limit(residuals: Residuals, layout: Layout) -> Sampler | None:
    """A function that draws as ``lag_correlations`` would; None if the limit is not near enough."""
    sizes, lags = layout.ends - layout.starts, len(layout.pairs)
    if sizes.sum() < max(_SHORTEST_RECORD, _SHORTEST_SEGMENT * lags * len(sizes)):
        return None
    spans = [slice(*rows) for rows in pairwise([0, *np.cumsum(sizes)])]
    columns = np.hstack([residuals.scores, residuals.levels])
    scatters = np.array([columns[rows].T @ columns[rows] for rows in spans])
    squares = np.array([residuals.squares[rows].sum(axis=0) for rows in spans])

    # A row for each lag and a column for each segment.
    pairs = np.maximum(sizes - np.arange(1, lags + 1)[:, None], 0)
    weights = pairs / np.maximum(sizes * (sizes - 1.0), 1)
    norms = _inverse(np.sqrt((pairs / sizes) @ squares))
    scales = norms[:, :-1, None] * norms[:, None, :-1]
    means = -np.tensordot(weights, scatters, 1) * scales
    variances = np.einsum("hs,si,sj->hij", weights, squares[:, :-1], squares[:, :-1])
    if not _is_near(residuals, spans, scatters, weights[0], variances[0]):
        return None
    deviations = np.sqrt(variances) * scales

    values, vectors = np.linalg.eigh(scatters.sum(axis=0))
    kept = values > 1e-9 * values[-1]
    root = vectors[:, kept] * np.sqrt(values[kept])
    shared, own = _curve_terms(residuals, columns @ (vectors[:, kept] / np.sqrt(values[kept])))
    lengths = np.array([_square_norm(residuals.curves[rows]) for rows in spans])
    curve_means = -weights @ squares[:, -1] * norms[:, -1] ** 2
    curve_deviations = np.sqrt(weights @ lengths) * norms[:, -1] ** 2
    mixing, weighting, centres, spreads = (
        array.astype(np.float32) for array in (root, shared, means, deviations)
    )

    def draw(generator: np.random.Generator, count: int) -> Correlations:
        white = generator.standard_normal((count, lags, *shared.shape), dtype=np.float32)
        sums = (mixing @ white @ mixing.T) * spreads + centres
        curves = white.reshape(count, lags, -1) @ weighting.ravel()
        curves += own * generator.standard_normal((count, lags))
        return sums[..., :-1, :-1], sums[..., -1, -1], curves * curve_deviations + curve_means

    return draw


def _is_near(
    residuals: Residuals, spans: list[slice], scatters: Floats, weights: Floats, variances: Floats
) -> bool:
    """Whether no few rows dominate, and the segments' correlations are alike."""
    squares = residuals.squares[:-1]
    fourths = np.array([np.sum(squares[rows] ** 2, axis=0) for rows in spans])
    if not variances.any():
        return False
    kurtosis = (weights @ fourths[:, :-1] ** 2) * _inverse(np.diag(variances) ** 2)
    # The portmanteau varies through the rows' lengths too, and through each segment's own C.
    lengths = squares[:, :-2].sum(axis=1)
    uneven = weights @ np.array([len(lengths[rows]) * lengths[rows].var() for rows in spans]) ** 2
    flat = scatters[:, :-1, :-1].reshape(len(spans), -1)
    true = 2 * weights @ (flat @ flat.T) ** 2 @ weights + uneven
    pooled = scatters.sum(axis=0)[:-1, :-1] ** 2
    drawn = 2 * np.sum(variances[:-1, :-1] * (pooled @ variances[:-1, :-1] @ pooled))
    return bool(kurtosis.max() <= _MOST_KURTOSIS and abs(true - drawn) <= _MOST_SPREAD * drawn)


def _curve_terms(residuals: Residuals, white: Floats) -> tuple[Floats, float]:
    """The whole curves' sum at unit variance: weights on the white sums, and on a normal beside."""
    held = residuals.curves.T @ white
    shared = held.T @ held / np.sqrt(_square_norm(residuals.curves))
    return shared, float(np.sqrt(max(0.0, 1 - np.sum(shared**2))))


def _square_norm(rows: NDArray[np.floating[Any]]) -> float:
    """The sum of squares of the scatter matrix, by way of the smaller of its two forms."""
    return float(np.sum((rows.T @ rows if len(rows) > rows.shape[1] else rows @ rows.T) ** 2))


def _inverse(values: Floats) -> Floats:
    return np.asarray(1 / np.where(values > 0, values, np.inf))
