"""Axes in the user's own terms: years, dates, months and hours."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axis import Axis, XAxis

from curvebreak.analysis.results.measured import in_own_unit, own_name, own_unit, transformed
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.ingest.cells.words import MONTHS, WEEKDAYS
from curvebreak.ingest.times.calendar import MONTH_STARTS
from curvebreak.present.figures.fonts import families
from curvebreak.present.figures.style import literal, name_axis

_dates: Any = dates  # it has no type annotations
_LONGEST_TICK = 16  # letters


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where each curve lies on a time axis.

    Attributes:
        places: Numbers as they are, dates as Matplotlib counts them, and other labels in turn.
        slots: Whole steps from the first curve, so that holes in the record show as holes.
    """

    curves: Curves
    kind: Literal["numbers", "dates", "names"]
    places: Floats
    slots: Integers
    step: float

    @property
    def limits(self) -> tuple[float, float]:
        return self.places[0] - self.step / 2, self.places[-1] + self.step / 2

    def between(self, indices: Any) -> Any:
        """The place of a change: halfway between the curves on either side."""
        after = np.asarray(indices, dtype=np.int64)
        return (self.places[after - 1] + self.places[after]) / 2

    def start_of(self, index: int) -> float:
        """The place of a date that was given: just before its curve, even after a hole."""
        return float(max(self.between(index), self.places[index] - self.step / 2))

    def broken(self, rows: Integers, values: Floats) -> tuple[Floats, Floats]:
        """Places and values for a line that stops at each hole wide enough to be seen."""
        holes = np.flatnonzero(np.diff(self.slots[rows]) > 1 + self.slots[-1] // 200) + 1
        return np.insert(self.places[rows], holes, np.nan), np.insert(values, holes, np.nan)

    def label(self, axis: Axis) -> None:
        years = time_axis(self.curves).unit == "year"
        name = "Curve" if len(self.curves.grid) > 1 else "Time"
        name = "Year" if years or self.curves.period == "year" else name
        axis.set_label_text("Date" if self.kind == "dates" else name)
        if self.kind == "dates":
            fewest, most = (2, 6) if axis.get_tick_space() < 9 else (3, 9)
            locator = _dates.AutoDateLocator(minticks=fewest, maxticks=most)
            axis.set_major_locator(locator)
            axis.set_major_formatter(_dates.ConciseDateFormatter(locator))
        elif self.kind == "names":
            _name_ticks(axis, self.places, self.curves.labels)
        else:
            _number_ticks(axis, self.places)


def timeline(curves: Curves) -> Timeline:
    axis, first = time_axis(curves), curves.labels[0]
    kind: Literal["numbers", "dates", "names"] = "names"
    places = axis.times
    if axis.unit == "day" and axis.clock is not None and isinstance(first, dt.date):
        # The labels' own clock, unless it runs through an hour twice.
        own = axis.clock if (np.diff(axis.clock) > 0).all() else places + axis.clock[0] - places[0]
        kind, places = "dates", own + _dates.date2num(dt.date(1970, 1, 1))
    elif axis.unit in ("year", "number") and not isinstance(first, str):
        kind = "numbers"
    gaps = np.diff(places)
    step = float(np.quantile(gaps, 0.5, method="lower")) if gaps.size else 1.0
    slots = np.append(0, np.cumsum(np.maximum(1, np.rint(gaps / step)))).astype(np.int64)
    return Timeline(curves, kind, places, slots, step)


def label_positions(axis: Axis, curves: Curves) -> None:
    """Mark the axis that runs along a curve."""
    name, grid = curves.grid_name or "position", curves.grid
    if curves.variables:
        middles = np.array([grid[each.columns].mean() for each in curves.variables])
        name = "variable" if len(middles) == len(grid) else f"{name}, for each variable"
        _name_ticks(axis, middles, [each.name for each in curves.variables], every=True)
    elif len(grid) == 1:
        axis.set_ticks([])
        return
    elif landmarks := _landmarks(curves.grid_labels or ()):
        name = "month" if set(landmarks.values()) <= set(MONTHS) else "day"
        _name_ticks(axis, grid[list(landmarks)], list(landmarks.values()))
    elif curves.grid_labels:
        name = curves.grid_name or ("position" if curves.ordered else "column")
        _name_ticks(axis, grid, curves.grid_labels, every=not curves.ordered)
    elif name == "day of year" and grid[0] < 10 and 355 < grid[-1] < 367:
        name = "month"
        _name_ticks(axis, 1.0 + np.array(MONTH_STARTS[:12]), MONTHS)
    elif name == "hour" and 12 < np.ptp(grid) <= 24:
        axis.set_major_locator(ticker.MultipleLocator(3))
    else:
        _number_ticks(axis, grid)
    name_axis(axis, name.capitalize() if name.islower() else name)


def label_values(axis: Axis, name: str, unit: str | None) -> None:
    name_axis(axis, name, unit)
    axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False, useMathText=True))
    axis.get_offset_text().set_horizontalalignment("right")  # a power of ten, clear of the key


def label_levels(axis: Axis, curves: Curves, name: str | None = None) -> None:
    """An axis of the curves' values, with logarithms marked in the measurements' own unit."""
    label_values(axis, name or own_name(curves) or "Value", own_unit(curves))
    _own_ticks(axis, curves.transform)


def label_differences(axis: Axis, curves: Curves, name: str, as_ratio: str) -> None:
    """An axis of differences, which between logarithms are ratios."""
    as_ratio += ", of 1 + value" * (curves.transform == "log1p")
    label_values(axis, as_ratio if curves.transform else name, curves.unit)
    _own_ticks(axis, curves.transform and "log")


def _own_ticks(axis: Axis, transform: str | None) -> None:
    if transform:
        axis.set_major_locator(_RoundAmounts(transform))
        axis.set_major_formatter(lambda place, _: f"{in_own_unit(np.array(place), transform):.9g}")


class _RoundAmounts(ticker.Locator):
    """The places of round amounts, on an axis of their logarithms."""

    def __init__(self, transform: str) -> None:
        self._transform = transform

    def __call__(self) -> Any:
        axis: Any = self.axis
        view = np.sort(axis.get_view_interval()).clip(-500, 500)  # or the amounts would overflow
        low, high = in_own_unit(view, self._transform)
        if np.ptp(view) < math.log(12):
            amounts = np.array(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
        else:
            least = low if self._transform == "log" else max(low, 1)
            decades = np.arange(math.floor(math.log10(least)), math.log10(high))
            multiples = [1] if len(decades) > 4 else [1, 2, 5]
            amounts = np.append(0, np.outer(10 ** decades[:: len(decades) // 9 + 1], multiples))
        return transformed(amounts[(amounts >= max(low, 0)) & (amounts <= high)], self._transform)


def _landmarks(names: Sequence[str]) -> dict[int, str]:
    """Where each month, or each weekday, begins among names such as "1 Oct" or "Mon 06:00"."""
    for words in (MONTHS, [day[:3] for day in WEEKDAYS]):
        found = [next((word for word in str(name).split() if word in words), "") for name in names]
        starts = {n: word for n, word in enumerate(found) if n == 0 or word != found[n - 1]}
        if all(found) and 3 < len(starts) < len(names):
            return starts
    return {}


def _number_ticks(axis: Axis, places: Floats) -> None:
    whole = bool((places == np.rint(places)).all())
    axis.set_major_locator(
        ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    )
    formatter = ticker.ScalarFormatter(useOffset=False)
    formatter.set_powerlimits((-5, 10))  # a serial number is not 1.00002 × 10^6
    axis.set_major_formatter(formatter)


def _name_ticks(axis: Axis, places: Floats, names: Sequence[Any], every: bool = False) -> None:
    """Names without an order cannot be told from their neighbours, so show ``every`` one."""

    def spell(place: float, _: object) -> str:
        return literal(label_text(names[int(np.abs(places - place).argmin())]), _LONGEST_TICK)

    longest = min(_LONGEST_TICK, max(len(label_text(name)) for name in names))
    axis.set_tick_params(labelfontfamily=families(*map(label_text, names)))
    axis.set_major_locator(_EveryFew(places, longest))
    across, room = isinstance(axis, XAxis), axis.get_tick_space()
    if every and len(places) <= room * (2.25 if across else 1.5):
        if across and 0.2 * (longest + 1) * len(places) > room:
            axis.set_tick_params(labelrotation=90)
        axis.set_major_locator(ticker.FixedLocator(places.tolist()))
    axis.set_major_formatter(ticker.FuncFormatter(spell))


class _EveryFew(ticker.Locator):
    """Every k-th of the places in view: as many as have room, whatever the size of the axes."""

    def __init__(self, places: Floats, letters: int) -> None:
        self._places, self._letters = places, letters

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        places = self._places[(self._places >= low) & (self._places <= high)]
        if len(places) < 2:
            return places
        # Matplotlib allows a tick three font sizes across, or two upright; a letter is 0.6.
        each = (0.62 * self._letters + 0.5) / 3 if axis.axis_name == "x" else 0.65
        room = max(2, axis.get_tick_space() / each)
        least = math.ceil(len(places) / room)
        # A stride that divides the count gives quarters of a year, and round hours.
        even = (stride for stride in range(least, 2 * least) if len(places) % stride == 0)
        return places[:: next(even, least)]
