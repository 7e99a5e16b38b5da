"""The covariance: the modes in which the curves vary, and how much they vary in each."""

from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.aspects import variance
from curvebreak.aspects.deviations import Centred, centre, centred, principal_axes, usual
from curvebreak.aspects.protocol import Aspect, Given, Watched
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part

_RIDGE = 0.02  # a mode with less than this share of the variance counts for little
_EMPHASIS = 0.15  # favours the leading modes; the method's small ridges still see the others
_TOLD = 3  # modes in a description


def transform(scores: Floats, given: Given) -> tuple[Floats, Centred]:
    """Products of the leading modes' deviations, and the sum of squares of the others."""
    known = centre(scores, given)
    if not known.deviations.any():
        return known.deviations, known
    shares, axes = principal_axes(known.deviations)
    modes = known.deviations @ axes / np.sqrt(shares + _RIDGE)
    squares = (modes**2).sum(axis=1, keepdims=True)
    # A long curve keeps its direction, and its squared length grows only as a logarithm.
    lengths = squares / (2 * usual(squares)) + 1e-300
    modes *= np.sqrt(np.log1p(lengths) / lengths / usual(squares))
    modes *= (shares + _RIDGE) ** _EMPHASIS
    leading = min(len(shares), 3 if len(scores) < 60 else 5)
    first, second = np.triu_indices(leading)
    series = modes[:, first] * modes[:, second] * np.where(first == second, 1, np.sqrt(2))
    if (others := modes[:, leading:]).size:
        series = np.column_stack([series, (others**2).sum(axis=1) / np.sqrt(others.shape[1])])
    return series - series.mean(axis=0), known


def summary(record: Watched) -> Floats:
    """The series along its largest step, in its own deviations."""
    series, count = record.series, len(record.series)
    steps = cusum.contrasts(cusum.partial_sums(series), 0, np.arange(1, count), count)
    along = series @ steps[(steps**2).sum(axis=1).argmax()]
    return np.asarray(along / (along.std() or 1))


def describe(record: Watched, rows: tuple[int, int, int]) -> dict[str, Any]:
    known, (start, index, end) = centred(record), rows
    sides = [
        np.setdiff1d(np.arange(*span), known.outliers) for span in ((start, index), (index, end))
    ]
    if not all(known.deviations[side].any() for side in sides):
        return {}
    covariances = [known.deviations[side].T @ known.deviations[side] / len(side) for side in sides]
    (before, first), (after, second) = map(positive_part, covariances)
    first, second = first[:, :_TOLD].T, second[:, :_TOLD].T
    first = first * np.where(first.sum(axis=1, keepdims=True) < 0, -1, 1)
    cosines = (first * second).sum(axis=1)
    second = second * np.where(cosines < 0, -1, 1)[:, None]
    eigenvalues = np.array([before, after])
    details = {
        "eigenvalues": eigenvalues[:, :_TOLD],
        "shares": (eigenvalues / eigenvalues.sum(axis=1, keepdims=True))[:, :_TOLD],
        "modes": record.projection.curves(np.array([first, second])),
        "angles": np.degrees(np.arccos(np.minimum(np.abs(cosines), 1))),
    }
    fields = variance.describe(record, rows)
    return fields | {"details": fields.get("details", {}) | details}


ASPECT = Aspect(
    name="covariance",
    subject="the covariance",
    transform=transform,
    summary=summary,
    summary_name="Covariance, along its change",
    summary_has_unit=False,
    describe=describe,
    warnings=variance.ASPECT.warnings,
    shortest=20,
)
