"""Arrays and other libraries' objects as Curves, taken as they are.

Objects are recognised by their attributes, so that no library is imported to ask about it.
"""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.suspicions import with_suspicions

_FEWEST_POINTS = 101  # at which a basis expansion is evaluated


def as_curves(data: Any) -> Curves:
    """Curves from anything that already holds one complete curve a row."""
    if isinstance(data, Curves):
        return data
    return with_suspicions(_converted(data))


def _converted(data: Any) -> Curves:
    if isinstance(data, str | os.PathLike):
        raise CurvebreakError(f"{str(data)!r} is not data. Read a file with curvebreak.read first.")
    if is_frame(data) or is_xarray(data):
        from curvebreak.ingest.labelled import complete_curves

        return complete_curves(data)
    if is_functional(data):
        values, grid, labels = functional_parts(data)
        return replace(Curves(values, grid, labels), name=getattr(data, "dataset_name", None))
    return Curves(data)


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def is_xarray(data: Any) -> bool:
    return hasattr(data, "dims") and hasattr(data, "coords")


def is_functional(data: Any) -> bool:
    """Whether this is one of scikit-fda's grid, basis or irregular objects."""
    pairs = (("data_matrix", "grid_points"), ("coefficients", "basis"), ("points", "to_grid"))
    return any(hasattr(data, one) and hasattr(data, other) for one, other in pairs)


def functional_parts(data: Any) -> tuple[Any, Any, Any]:
    """The values, the grid, and the labels or None."""
    if hasattr(data, "points"):
        data = data.to_grid()  # with NaN where a curve has no sample
    if hasattr(data, "data_matrix"):
        grids, values = data.grid_points, np.asarray(data.data_matrix)
    else:
        count = max(_FEWEST_POINTS, 4 * np.shape(data.coefficients)[1] + 1)
        grids = [np.linspace(low, high, count) for low, high in data.basis.domain_range]
        values = np.asarray(data(grids[0])) if len(grids) == 1 else np.empty(0)
    if len(grids) != 1 or values.shape[2:] not in ((), (1,)):
        raise CurvebreakError(
            "The functions have several arguments or several components. Pass one curve for each "
            "sample, such as data.coordinates[0]."
        )
    names = getattr(data, "sample_names", None)
    has_names = names is not None and all(name is not None for name in names)
    return values.reshape(values.shape[:2]), np.asarray(grids[0]), names if has_names else None
