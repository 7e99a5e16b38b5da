"""The self-normalised CUSUM path, for a batch of series at once.

Arrays end in an axis of series, and every innermost loop runs along it. The draws are float64
like the data: on short records the normaliser is too nearly singular for float32.
"""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.numerics.jit import kernel

_SMALLEST_PIVOT = 1e-13  # of its diagonal entry, below which a pivot is rounding noise
_NO_NOISE = 1e-20  # keeps the path finite at a step with no noise


def self_normalised_paths(series: Floats) -> Floats:
    """C_k' V_k⁻¹ C_k / n at k = 1..n-1, from unit-variance series of shape (n, d, batch)."""
    count, dimension, batch = series.shape
    normalisers = np.zeros((count - 1, dimension * (dimension + 1) // 2, batch))
    _add_bridge_products(np.ascontiguousarray(series), normalisers, False)
    _add_bridge_products(np.ascontiguousarray(series), normalisers, True)
    cusums = np.ascontiguousarray(np.cumsum(series - series.mean(axis=0), axis=0))
    paths = np.zeros((count - 1, batch))
    _quadratic_forms(normalisers, cusums, paths)
    return np.asarray(count * paths)


@kernel
def _add_bridge_products(series: Floats, normalisers: Floats, backwards: bool) -> None:
    """Add Σ L_t L_t' of the rows on one side of each split, as packed lower triangles.

    A new row moves the mean by some step, and so each L_t by t steps. Updating in those terms
    avoids the cancellation that expanding the square would bring when the mean changes.
    """
    count, dimension, batch = series.shape
    mean, step = np.zeros((dimension, batch)), np.zeros((dimension, batch))
    moment = np.zeros((dimension, batch))  # Σ t L_t
    products = np.zeros(normalisers.shape[1:])
    for seen in range(count - 1):
        row = count - 1 - seen if backwards else seen
        split = row - 1 if backwards else row
        half = seen * (seen + 1.0) * (2 * seen + 1.0) / 12  # Σ t² / 2
        weight = 1 / (seen + 1)
        for i in range(dimension):
            for b in range(batch):
                step[i, b] = (series[row, i, b] - mean[i, b]) * weight
                mean[i, b] += step[i, b]
                moment[i, b] -= half * step[i, b]
            for j in range(i + 1):
                cell = i * (i + 1) // 2 + j
                for b in range(batch):
                    products[cell, b] -= moment[i, b] * step[j, b] + step[i, b] * moment[j, b]
                    normalisers[split, cell, b] += products[cell, b]
        for i in range(dimension):
            for b in range(batch):
                moment[i, b] -= half * step[i, b]


@kernel
def _quadratic_forms(matrices: Floats, vectors: Floats, forms: Floats) -> None:
    """v' M⁻¹ v for each packed matrix, by Gaussian elimination in place."""
    dimension, batch = vectors.shape[1:]
    floors, inverse, factor = np.empty((dimension, batch)), np.empty(batch), np.empty(batch)
    for k in range(len(matrices)):
        for i in range(dimension):
            for b in range(batch):
                floors[i, b] = _SMALLEST_PIVOT * matrices[k, i * (i + 3) // 2, b] + _NO_NOISE
        for pivot in range(dimension - 1, -1, -1):
            top = pivot * (pivot + 1) // 2
            for b in range(batch):
                inverse[b] = 1 / max(matrices[k, top + pivot, b], floors[pivot, b])
                forms[k, b] += vectors[k, pivot, b] ** 2 * inverse[b]
            for i in range(pivot):
                for b in range(batch):
                    factor[b] = matrices[k, top + i, b] * inverse[b]
                    vectors[k, i, b] -= factor[b] * vectors[k, pivot, b]
                for j in range(i + 1):
                    target, source = matrices[k, i * (i + 1) // 2 + j], matrices[k, top + j]
                    for b in range(batch):
                        target[b] -= factor[b] * source[b]
