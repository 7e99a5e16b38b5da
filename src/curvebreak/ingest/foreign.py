"""Recognise other libraries' objects by their attributes, so that none is imported to ask."""

from typing import Any

import numpy as np

from curvebreak.errors import CurvebreakError

_FEWEST_POINTS = 101  # at which a basis expansion is evaluated


def familiar(data: Any) -> Any:
    """Other libraries' tables as pandas', and masked rows as one masked array."""
    marks = ("__arrow_c_stream__", "__arrow_c_array__", "collect_schema")
    if hasattr(data, "iloc") or is_xarray(data):
        return data
    if any(hasattr(type(data), mark) for mark in marks):
        from curvebreak.ingest.formats.arrow import as_pandas

        return as_pandas(data)
    if isinstance(data, list | tuple) and any(map(_holds_mask, data)):
        rows = [np.ma.stack(row) if isinstance(row, list | tuple) else row for row in data]
        if len({np.shape(row) for row in rows}) == 1:
            return np.ma.stack(rows)
    return data


def _holds_mask(row: Any) -> bool:
    if isinstance(row, list | tuple):
        return any(cell is np.ma.masked for cell in row)
    return isinstance(row, np.ma.MaskedArray)


def is_series(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 1


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc") and not is_series(data)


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
