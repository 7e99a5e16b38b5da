"""How changes, and the curves themselves, look in the basis."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.analysis.results.diagnosis import Decomposition
from curvebreak.arrays import chunks, read_only
from curvebreak.curves import Curves, label_text
from curvebreak.numerics.bases import BSpline, Cosine, Fourier, Projection


def term_names(curves: Curves, projection: Projection) -> tuple[str, ...]:
    match projection.basis:
        case Fourier(size):
            waves = (f"{'sin' if j % 2 else 'cos'} {(j + 1) // 2}" for j in range(1, size))
            return ("constant", *waves)
        case Cosine(size):
            return ("constant", *(f"cosine {j}" for j in range(1, size)))
        case BSpline(size):
            return tuple(f"spline {j + 1}" for j in range(size))
        case _:
            return tuple(map(label_text, curves.grid_labels or curves.grid.tolist()))


def decompose(
    curves: Curves, projection: Projection, edges: Sequence[int]
) -> Iterator[Decomposition]:
    first = curves.values[0].astype(np.float64)  # taken off, so that offsets stay out of the sums
    means = [
        (curves.values[start:end] - first).mean(axis=0) for start, end in itertools.pairwise(edges)
    ]
    for index, before, after in zip(edges[1:], means, means[1:], strict=False):
        coefficients = projection.coefficients(after - before)
        whole = float((after - before) ** 2 @ projection.weights)
        held = float(projection.curves(coefficients) ** 2 @ projection.weights)
        energy = np.sum(coefficients**2) if held > 1e-24 * whole else np.inf
        yield Decomposition(
            index=index,
            last_before=curves.labels[index - 1],
            first_after=curves.labels[index],
            before=read_only(projection.coefficients(first + before)),
            after=read_only(projection.coefficients(first + after)),
            coefficients=read_only(coefficients),
            energy_shares=read_only(coefficients**2 / energy),
            captured=min(1.0, held / whole) if whole else 1.0,
        )


def reconstruction_error(curves: Curves, projection: Projection) -> float:
    values, weights = curves.values, projection.weights
    blocks = list(chunks(*values.shape))
    origin = np.float64(values[0, 0])  # every basis holds a constant exactly
    grand = sum(np.sum((values[rows] - origin) @ weights) for rows in blocks) / len(values)
    missed = spread = 0.0
    for rows in blocks:
        block = values[rows] - origin - grand
        fitted = projection.curves(projection.coefficients(block))
        missed += float(np.sum((block - fitted) ** 2 @ weights))
        spread += float(np.sum(block**2 @ weights))
    return math.sqrt(missed / spread) if spread else 0.0
