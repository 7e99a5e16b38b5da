"""Put curves on a common, evenly spaced grid by linear interpolation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import Notes

Samples = tuple[Floats, Floats]  # one curve's increasing positions, and its values there


def on_common_grid(curves: Sequence[Samples], points: int, notes: Notes) -> tuple[Floats, Floats]:
    """The grid and the values, over the range that all curves cover: none is extrapolated."""
    limits.require_cells(len(curves) * points, "The common grid", "Give fewer --points.")
    sampled = [positions for positions, _ in curves if len(positions) > 1]
    low = max((positions[0] for positions in sampled), default=0)
    high = min((positions[-1] for positions in sampled), default=0)
    if low >= high:
        raise CurvebreakError(
            f"The curves share no range of positions: one starts at {low:g} and another ends at "
            f"{high:g}. Remove the short curves, or name another column with --position."
        )
    grid = np.linspace(low, high, points)
    notes.add(
        f"Interpolated each curve onto {points:,} points from {low:g} to {high:g}, the range that "
        "all of them cover."
    )
    rows = [np.interp(grid, *curve) if len(curve[0]) > 1 else grid * np.nan for curve in curves]
    return grid, np.array(rows)


def resampled(draft: Draft, points: int, notes: Notes) -> Draft:
    if np.array_equal(draft.grid, np.linspace(draft.grid[0], draft.grid[-1], points)):
        return draft
    grid, values = on_common_grid([(draft.grid, row) for row in draft.values], points, notes)
    observed = draft.observed
    if observed is not None:  # a new point is measured if the nearest old one was
        observed = observed[:, np.searchsorted((draft.grid[1:] + draft.grid[:-1]) / 2, grid)]
    return replace(draft, values=values, grid=grid, grid_labels=None, observed=observed)
