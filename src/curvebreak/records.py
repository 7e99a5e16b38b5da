"""Values that results hold: frozen in memory, and plain in JSON."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak._stored import stable
from curvebreak._version import __version__
from curvebreak.arrays import read_only
from curvebreak.curves import Curves, label_text

FORMAT = 1  # of every to_dict(); fields may be added, but none is removed or changes meaning


@stable
class Record(Mapping[str, Any]):
    """A mapping that cannot be changed, at any depth, and that pickles."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = {name: _frozen(value) for name, value in entries.items()}

    def __getitem__(self, name: str) -> Any:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)


def document(kind: str, **fields: Any) -> dict[str, Any]:
    """The JSON form of a result."""
    return dict(plain({"format": FORMAT, "kind": kind, "version": __version__, **fields}))


def data_summary(curves: Curves) -> dict[str, Any]:
    return {
        "n_curves": len(curves),
        "n_points": len(curves.grid),
        "first": curves.labels[0],
        "last": curves.labels[-1],
        "grid": curves.grid,
        "name": curves.name,
        "unit": curves.unit,
        "period": curves.period,
        "notes": curves.notes,
        "n_filled": curves.values.size - np.count_nonzero(curves.observed)
        if curves.has_holes
        else 0,
        "transform": curves.transform,
        "ordered": curves.ordered,
        "variables": curves.variables,
    }


def plain(value: Any) -> Any:
    """Only the types of strict JSON: NaN and infinity become None, and dates become text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(name): plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return label_text(value)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return read_only(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return Record(value)
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    return value
