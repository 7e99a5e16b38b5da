"""Arrays and other libraries' objects as Curves, taken as they are."""

import os
from dataclasses import replace
from typing import Any

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.foreign import functional_parts, is_frame, is_functional, is_xarray
from curvebreak.ingest.suspicions import with_suspicions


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
