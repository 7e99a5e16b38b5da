"""The one time axis: when each curve was, worked out from its label."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from curvebreak._labels import (
    YEAR,
    days_of,
    is_real_date,
    numbers_of,
    packed_stamps,
    stamps_of,
    year_length,
)
from curvebreak.arrays import Floats, Integers, read_only

PERIOD_DAYS = {"year": YEAR, "week": 7.0, "day": 1.0}
_EPOCH = dt.date(1970, 1, 1).toordinal()
_NEARLY_EVEN = 0.125  # of a step: months, daylight saving and rounded decimal years stay within it

Unit = Literal["year", "day", "number", "slot"]


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """When each curve was.

    Attributes:
        unit: Of ``times``: years, days since 1970 began, the labels' own numbers, or slots.
        times: Increasing. Labels with a zone are counted in UTC.
        steps: The same since the first curve, in steps. Trends are fitted on these, so that a
            rate is for one step. They are whole numbers if the record is regular but for holes.
        step: In the unit of ``times``: the regular spacing, or else the average one.
        step_days: The same in days, if that is known.
        year_days: The days in a year, which is not 365.25 in some models' calendars.
        clock: For dates, even out of order: days since 1970 began, on the labels' own clock.
        stamps: The same as rows of year, month, day, seconds and the zone's offset.
    """

    unit: Unit
    times: Floats
    steps: Floats
    step: float
    step_days: float | None = None
    year_days: float = YEAR
    clock: Floats | None = None
    stamps: Floats | None = None

    @property
    def day_numbers(self) -> Integers | None:
        """As ``date.toordinal`` counts; None unless the labels lie in the real calendar."""
        if self.clock is None or self.year_days != YEAR:
            return None
        return np.floor(self.clock).astype(np.int64) + _EPOCH

    @property
    def is_zoned(self) -> bool:
        return self.unit == "day" and self.stamps is not None and not np.isnan(self.stamps).any()

    def time_of(self, label: Any) -> float | None:
        """Where a label, or a date that a user gave, lies; None if it is of another kind.

        Dates are read on the record's own clock.
        """
        text = str(label).strip()
        if self.unit in ("year", "number"):
            number = numbers_of([text.removesuffix(" 00:00:00").removesuffix("-01-01")])
            number = numbers_of([label]) if number is None else number
            return None if number is None or not np.isfinite(number[0]) else float(number[0])
        if self.unit == "slot" or self.clock is None:
            return None
        if (stamps := stamps_of([_unpacked(text) if text.isdecimal() else label])) is None:
            return None
        clock = days_of(stamps, self.year_days)[0]
        if self.year_days == YEAR and not is_real_date(stamps[0]):
            return None
        near = min(np.searchsorted(np.maximum.accumulate(self.clock), clock), len(self.clock) - 1)
        return float(self.times[near] + (clock - self.clock[near]))


def axis_of(labels: Sequence[Any], slots: Integers, period: str | None) -> TimeAxis:
    """Labels that tell no time, or do not increase, leave it to the slots."""
    numbers = numbers_of(labels)
    stamps = stamps_of(labels) if numbers is None else packed_stamps(numbers)
    places = slots.astype(np.float64)
    days = PERIOD_DAYS.get(period or "")
    in_turn = TimeAxis("slot", read_only(places), read_only(places - places[0]), 1.0, days)
    if stamps is not None:
        year_days = year_length(labels[0], stamps)
        clock = read_only(days_of(stamps, year_days))
        offsets = stamps[:, 4] / 86400
        times = clock if np.isnan(offsets).any() else read_only(clock - offsets)
        if not _increases(times):
            return replace(in_turn, year_days=year_days, clock=clock, stamps=stamps)
        steps, step = _in_steps(times, places, 12 * stamps[:, 0] + stamps[:, 1])
        return TimeAxis("day", times, steps, step, step, year_days, clock, stamps)
    if numbers is None or not _increases(numbers):
        return in_turn
    if np.ptp(np.diff(places, prepend=places[0] - 1)) and not np.ptp(np.diff(numbers)):
        return in_turn  # the labels only count the rows, and the slots know of holes
    steps, step = _in_steps(numbers, places)
    if period == "year" or (period is None and numbers[0] > 1500 and numbers[-1] < 2400):
        # Whatever else labels yearly curves, such as seconds, a curve is still a year's.
        if np.abs(numbers).max() < 100_000:
            return TimeAxis("year", read_only(numbers), steps, step, step * YEAR)
    elif period == "day" and step.is_integer() and step < YEAR:
        days = step
    return TimeAxis("number", read_only(numbers), steps, step, days)


def _increases(times: Floats) -> bool:
    return bool(np.isfinite(times).all() and (times[1:] > times[:-1]).all())


def _unpacked(digits: str) -> str:
    """20201231 as 2020-12-31."""
    return "-".join(filter(None, (digits[:4], digits[4:6], digits[6:])))


def _in_steps(times: Floats, slots: Floats, months: Floats | None = None) -> tuple[Floats, float]:
    """The times in steps since the first, and the length of a step."""
    if len(times) < 2:
        return read_only(np.zeros(1)), 1.0
    elapsed = times - times[0]
    for counts in _lattices(elapsed, slots, months):
        step = float(elapsed[-1] / counts[-1])
        if np.ptp(elapsed / step - counts) <= 2 * _NEARLY_EVEN:
            return read_only(counts), step
    step = float(elapsed[-1] / (len(times) - 1))
    return read_only(elapsed / step), step


def _lattices(elapsed: Floats, slots: Floats, months: Floats | None) -> Iterator[Floats]:
    """Whole numbers of steps at which the curves might lie."""
    yield slots - slots[0]
    gaps = np.diff(elapsed)
    if months is not None and gaps.min() > 25 and _increases(months):
        yield (months - months[0]) / np.gcd.reduce(np.diff(months).astype(np.int64))
    shortest = gaps[gaps < 1.25 * gaps.min()].mean()
    yield np.append(0, np.cumsum(np.rint(gaps / shortest)))
