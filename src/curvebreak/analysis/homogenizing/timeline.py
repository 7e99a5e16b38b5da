"""Put stations with spans and grids of their own on the network's one axis.

A *position* counts steps from the axis's start, with fractions: 14.5 is the middle of the
fifteenth month.
"""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from curvebreak._labels import YEAR, stamp_of
from curvebreak.analysis.results.measured import as_measured, in_own_unit
from curvebreak.arrays import Floats, Times
from curvebreak.calendars.points import point_times
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.network.curves import seasons_of

_DAY = np.timedelta64(1, "D")
_SHORT = 5 * 365  # days; a shorter network has too few months, and is compared day by day
_ENOUGH = 0.75  # of a step's usual number of measurements


@dataclass(frozen=True, eq=False)
class Placed:
    """A station's measurements, in their own unit and in time order."""

    positions: Floats
    values: Floats
    stamps: Times | None = None


class Timeline(Protocol):
    @property
    def count(self) -> int: ...
    @property
    def seasons(self) -> int: ...
    @property
    def step_name(self) -> str: ...

    def place(self, curves: Curves) -> Placed: ...
    def cells(self, curves: Curves) -> Floats:
        """The position of each value of the curves."""

    def position(self, date: Any) -> float | None:
        """Of a user's date; None if it is no date of this axis."""

    def label(self, position: float) -> Any: ...
    def years(self, positions: Floats) -> Floats | None: ...


@dataclass(frozen=True)
class Calendar:
    """Steps of some months, or of a day if ``months`` is 0."""

    first: int  # in those steps since 1970
    count: int
    months: int

    @property
    def seasons(self) -> int:
        return 12 // self.months if self.months else 1

    @property
    def step_name(self) -> str:
        return {0: "day", 1: "month", 3: "quarter", 12: "year"}[self.months]

    def place(self, curves: Curves) -> Placed:
        (read,) = as_measured(curves) or ()
        return Placed(self.positions(read.stamps), read.values, read.stamps)

    def cells(self, curves: Curves) -> Floats:
        times = point_times(curves)
        assert times is not None
        return self.positions(times)

    def positions(self, stamps: Times) -> Floats:
        """A value that stands for a whole step lies at its middle, however it was stamped."""
        exact = self._exact(stamps)
        is_whole = exact.size < 2 or np.median(np.diff(np.sort(exact, axis=None))) > 0.8
        return np.floor(exact) + 0.5 if is_whole else exact

    def position(self, date: Any) -> float | None:
        is_year = re.fullmatch(r"\d{1,4}", text := label_text(date))
        if (stamp := stamp_of(text.zfill(4) if is_year else date)) is None:
            return None
        try:
            day = dt.date(stamp.year, stamp.month, stamp.day)
        except ValueError:
            return None
        return float(self._exact(np.array([day], "datetime64[us]"))[0])

    def label(self, position: float) -> Any:
        step = self.first + int(position)
        start = np.datetime64(step * self.months, "M") if self.months else np.datetime64(step, "D")
        return start.astype("datetime64[us]")

    def years(self, positions: Floats) -> Floats:
        return 1970 + (self.first + positions) * (self.months / 12 or 1 / YEAR)

    def _exact(self, stamps: Times) -> Floats:
        if not self.months:
            return np.asarray((stamps - np.datetime64(self.first, "D")) / _DAY)
        month = stamps.astype("datetime64[M]")
        length = (month + 1).astype(stamps.dtype) - month.astype(stamps.dtype)
        months = month.astype(np.int64) + (stamps - month) / length
        return np.asarray(months / self.months - self.first)


@dataclass(frozen=True, eq=False)
class Rows:
    """For curves with no calendar: they are matched by label, and cut into seasons alike."""

    rows: Mapping[Any, int]
    labels: Sequence[Any]
    seasons: int
    are_years: bool
    step_name = "curve"

    @property
    def count(self) -> int:
        return len(self.labels) * self.seasons

    def place(self, curves: Curves) -> Placed:
        values = in_own_unit(curves.values[curves.observed], curves.transform)
        return Placed(self.cells(curves)[curves.observed], values)

    def cells(self, curves: Curves) -> Floats:
        rows, points = [self.rows[label_text(label)] for label in curves.labels], len(curves.grid)
        return np.asarray(self.seasons * np.add.outer(rows, (np.arange(points) + 0.5) / points))

    def position(self, date: Any) -> float | None:
        if self.are_years and (stamp := stamp_of(date)):
            date = stamp.year + (stamp.month > 6)
        row = self.rows.get(label_text(date))
        return None if row is None else row * self.seasons

    def label(self, position: float) -> Any:
        return self.labels[min(int(position // self.seasons), len(self.labels) - 1)]

    def years(self, positions: Floats) -> Floats | None:
        if not self.are_years:
            return None
        ends = [*self.labels, self.labels[-1] + 1]
        return np.asarray(np.interp(positions / self.seasons, np.arange(len(ends)), ends))


def with_calendar(curves: Curves) -> Curves:
    """Curves of 12 or 365 points that are labelled by years need not say that each is a year."""
    if curves.period is None and len(curves.grid) in (12, 365) and _are_years(curves):
        return replace(curves, period="year")
    return curves


def timeline_of(stations: Mapping[str, Curves]) -> Timeline:
    spans, bare = [], []
    for name, curves in stations.items():
        if read := as_measured(curves):
            stamps = read[0].stamps
            step = np.median(np.diff(stamps)) / _DAY if len(stamps) > 1 else 0
            spans.append((stamps[0], stamps[-1], step))
        else:
            bare.append(name)
    if not spans:
        return _rows(stations)
    if bare:
        raise CurvebreakError(
            f"Station {bare[0]!r} has no dates, and others have. Give dates to all, or to none."
        )
    firsts, lasts, steps = zip(*spans, strict=True)
    ends, step = np.array([min(firsts), max(lasts)]), np.median(steps)
    if np.ptp(ends) / _DAY < _SHORT and step <= 1:
        first, last = ends.astype("datetime64[D]").astype(np.int64).tolist()
        return Calendar(first, last - first + 1, 0)
    months = 1 if step < 45 else 3 if step < 100 else 12
    first, last = (ends.astype("datetime64[Y]").astype(np.int64) * 12 // months).tolist()
    return Calendar(first, last - first + 12 // months, months)


def step_means(placed: Placed, timeline: Timeline) -> Floats:
    """NaN where a step has much less than is usual in its year, since its weather would differ."""
    steps = placed.positions.astype(np.int64)
    counts = np.bincount(steps, minlength=timeline.count).reshape(-1, timeline.seasons)
    years = counts if timeline.seasons > 1 else counts.T
    usual = np.array([[np.median(row[row > 0]) if row.any() else 1] for row in years])
    enough = np.where(counts >= _ENOUGH * usual, counts, np.nan).ravel()
    return np.asarray(np.bincount(steps, placed.values, timeline.count) / enough)


def _rows(stations: Mapping[str, Curves]) -> Rows:
    (name, first), *_ = stations.items()
    for other, curves in stations.items():
        if len(curves.grid) != len(first.grid):
            raise CurvebreakError(
                f"Station {other!r} has {len(curves.grid):,} points in a curve, and {name!r} has "
                f"{len(first.grid):,}. Give them dates, or put them on one grid (--points)."
            )
        is_numbered = curves.labels[-1] == len(curves) and first.labels[-1] == len(first)
        if is_numbered and len(curves) != len(first):
            raise CurvebreakError(
                f"Station {other!r} has {len(curves):,} rows and {name!r} has {len(first):,}, "
                "with no labels to match them by. Label the rows, as with years or dates."
            )
    times = {
        label_text(label): (time, label)
        for curves in stations.values()
        for time, label in zip(curves.times.tolist(), curves.labels, strict=True)
    }
    labels = [label for _, label in sorted(times.values(), key=lambda pair: pair[0])]
    rows = {label_text(label): row for row, label in enumerate(labels)}
    seasons = int(seasons_of(len(labels), len(first.grid))[-1]) + 1 if first.ordered else 1
    return Rows(rows, labels, seasons, all(map(_are_years, stations.values())))


def _are_years(curves: Curves) -> bool:
    whole = all(isinstance(label, int) for label in curves.labels)
    return whole and time_axis(curves).unit == "year" and curves.labels[0] > 1000
