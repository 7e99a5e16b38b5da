"""Curves of a few measurements, each at a position of its own, as a grid with holes."""

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.notes import Notes, counted

_ENOUGH = 20  # measurements at a position, from which its mean can be told
_USUAL_POINTS = 12
_KNOTS_A_POINT, _MOST_KNOTS = 4, 200


def is_sparse(values: int, curves: int, positions: int) -> bool:
    """Whether the positions as written are each shared by too few curves to serve as a grid."""
    return positions > 2 and values / positions < min(curves / 2, max(_ENOUGH, curves / 10))


def on_grid(
    rows: Integers, positions: Floats, values: Floats, count: int, points: int | None, notes: Notes
) -> tuple[Floats, Floats]:
    """A grid, and ``count`` rows on it, with NaN wherever a curve was not measured.

    A measurement moves to the nearest grid point along the mean curve. Moved flat, it would rise
    or fall with where it was taken, and positions that drift would pass for a change.
    """
    known = ~np.isnan(values)
    rows, positions, values = rows[known], positions[known], values[known]
    if len(np.unique(positions)) < 2:
        raise CurvebreakError(
            "Fewer than two positions have a value. Check the columns of --position and --value."
        )
    usual = max(_USUAL_POINTS, len(values) // count)
    grid = _grid(positions, points or max(2, min(usual, len(values) // _ENOUGH)), bool(points))
    limits.require_cells(count * len(grid), "The common grid", "Give fewer --points.")
    nearest = _nearest(grid, positions)
    knots = min(_KNOTS_A_POINT * max(len(grid), _USUAL_POINTS), _MOST_KNOTS, len(values) // 5)
    mean = _mean_curve(positions, values, np.append(grid, positions), knots)
    moved = values - mean[len(grid) :] + mean[nearest]
    if values.min() >= 0:
        moved = np.where(moved > 0, moved, values)  # an amount stays an amount
    cells, size = rows * len(grid) + nearest, count * len(grid)
    counts = np.bincount(cells, minlength=size)
    matrix = np.bincount(cells, moved, size) / np.where(counts, counts, np.nan)
    notes.add(
        f"The curves are measured at differing positions. Moved {counted(len(values), 'value')} "
        f"along the mean curve to the nearest of {len(grid):,} points from {grid[0]:g} to "
        f"{grid[-1]:g} (--points), and averaged those of a curve that met."
    )
    return grid, matrix.reshape(count, len(grid))


def _grid(positions: Floats, points: int, must_be_even: bool) -> Floats:
    """Even, unless that leaves a point with hardly any measurements."""
    even = np.linspace(positions.min(), positions.max(), points)
    fewest = np.bincount(_nearest(even, positions), minlength=points).min()
    if must_be_even or fewest >= min(_ENOUGH / 4, len(positions) / points / 4):
        return even
    return np.unique(np.quantile(positions, (np.arange(points) + 0.5) / points, method="nearest"))


def _nearest(grid: Floats, positions: Floats) -> Integers:
    return np.searchsorted((grid[1:] + grid[:-1]) / 2, positions)


def _mean_curve(positions: Floats, values: Floats, at: Floats, knots: int) -> Floats:
    """A penalised cubic spline, rougher than cross-validation asks, since bias is the risk."""
    from scipy.interpolate import BSpline

    breaks = np.unique(np.quantile(positions, np.linspace(0, 1, max(2, knots))))
    padded = np.pad(breaks, 3, mode="edge")
    design, centred = BSpline.design_matrix(positions, padded, 3), values - values.mean()
    gram, products = (design.T @ design).toarray(), design.T @ centred
    # Second differences that leave a straight line free, however the knots are spaced.
    spans = (padded[4:-1] - padded[1:-4])[:, None]
    bends = np.diff(np.diff(np.eye(len(gram)), axis=0) / spans, axis=0) * (spans[1:] + spans[:-1])

    def fit(penalty: float) -> tuple[Floats, float]:
        inverse = np.linalg.pinv(gram + penalty * bends.T @ bends, hermitian=True)
        coefficients, spare = inverse @ products, len(values) - np.vdot(inverse, gram)
        return coefficients, np.sum((centred - design @ coefficients) ** 2) / max(spare, 1e-3) ** 2

    best = min(np.geomspace(1e-4, 1e4, 17), key=lambda penalty: fit(penalty)[1])
    return np.asarray(BSpline(padded, fit(best / 10)[0], 3)(at))
