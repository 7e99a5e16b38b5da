"""Series that are yet to become curves, and how each becomes them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.foreign import familiar, is_frame
from curvebreak.ingest.formats.frames import table_of
from curvebreak.ingest.loading import load
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.objects import as_curves
from curvebreak.ingest.options import Options
from curvebreak.ingest.reading import read
from curvebreak.ingest.table import Table


@dataclass(frozen=True, eq=False)
class Batch:
    """The input, taken apart.

    Attributes:
        series: A mapping by name, or an iterable of (name, series) pairs.
        reading: The options that are left for ``series_curves``.
        ids: What each part of a name is, such as "lat" and "lon".
        layout: For a grid, a DataArray with its shape and coordinates, in the series' order.
        cells: For a grid, from another variable or its name to its series, by the same names.
    """

    series: Mapping[Any, Any] | Iterable[Any]
    reading: Mapping[str, Any]
    ids: tuple[str, ...] = ()
    layout: Any = None
    cells: Callable[[Any], Mapping[Any, Any]] | None = None


@dataclass(frozen=True)
class Unusable:
    """Stands for a series that could not even be fetched."""

    reason: str

    @classmethod
    def because(cls, error: Exception) -> "Unusable":
        ours = isinstance(error, CurvebreakError)
        return cls(str(error) if ours else f"{type(error).__name__}: {error}")


def needs_reading(data: Any, reading: Mapping[str, Any]) -> bool:
    """What ``detect`` could take is taken as it would; the rest goes through ``read``."""
    is_labelled_series = getattr(data, "ndim", 2) == 1 and not isinstance(data, np.ndarray)
    return bool(reading) or isinstance(data, Path | Table) or is_labelled_series


def series_curves(
    data: Any, reading: Mapping[str, Any], beside: Sequence[str] = (), **if_read: Any
) -> Curves:
    """``beside`` names columns that are no part of the curves."""
    data = familiar(data)
    if beside and isinstance(data, Path) and "value" not in reading:
        data = load(data, Options(**reading), Notes())
    if beside and is_frame(data):
        data = table_of(data)
    if beside and isinstance(data, Table):
        data = data.without(data.find(name, "--covariates") for name in beside)
    return read(data, **{**reading, **if_read}) if needs_reading(data, reading) else as_curves(data)


def column_curves(data: Any, name: str, reading: Mapping[str, Any], curves: Curves) -> Curves:
    """Another column of a series' table, cut as its ``curves`` are."""
    if not (isinstance(data, Path | Table) or is_frame(data) or hasattr(data, "data_vars")):
        raise CurvebreakError(f"The series has no columns, so {name!r} names none. Give its data.")
    options = {"period": curves.period, **without(reading, "log", "points", "adjust")}
    options["value"] = name
    return replace(read(data, **options), name=name)


def without(reading: Mapping[str, Any], *used: str) -> dict[str, Any]:
    return {name: option for name, option in reading.items() if name not in used}
