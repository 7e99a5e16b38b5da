"""Orthonormal bases, and the scores of curves in them."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from curvebreak._stored import stable
from curvebreak.arrays import Floats, chunks
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, one_of, whole_number

AUTOMATIC_SIZE = 21
_WORST_CONDITION = 1e6
_MOST_UNORDERED = 64  # columns that serve as scores; of more, so many principal axes do


@stable
@dataclass(frozen=True)
class Fourier:
    """1, √2 sin 2πt, √2 cos 2πt, √2 sin 4πt, ...: for curves that end where they begin.

    Attributes:
        size: How many functions (p in the paper).
        rule: "periodic" takes the last point to lie one step before the first, as December
            does before January. "trapezoid" takes the first and last to be the period's ends.
    """

    size: int
    rule: Literal["periodic", "trapezoid"] = "periodic"

    def __post_init__(self) -> None:
        whole_number("The basis size", self.size, 1)
        one_of("rule", self.rule, ("periodic", "trapezoid"))


@stable
@dataclass(frozen=True)
class Cosine:
    """1, √2 cos πt, √2 cos 2πt, ...: for curves that are not periodic."""

    size: int

    def __post_init__(self) -> None:
        whole_number("The basis size", self.size, 1)


@stable
@dataclass(frozen=True)
class BSpline:
    """Orthonormalised B-splines with knots at the grid's quantiles: for local features."""

    size: int
    degree: int = 3

    def __post_init__(self) -> None:
        whole_number("The basis size", self.size, whole_number("degree", self.degree, 0) + 1)


Basis: TypeAlias = Fourier | Cosine | BSpline
BasisOption: TypeAlias = Basis | Literal["none"] | None


@dataclass(frozen=True, eq=False)
class Projection:
    """A basis laid on a grid.

    Attributes:
        basis: The basis; None when the columns themselves are the scores.
        weights: Quadrature weights, which sum to one.
        functions: Shape (N, p), orthonormal under the weights; None with no basis.
    """

    basis: Basis | None
    weights: Floats
    functions: Floats | None

    def coefficients(self, curves: Floats) -> Floats:
        return curves if self.functions is None else (curves * self.weights) @ self.functions

    def curves(self, coefficients: Floats) -> Floats:
        return coefficients if self.functions is None else coefficients @ self.functions.T


def projection_for(curves: Curves, basis: BasisOption) -> Projection:
    """As ``project_on``, but never smoothing across variables, or columns that have no order."""
    if basis is None and not curves.ordered:
        return _unordered(curves)
    if not curves.variables:
        return project_on(curves.grid, basis)
    parts = [project_on(curves.grid[each.columns], basis) for each in curves.variables]
    weights = np.concatenate([part.weights for part in parts]) / len(parts)
    blocks = [part.functions for part in parts if part.functions is not None]
    if not blocks:
        return Projection(None, weights, None)
    functions, first = np.zeros((len(weights), sum(block.shape[1] for block in blocks))), 0
    for each, block in zip(curves.variables, blocks, strict=True):
        functions[each.columns, first : first + block.shape[1]] = block * np.sqrt(len(parts))
        first += block.shape[1]
    return Projection(parts[0].basis, weights, functions)


def project_on(grid: Floats, basis: BasisOption) -> Projection:
    """Lay a basis on the grid, choosing one if need be, or say why it does not fit."""
    if isinstance(basis, str) and basis == "none":
        return Projection(None, np.full(len(grid), 1 / len(grid)), None)
    if basis is None:
        return _automatic(grid)
    if not isinstance(basis, Basis):
        raise CurvebreakError(
            f"basis is {basis!r}. Give Fourier(size), Cosine(size), BSpline(size), "
            '"none" to use the columns as they are, or None to have one chosen.'
        )
    largest = largest_size(basis, len(grid))
    if basis.size > largest:
        raise CurvebreakError(
            f"A {type(basis).__name__} basis of size {basis.size} is too large for a grid of "
            f"{len(grid)} points, where its functions cannot be told apart (they alias). "
            f"Use a size of at most {largest}."
        )
    if (projection := _orthonormal(grid, basis)) is None:
        raise CurvebreakError(
            f"A {type(basis).__name__} basis of size {basis.size} is too large for this uneven "
            "grid, whose gaps hide some of its functions. Use a smaller size, or a B-spline basis."
        )
    return projection


def largest_size(basis: Basis, points: int) -> int:
    if not isinstance(basis, Fourier):
        return points
    distinct = max(1, points - (basis.rule == "trapezoid"))
    return distinct - 1 + distinct % 2


def is_even(grid: Floats) -> bool:
    """Whether the spacing is constant, up to the rounding of printed positions."""
    straight = np.linspace(grid[0], grid[-1], len(grid))
    return bool(np.abs(grid - straight).max() <= 0.01 * (grid[-1] - grid[0]) / len(grid))


def scores(values: NDArray[np.floating[Any]], projection: Projection) -> Floats:
    """Centred scores, one row a curve. They are exactly zero if only rounding varies."""
    # Taking the first curve off before any arithmetic keeps large offsets out of the sums.
    first = values[0].astype(np.float64)
    parts, largest = [], 0.0
    for rows in chunks(*values.shape):
        departures = values[rows] - first
        largest = np.maximum(largest, np.abs(departures).max())
        parts.append(projection.coefficients(departures))
    result: Floats = np.concatenate(parts)
    identical = largest <= 64 * np.finfo(np.float64).eps * np.abs(first).max()
    if not identical and not 1e-60 < largest < 1e60:
        raise CurvebreakError(
            f"The curves differ by about {largest:.0e}, and such numbers cannot be squared "
            "safely. Change their unit, so that the differences lie between 1e-60 and 1e60."
        )
    if identical or np.abs(result).max() <= 1e-13 * largest:
        return np.zeros_like(result)
    result -= result.mean(axis=0)
    return result


def _unordered(curves: Curves) -> Projection:
    count, width = curves.values.shape
    plain = project_on(curves.grid, "none")
    if width <= _MOST_UNORDERED:
        return plain
    # The axes ignore the order of the curves, so they favour no date.
    sample = curves.values[:: -(-count // 1000)].astype(np.float64)
    axes = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False)[2][:_MOST_UNORDERED]
    return Projection(None, plain.weights, axes.T * np.sqrt(width))


def _automatic(grid: Floats) -> Projection:
    size = min(len(grid), AUTOMATIC_SIZE)
    # Fourier drops one direction of an even count of points: too much of a very short curve.
    if is_even(grid) and (size % 2 or size >= 12):
        return project_on(grid, Fourier(size - 1 + size % 2))
    fitting = (_orthonormal(grid, Cosine(smaller)) for smaller in range(size, 0, -1))
    return next(projection for projection in fitting if projection is not None)


def _orthonormal(grid: Floats, basis: Basis) -> Projection | None:
    positions, weights = _quadrature(grid, basis)
    functions = _evaluate(basis, positions)
    eigenvalues, vectors = np.linalg.eigh(functions.T @ (functions * weights[:, None]))
    if eigenvalues[0] * _WORST_CONDITION < eigenvalues[-1]:
        return None
    # The symmetric square root leaves functions that are already orthonormal as they are.
    return Projection(basis, weights, functions @ ((vectors / np.sqrt(eigenvalues)) @ vectors.T))


def _quadrature(grid: Floats, basis: Basis) -> tuple[Floats, Floats]:
    """Positions in [0, 1], and the width of the cell around each."""
    if len(grid) == 1:
        return np.zeros(1), np.ones(1)
    offsets = np.arange(len(grid), dtype=np.float64) if is_even(grid) else grid - grid[0]
    steps = np.diff(offsets)
    if not isinstance(basis, Fourier):
        before, after, start = steps[0], steps[-1], steps[0] / 2
    elif basis.rule == "periodic":
        before = after = (steps[0] + steps[-1]) / 2
        start = 0.0
    else:
        before = after = start = 0.0
    widths = (np.append(before, steps) + np.append(steps, after)) / 2
    return (offsets + start) / widths.sum(), widths / widths.sum()


def _evaluate(basis: Basis, positions: Floats) -> Floats:
    if isinstance(basis, BSpline):
        from scipy import interpolate

        inner = np.quantile(positions, np.linspace(0, 1, basis.size - basis.degree + 1)[1:-1])
        knots = np.concatenate([np.zeros(basis.degree + 1), inner, np.ones(basis.degree + 1)])
        splines = interpolate.BSpline(knots, np.eye(basis.size), basis.degree)(positions)
        return np.asarray(splines, dtype=np.float64)
    order = np.arange(basis.size)
    if isinstance(basis, Cosine):
        waves = np.cos(np.pi * np.outer(positions, order))
    else:
        angles = 2 * np.pi * np.outer(positions, (order + 1) // 2)
        waves = np.where(order % 2, np.sin(angles), np.cos(angles))
    return np.where(order == 0, 1.0, np.sqrt(2) * waves)
