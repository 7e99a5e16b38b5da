"""Columns that are fitted beside the steps, such as a trend, and what fitting them costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics import cusum

_COLLINEAR = 1e-9
_SHARED = 0.99  # of a column's variance: a variance inflation factor of 100


@dataclass(frozen=True, eq=False)
class Regressors:
    """Centred, orthonormal columns, one row a curve. With no columns they change nothing."""

    columns: Floats

    def __bool__(self) -> bool:
        return bool(self.columns.size)

    def __add__(self, other: "Regressors") -> "Regressors":
        """The span of both."""
        return regressors_of(self.columns, other.columns) if self and other else self or other

    @cached_property
    def sums(self) -> Floats:
        return cusum.partial_sums(self.columns)

    def removed(self, series: Floats, changes: Sequence[int] = ()) -> Floats:
        """The series less the terms, fitted jointly with these steps so that the steps stay."""
        if not self:
            return series
        free = cusum.residuals(self.columns, changes)
        return np.asarray(series - self.columns @ (_inverse(free.T @ free) @ (free.T @ series)))

    def residuals(self, series: Floats, changes: Sequence[int]) -> Floats:
        """What neither the terms nor the steps explain."""
        return cusum.residuals(self.removed(series, changes), changes)

    def beside(self, changes: Sequence[int]) -> Floats:
        """Orthonormal columns for what the terms hold and these steps do not."""
        return orthonormal(cusum.residuals(self.columns, changes)) if self else self.columns

    def yielding_to(self, other: "Regressors") -> "Regressors":
        """Without the directions that the other very nearly holds too, unless those are all.

        Least squares would give each of them a huge coefficient on both sides.
        """
        if not (self and other):
            return self
        overlaps = other.columns.T @ self.columns
        shares, directions = np.linalg.eigh(overlaps.T @ overlaps)
        is_own = shares < _SHARED
        return (
            self
            if is_own.all() or not is_own.any()
            else Regressors(self.columns @ directions[:, is_own])
        )

    def scales(
        self, changes: Sequence[int], start: int | Integers, split: Integers, end: int | Integers
    ) -> Floats:
        """A column of factors that bring contrasts of ``removed`` back to unit variance.

        The fit takes up part of a step that it does not know of, and adds its own error to one
        that it does. A contrast that the terms hold entirely gets zero.
        """
        if not self:
            return np.ones((len(split), 1))
        edges, means, inverse = self._beside_steps(changes)

        def free_sums(rows: int | Integers) -> Floats:
            segment = np.searchsorted(edges[1:-1], rows)
            since = np.asarray(rows - edges[segment])[..., None]
            return np.asarray(self.sums[rows] - self.sums[edges[segment]] - since * means[segment])

        whole = cusum.contrasts(self.sums, start, split, end)
        within = cusum.contrasts_of(free_sums, start, split, end)
        variances = 1 + np.sum(whole @ inverse * (whole - 2 * within), axis=1, keepdims=True)
        return np.where(variances > 1e-4, np.maximum(variances, 1e-4) ** -0.5, 0)

    def coefficients(self, products: Floats, sums: Floats, changes: Sequence[int]) -> Floats:
        """Those of ``removed``, from a series' products with the columns and its partial sums."""
        edges, means, inverse = self._beside_steps(changes)
        return np.asarray(inverse @ (products - means.T @ np.diff(sums[edges], axis=0)))

    def step_gains(self, series: Floats) -> Floats:
        """``cusum.step_gains``, for a step that is fitted jointly with the terms."""
        scales = self.scales((), 0, np.arange(1, len(series)), len(series))
        return cusum.step_gains(self.removed(series)) * scales**2

    def hold_step(self, split: int) -> bool:
        """Whether they leave nothing of a step there."""
        return bool(self) and not self.scales((), 0, np.array([split]), len(self.columns)).any()

    def _beside_steps(self, changes: Sequence[int]) -> tuple[Integers, Floats, Floats]:
        """The segments' edges, the columns' means in each, and the inverse Gram matrix of the rest.

        These take no pass over the rows, which many changes would each have to make.
        """
        edges = np.array([0, *changes, len(self.columns)])
        totals = np.diff(self.sums[edges], axis=0)
        means = totals / np.diff(edges)[:, None]
        return edges, means, _inverse(np.eye(means.shape[1]) - totals.T @ means)


NO_REGRESSORS = Regressors(np.empty((0, 0)))


def regressors_of(*blocks: Floats) -> Regressors:
    """The span of these columns, apart from a constant."""
    if not blocks:
        return NO_REGRESSORS
    columns = np.hstack(blocks)
    lengths = np.linalg.norm(columns, axis=0)
    return Regressors(orthonormal((columns - columns.mean(axis=0)) / np.where(lengths, lengths, 1)))


def orthonormal(columns: Floats) -> Floats:
    """A basis for columns that are at most of unit length."""
    vectors, singular, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, singular > _COLLINEAR])


def spline_columns(times: Floats, degrees_of_freedom: int) -> Floats:
    """So many columns that, with a constant, span a polynomial or a cubic spline in time.

    Truncated powers are accurate enough for a few dozen knots, and need no SciPy.
    """
    places = (2 * (times - times[0]) / (times[-1] - times[0]) - 1)[:, None]
    knots = np.quantile(places, np.linspace(0, 1, max(2, degrees_of_freedom - 1))[1:-1])
    outward = np.maximum((places - knots) * np.where(knots < 0, -1, 1), 0)
    return np.hstack([places ** np.arange(1, min(degrees_of_freedom, 3) + 1), outward**3])


def spline_penalty(size: int) -> float:
    """What a smooth path of so many columns must add to twice the log likelihood.

    This is the cheap rule, for series that are too many to give each the model's posterior.
    """
    return 3.0 * (size + 1)


def _inverse(gram: Floats) -> Floats:
    return np.asarray(np.linalg.inv(gram + _COLLINEAR * 1e-3 * np.eye(len(gram))))
