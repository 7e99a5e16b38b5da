"""The differences between segments in a few smooth functions, where the noise averages out."""

from collections.abc import Sequence

import numpy as np

from curvebreak.arrays import Floats, Integers, evenly_spaced, weighted
from curvebreak.curves import Curves
from curvebreak.estimates.bands import segment_levels
from curvebreak.numerics.bases import is_even

_HARMONICS, _DEGREE = 3, 6
_FEWEST_POINTS = 10
_PROBES = 48  # points that are enough to follow the width of so smooth a band


def smooth_differences(
    curves: Curves, values: Floats, changes: Sequence[int], rows: Integers, alpha: float
) -> tuple[Floats, Floats] | None:
    """For each change a curve and its band's half-width; None if there is nothing to smooth."""
    parts = [variable.columns for variable in curves.variables] or [slice(None)]
    if not curves.ordered or min(len(curves.grid[part]) for part in parts) < _FEWEST_POINTS:
        return None
    centres, margins = np.empty((2, len(changes), len(curves.grid)))
    for part in parts:
        grid = curves.grid[part]
        functions = np.linalg.qr(_functions(grid, curves.period is not None))[0]
        probes = evenly_spaced(len(grid), _PROBES)
        probed = weighted(values[:, part], functions) @ functions[probes].T
        levels = segment_levels(probed, changes, rows, alpha / len(parts))
        centres[:, part] = levels.differences @ np.linalg.pinv(functions[probes].T) @ functions.T
        margins[:, part] = [np.interp(grid, grid[probes], margin) for margin in levels.margins]
    return centres, margins


def _functions(grid: Floats, periodic: bool) -> Floats:
    """Waves where the curve ends as it begins; else polynomials, which follow a slope too."""
    if periodic and is_even(grid):
        angles = np.outer(np.arange(len(grid)) / len(grid), np.arange(1, _HARMONICS + 1))
        waves = np.exp(2j * np.pi * angles)
        return np.column_stack([np.ones(len(grid)), waves.real, waves.imag])
    places = 2 * (grid - grid[0]) / (grid[-1] - grid[0]) - 1
    return np.asarray(np.polynomial.legendre.legvander(places, _DEGREE), dtype=np.float64)
