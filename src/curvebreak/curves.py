"""The one data type: curves in time order on a common grid."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvebreak._stored import stable
from curvebreak._times import TimeAxis, axis_of
from curvebreak.arrays import Floats, Integers, Mask, chunks, read_only
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.originals import Original

PERIODS = ("year", "week", "day")
TRANSFORMS = ("log", "log1p")
FEWEST_CURVES = 10  # that a test needs
_LARGEST_COPY = 1 << 27  # bytes


@stable
@dataclass(frozen=True)
class Variable:
    """One of several variables that lie side by side in the columns start..stop-1.

    Attributes:
        offset: What was added to its own positions, to keep the whole grid increasing.
        transform: As for ``Curves``.
    """

    name: str
    unit: str | None
    start: int
    stop: int
    offset: float = 0.0
    transform: str | None = None

    @property
    def columns(self) -> slice:
        return slice(self.start, self.stop)


class _AllObserved:
    """Answers for curves that store no mask: those without holes, and those in old pickles."""

    def __get__(self, curves: "Curves | None", owner: type) -> Any:
        return None if curves is None else np.broadcast_to(True, curves.values.shape)


@stable
@dataclass(frozen=True, eq=False, init=False, repr=False)
class Curves:
    """Curves in time order, one a row.

    Attributes:
        values: Finite numbers of shape (n, N), read-only. Memory-mapped arrays and arrays
            over 128 MB are viewed; smaller ones are copied. A plain series of n numbers
            becomes n curves of one point.
        grid: The N increasing positions within a curve; 1..N by default.
        labels: What each curve is called, such as its year; 1..n by default.
        notes: What was done to get these curves, in sentences.
        warnings: Doubts about the data, which every result repeats.
        name: What the values measure.
        unit: The unit of the values.
        period: "year", "week" or "day" if a curve spans one.
        grid_name: What the grid measures, such as "month" or "wavelength".
        grid_labels: A name for each position, such as "Oct", where a number would mislead.
        slots: Each curve's place in the unbroken sequence. A jump of more than one marks
            curves that are missing; 0..n-1 by default.
        observed: Shape (n, N), read-only: True where a value was measured, False where filled.
        variables: The variables that are tested jointly; empty if there is only one.
        ordered: False if the columns have no order, as with places or sensors.
        adjusted: The calendar effects that were taken out, such as "weekday".
        transform: "log" or "log1p" if the values are log(x) or log(1 + x) of what was measured.
            Where there are several variables, it is that of the first.
    """

    values: NDArray[Any]  # float64, unless it is too large to copy
    grid: Floats
    labels: tuple[Any, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    name: str | None
    unit: str | None
    period: str | None
    grid_name: str | None
    grid_labels: tuple[str, ...] | None
    slots: Integers
    observed: Mask = _AllObserved()  # type: ignore[assignment]
    variables: tuple[Variable, ...] = ()
    ordered: bool = True
    adjusted: tuple[str, ...] = ()
    transform: str | None = None
    _original: Original | None = None

    def __init__(
        self,
        values: ArrayLike,
        grid: ArrayLike | None = None,
        labels: Iterable[Any] | None = None,
        *,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        name: str | None = None,
        unit: str | None = None,
        period: str | None = None,
        grid_name: str | None = None,
        grid_labels: Iterable[str] | None = None,
        slots: ArrayLike | None = None,
        observed: ArrayLike | None = None,
        variables: Iterable[Variable] = (),
        ordered: bool = True,
        adjusted: Iterable[str] = (),
        transform: str | None = None,
        _original: Original | None = None,
    ) -> None:
        matrix = _matrix(values)
        count, width = matrix.shape
        vars(self).update(
            values=read_only(matrix),
            grid=_increasing("grid", grid, np.arange(1.0, width + 1), "column"),
            labels=tuple(range(1, count + 1))
            if labels is None
            else _names("labels", labels, count),
            notes=tuple(notes),
            warnings=tuple(warnings),
            name=name,
            unit=unit,
            period=None if period is None else one_of("period", period, PERIODS),
            grid_name=grid_name,
            grid_labels=None if grid_labels is None else _names("grid_labels", grid_labels, width),
            slots=_increasing("slots", slots, np.arange(count), "curve"),
            variables=_side_by_side(tuple(variables), width),
            ordered=bool(ordered),
            adjusted=tuple(adjusted),
            transform=None if transform is None else one_of("transform", transform, TRANSFORMS),
            _original=_original,
        )
        if observed is not None and not np.all(observed):
            vars(self).update(observed=_mask(observed, matrix.shape))
        self._require_finite()
        if labels is None:  # a range tells its times far faster than a million numbers do
            _AXES[self] = axis_of(range(1, count + 1), self.slots, self.period)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "transform" in state else _with_transforms(state))

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        span = f"{label_text(self.labels[0])!r} to {label_text(self.labels[-1])!r}"
        return f"<Curves: {len(self)} curves of {len(self.grid)} points, {span}>"

    @property
    def has_holes(self) -> bool:
        """Whether any value was filled."""
        return "observed" in vars(self)

    @property
    def times(self) -> Floats:
        """When each curve was, with its true spacing: increasing, and read-only.

        Years and other numbers are as they are. Dates and times are in days since 1970 began, in
        UTC if they have a zone. Labels that tell no time, or do not increase, give the ``slots``.
        """
        return time_axis(self).times

    def _require_finite(self) -> None:
        for rows in chunks(*self.values.shape):
            finite = np.isfinite(self.values[rows])
            if not finite.all():
                row, column = np.argwhere(~finite)[0] + (rows.start, 0)
                kind = "missing (NaN)" if np.isnan(self.values[row, column]) else "infinite"
                raise CurvebreakError(
                    f"The value at row {row}, column {column} (counting from 0; curve "
                    f"{label_text(self.labels[row])!r}) is {kind}. Fill it or drop that curve; "
                    "curvebreak.read and curvebreak.fold fill short gaps for you, and with "
                    'gaps="keep" they keep every curve.'
                )


_AXES: WeakKeyDictionary[Curves, TimeAxis] = WeakKeyDictionary()  # apart, so no pickle holds one


def time_axis(curves: Curves) -> TimeAxis:
    """The ``times`` with their unit and step, worked out on first use."""
    if (axis := _AXES.get(curves)) is None:
        axis = _AXES[curves] = axis_of(curves.labels, curves.slots, curves.period)
    return axis


def label_text(label: object) -> str:
    """A label as people write it: a midnight stamp is its date, and 1981.0 is 1981."""
    if isinstance(label, dt.datetime) and label == label and label.time() == dt.time():
        return label.date().isoformat()
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return str(label)


def _with_transforms(state: dict[str, Any]) -> dict[str, Any]:
    """Old pickles tell of logarithms only in a note and in the names."""
    if not any(note.startswith(("Took natural log", "Took log(1 + ")) for note in state["notes"]):
        return state

    def transform(name: str | None) -> str:
        return "log1p" if (name or "").startswith("log(1 + ") else "log"

    variables = (replace(x, transform=transform(x.name)) for x in state.get("variables", ()))
    return state | {"transform": transform(state["name"]), "variables": tuple(variables)}


def _matrix(values: ArrayLike) -> NDArray[np.floating[Any]]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise CurvebreakError(
            "The curves have different lengths. Put them on a common grid, one curve a row."
        ) from None
    if array.ndim == 1 and array.size:
        return _matrix(np.asanyarray(values)[:, None])
    if array.ndim != 2 or array.size == 0:
        raise CurvebreakError(
            f"The data has shape {array.shape}, but curves need a two-dimensional table with one "
            "curve a row, or a plain series of numbers."
        )
    if array.dtype.kind not in "fiub":
        _require_real(array)
    if np.ma.is_masked(values):
        return np.asarray(np.ma.array(values, dtype=np.float64).filled(np.nan))
    if array.dtype.kind == "f" and (isinstance(values, np.memmap) or array.nbytes > _LARGEST_COPY):
        return array
    return np.array(array, dtype=np.float64, order="C")


def _require_real(array: NDArray[Any]) -> None:
    if array.dtype.kind == "c":
        raise CurvebreakError(
            "The values are complex. Pass their real part, imaginary part or magnitude."
        )
    suspects = [
        (place, cell)
        for place, cell in np.ndenumerate(array)
        if not isinstance(cell, Real) or array.dtype.kind in "mM"
    ]
    if suspects:
        # One word turns a whole list into text, so point at the word and not at "1.5".
        (row, column), cell = next((s for s in suspects if not _spells_number(s[1])), suspects[0])
        kind = "text" if isinstance(cell, str | bytes) else type(cell).__name__
        raise CurvebreakError(
            f"The value at row {row}, column {column} (counting from 0) is {str(cell)!r} ({kind}), "
            "not a real number. Convert the values to numbers, and pass names as labels."
        )


def _spells_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True


def _mask(given: ArrayLike, shape: tuple[int, ...]) -> Mask:
    mask = np.array(given)
    if mask.dtype != bool or (mask[:, None] if mask.ndim == 1 else mask).shape != shape:
        raise CurvebreakError(
            f"observed has shape {mask.shape} and type {mask.dtype}. Give True or False for each "
            f"value, in the shape {shape}."
        )
    return read_only(mask.reshape(shape))


def _side_by_side(variables: tuple[Variable, ...], width: int) -> tuple[Variable, ...]:
    starts, stops = [each.start for each in variables], [each.stop for each in variables]
    if variables and [*starts, width] != [0, *stops]:
        raise CurvebreakError(f"The variables must cover the {width} columns, one after another.")
    return variables


def _increasing(
    name: str, given: ArrayLike | None, default: NDArray[Any], each: str
) -> NDArray[Any]:
    if given is None:
        return read_only(default)
    array = np.asarray(given)
    if array.dtype.kind not in "fiu" or array.shape != default.shape:
        raise CurvebreakError(
            f"{name} has shape {array.shape} and type {array.dtype}. "
            f"Give {len(default)} real numbers, one for each {each}."
        )
    if not np.isfinite(array).all():
        place = np.flatnonzero(~np.isfinite(array))[0]
        raise CurvebreakError(f"{name}[{place}] is {array[place]}. Give finite numbers.")
    array = array.astype(default.dtype)
    if (falls := np.flatnonzero(np.diff(array) <= 0)).size:
        place = falls[0] + 1
        raise CurvebreakError(
            f"{name} must be strictly increasing, but {name}[{place}] = {array[place]:g} follows "
            f"{array[place - 1]:g}. Sort it, and the {each}s with it, and remove repeats."
        )
    return read_only(array)


def _names(name: str, given: Iterable[Any], count: int) -> tuple[Any, ...]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise CurvebreakError(f"{name} is {given!r}. Give a list of {count} names.")
    names = tuple(given)
    if any(issubclass(kind, np.generic) for kind in set(map(type, names))):
        names = tuple(_plain(item) if isinstance(item, np.generic) else item for item in names)
    if len(names) != count:
        raise CurvebreakError(f"{name} has {len(names)} entries. Give exactly {count}.")
    return names


def _plain(item: np.generic) -> object:
    # Nanosecond stamps would otherwise come out as bare integers.
    if item.dtype == np.dtype("datetime64[ns]"):
        return item.astype("datetime64[us]").item()
    return item.item()
