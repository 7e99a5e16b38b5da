"""Arrays and other libraries' objects as Curves, taken as they are."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import foreign
from curvebreak.ingest.plain_series import cycle_advice
from curvebreak.ingest.suspicions import with_suspicions


def as_curves(data: Any) -> Curves:
    """Curves from anything that already holds one complete curve a row, or a plain series."""
    if isinstance(data, Curves):
        return data
    return with_suspicions(_converted(foreign.familiar(data)))


def _converted(data: Any) -> Curves:
    if isinstance(data, str | os.PathLike):
        raise CurvebreakError(f"{str(data)!r} is not data. Read a file with curvebreak.read first.")
    if foreign.is_frame(data) or foreign.is_series(data) or foreign.is_xarray(data):
        from curvebreak.ingest.labelled import complete_curves

        return complete_curves(data)
    if foreign.is_functional(data):
        values, grid, labels = foreign.functional_parts(data)
        return replace(Curves(values, grid, labels), name=getattr(data, "dataset_name", None))
    try:
        array = np.asanyarray(data)
    except ValueError:
        return Curves(data)  # which explains that the lengths differ
    if array.ndim != 1 or not array.size or np.ndim(array[0]):
        return Curves(array)
    series = Curves(array[:, None])
    advice = cycle_advice(series.values[:, 0])
    return replace(series, warnings=advice) if advice else series
