"""Warnings for an array that is taken as it is, although reading a file would have mended it."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.curves import Curves
from curvebreak.ingest import codes

_LARGE = 1 << 24  # cells, past which the array may lie on disk and a further pass is dear


def with_suspicions(curves: Curves) -> Curves:
    values, warnings = curves.values, []
    if values.shape[1] > 1 and are_years(values[:, 0]):
        warnings.append(
            "The first column looks like years, but was taken as a point of each curve. "
            "curvebreak.read takes it as the labels."
        )
    if values.size <= _LARGE:
        warnings += [
            f"The value {code:.7g} is a common code for missing data and lies far from the rest, "
            "but was taken as data. curvebreak.read treats it as missing."
            for code in codes.extreme_codes(values)
        ]
    return replace(curves, warnings=(*curves.warnings, *warnings)) if warnings else curves


def are_years(column: NDArray[Any]) -> bool:
    """Whether the numbers are five or more years in a row."""
    starts_well = len(column) >= 5 and 1500 <= column[0] <= 2100 and column[0] % 1 == 0
    return bool(starts_well and (np.diff(column) == 1).all())
