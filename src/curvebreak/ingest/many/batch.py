"""Series that are yet to become curves, and how each becomes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.foreign import familiar
from curvebreak.ingest.objects import as_curves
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
    """

    series: Mapping[Any, Any] | Iterable[Any]
    reading: Mapping[str, Any]
    ids: tuple[str, ...] = ()
    layout: Any = None


@dataclass(frozen=True)
class Unusable:
    """Stands for a series that could not even be fetched."""

    reason: str

    @classmethod
    def because(cls, error: Exception) -> "Unusable":
        ours = isinstance(error, CurvebreakError)
        return cls(str(error) if ours else f"{type(error).__name__}: {error}")


def series_curves(data: Any, reading: Mapping[str, Any]) -> Curves:
    """What ``detect`` could take is taken as it would; the rest goes through ``read``."""
    data = familiar(data)
    is_labelled_series = getattr(data, "ndim", 2) == 1 and not isinstance(data, np.ndarray)
    if reading or isinstance(data, Path | Table) or is_labelled_series:
        return read(data, **reading)
    return as_curves(data)


def without(reading: Mapping[str, Any], *used: str) -> dict[str, Any]:
    return {name: option for name, option in reading.items() if name not in used}
