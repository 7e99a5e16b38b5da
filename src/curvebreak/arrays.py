"""Array types, and helpers that keep arrays unchanged and memory bounded."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]

_Array = TypeVar("_Array", bound=NDArray[Any])
_CELLS_AT_ONCE = 1 << 21


def read_only(array: _Array) -> _Array:
    """A view that cannot be written through; the array itself keeps its flags."""
    view = array.view()
    view.flags.writeable = False
    return view


def chunks(count: int, cells_each: int) -> Iterator[slice]:
    """Cut rows (or columns) into runs of about 16 MB, so that no step copies a whole input."""
    step = max(1, _CELLS_AT_ONCE // max(1, cells_each))
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))


def evenly_spaced(count: int, most: int) -> Integers:
    """At most so many indices below the count, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.int64))


def runs_of(indices: Integers, reach: int = 1) -> list[Integers]:
    """Rising indices, cut wherever the next is farther away than the reach."""
    return np.split(indices, np.flatnonzero(np.diff(indices) > reach) + 1)


def runs_one_way(values: Floats) -> bool:
    """Whether the values only rise, or only fall."""
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def weighted(values: NDArray[np.floating[Any]], weights: Floats) -> Floats:
    """``values @ weights``, a few rows at a time."""
    return np.concatenate([values[rows].dot(weights) for rows in chunks(*values.shape)])
