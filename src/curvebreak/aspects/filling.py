"""Filled values vary less than measured ones, which must not pass for a change."""

from collections.abc import Iterator

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.numerics import cusum
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors, regressors_of

_NEGLIGIBLE = 0.02  # of a curve
_LEAST_KEPT = 0.6  # of the evidence for a step


def filling_regressors(curves: Curves, beside: Regressors = NO_REGRESSORS) -> Regressors:
    """Columns for how much of each curve was filled, and in how many pieces."""
    if not curves.has_holes:
        return beside
    filled = ~curves.observed
    share, pieces = filled.mean(axis=1), np.diff(filled, axis=1, prepend=False).mean(axis=1)
    columns: Floats = np.column_stack([share, share**2, pieces]) * (share > _NEGLIGIBLE)[:, None]
    columns = columns[:, : len(curves) // 10]
    return regressors_of(columns, *[beside.columns] * bool(beside))


def filling_warnings(curves: Curves) -> Iterator[str]:
    if not (terms := filling_regressors(curves)):
        return
    taken = cusum.step_gains(terms.columns).sum(axis=1)
    if 1 - taken[cusum.trimmed_splits(len(curves), 0.1) - 1].max() < _LEAST_KEPT:
        yield (
            "Filled values vary less than measured ones, and the test allows for that. But their "
            "share changes over the record, so a true change that came with it can go unseen."
        )
