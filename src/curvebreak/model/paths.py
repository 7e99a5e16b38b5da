"""The ways in which a mean can move, and how likely each is before the data are seen."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.numerics.regressors import spline_columns

Ramp: TypeAlias = tuple[int, int]

# The priors. docs/method.md has them in one table.
_ANY_STEP, _ANY_RAMP, _ANY_CURVE = 0.2, 0.25, 0.35
_DEGREES = {1: 0.48, 2: 0.14, 3: 0.1, 4: 0.08, 6: 0.08, 9: 0.07, 14: 0.05}
_ANCHORED = 0.3  # that a ramp's end is where a step is, or the record ends
_RECOVERS = 0.2  # that one of a path's steps is undone gradually
_STRADDLES = 0.2  # the odds that a step falls inside the row before it, and inside the row after
RECOVERY_LENGTHS = np.geomspace(0.01, 1, 64)  # as shares of the record
_ROWS_PER_DEGREE = 4
_SUDDEN = 0.1  # of the record
SHORTEST = 3  # rows between two dates; fewer are outliers


class Recovery(NamedTuple):
    """A step that fades: in a straight line, or else exponentially, by 95% within its length."""

    start: int
    length: float
    straight: bool

    def remaining(self, times: Floats) -> Floats:
        knots = knot_times(times)
        return fading(times, knots[self.start], np.array([self.length * np.ptp(knots)]))[
            :, int(self.straight)
        ]


@dataclass(frozen=True)
class Path:
    """Steps, ramps and a curve, added together. Dates are indices, as those of changes are.

    Attributes:
        ramps: Where each straight rise starts and stops. One that stops at n is a bend.
        degree: That of a polynomial or, beyond 3, of a cubic spline. A line has 1.
        recoveries: For those of the steps that do not last.
        straddling: Rows in the course of which a step happened, so that they are partly changed.
    """

    steps: tuple[int, ...] = ()
    ramps: tuple[Ramp, ...] = ()
    degree: int = 0
    recoveries: tuple[Recovery, ...] = ()
    straddling: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.steps) + len(self.ramps) + self.degree

    @property
    def is_stepped(self) -> bool:
        return not (self.ramps or self.degree or self.recoveries)

    def with_step(self, step: int) -> "Path":
        return replace(self, steps=tuple(sorted({*self.steps, step})))

    def with_ramp(self, ramp: Ramp) -> "Path":
        return replace(self, ramps=tuple(sorted({*self.ramps, ramp})))

    def with_recovery(self, recovery: Recovery) -> "Path":
        path = self.without(recovery.start).with_step(recovery.start)
        return replace(path, recoveries=tuple(sorted([*path.recoveries, recovery])))

    def without(self, *parts: int | Ramp) -> "Path":
        return Path(
            tuple(step for step in self.steps if step not in parts),
            tuple(ramp for ramp in self.ramps if ramp not in parts),
            self.degree,
            tuple(recovery for recovery in self.recoveries if recovery.start not in parts),
            tuple(row for row in self.straddling if {row, row + 1}.isdisjoint(parts)),
        )

    def moved(self, dates: dict[int, int]) -> "Path":
        """With steps at new dates. Whatever starts or stops at one goes along."""
        ramps = {(dates.get(start, start), dates.get(stop, stop)) for start, stop in self.ramps}
        recoveries = {dates.get(each.start, each.start): each for each in self.recoveries}
        return Path(
            tuple(sorted({dates.get(step, step) for step in self.steps})),
            tuple(sorted(ramp for ramp in ramps if ramp[0] + SHORTEST <= ramp[1])),
            self.degree,
            tuple(each._replace(start=start) for start, each in sorted(recoveries.items())),
            self.straddling,
        )

    def sudden_ramps(self, count: int) -> list[Ramp]:
        """Those that are brief enough to have a date, and are no recovery from a step."""
        fixed = {0, count, *self.steps}
        brief = (ramp for ramp in self.ramps if ramp[1] - ramp[0] <= max(SHORTEST, _SUDDEN * count))
        return [ramp for ramp in brief if fixed.isdisjoint(ramp)]

    def drifts(self, count: int) -> bool:
        """Whether it has a part that no date describes."""
        return not self.without(*self.sudden_ramps(count)).is_stepped

    def columns(self, times: Floats) -> Floats:
        """Those of the ramps, the recoveries and the curve."""
        knots = knot_times(times)[np.array(self.ramps, dtype=np.int64).reshape(-1, 2)]
        ramps = np.clip((times[:, None] - knots[:, 0]) / (knots[:, 1] - knots[:, 0]), 0, 1)
        after = np.arange(len(times))
        returns = [(after >= each.start) - each.remaining(times) for each in self.recoveries]
        return np.column_stack([ramps, *returns, spline_columns(times, self.degree)])


@dataclass(frozen=True, eq=False)
class Family:
    """The paths that a record of ``count`` rows may have.

    Attributes:
        shortest: The fewest rows between two steps, or two bends.
        known: A date that was named beforehand. It pays nothing for a search.
        bends: Whether the only paths are broken lines.
        gaps: The time from each row to the next over the average, if that varies.
    """

    count: int
    shortest: int
    known: int | None = None
    bends: bool = False
    gaps: Floats | None = None

    @property
    def fades(self) -> Mask:
        """Which columns of ``fading`` last long enough. A briefer recovery is an outlier."""
        return np.tile(RECOVERY_LENGTHS * self.count >= min(3 * self.shortest, self.count / 3), 2)

    def degrees(self) -> list[int]:
        fitting = (degree for degree in _DEGREES if _ROWS_PER_DEGREE * degree <= self.count)
        return [] if self.bends else list(fitting)

    def dates(self, path: Path) -> list[int]:
        """Of the bends; or of the steps, and of the middle of each sudden ramp."""
        if self.bends:
            return [start for start, _ in path.ramps]
        return sorted({*path.steps, *(sum(ramp) // 2 for ramp in path.sudden_ramps(self.count))})

    def part_at(self, date: int) -> int | Ramp:
        return (date, self.count) if self.bends else date

    def with_date(self, path: Path, date: int) -> Path:
        """With a step or a bend there, in the place of any close by."""
        close = (other for other in self.dates(path) if abs(other - date) < self.shortest)
        path = path.without(*map(self.part_at, close))
        return path.with_ramp((date, self.count)) if self.bends else path.with_step(date)

    def has_known(self, path: Path) -> bool:
        return bool(self.known) and self.part_at(self.known or 0) in (*path.steps, *path.ramps)

    def log_prior(self, path: Path) -> float:
        """Of exactly these dates, given that something changed. A known date is given too."""
        if self.bends:
            return _log_dates(len(path.ramps) - self.has_known(path), self.count)
        sudden = path.sudden_ramps(self.count)
        if any(start < step < stop for start, stop in sudden for step in path.steps):
            return -math.inf  # one change with two dates
        steps, ramps = len(path.steps) - self.has_known(path), len(path.ramps)
        kinds = (_ANY_STEP, steps), (_ANY_RAMP, ramps), (_ANY_CURVE, path.degree)
        prior = math.prod(chance if has else 1 - chance for chance, has in kinds)
        prior /= 1 - math.prod(1 - chance for chance, _ in kinds)
        prior *= _DEGREES.get(path.degree, 1) * _STRADDLES ** len(path.straddling)
        if path.steps:
            each = _RECOVERS / len(path.steps)
            prior *= (1 - each) ** (len(path.steps) - len(path.recoveries))
            prior *= (each / (2 * len(RECOVERY_LENGTHS))) ** len(path.recoveries)
        log = math.log(prior) + _log_dates(steps, self.count)
        if self.gaps is not None:  # a step is as likely in a hole as at any other time
            log += sum(math.log(self.gaps[step - 1]) for step in path.steps if step != self.known)
        if ramps:  # in any order, and with either end first
            log += _log_number(ramps) + math.log(math.factorial(ramps) * 2**ramps)
            log += float(self.log_ends(path, np.ravel(path.ramps)).sum())
            # Half the prior is even over the ends, and half over the logarithm of the length.
            usual = self.count / (2 * math.log(self.count))
            log += sum(math.log((1 + usual / (stop - start)) / 2) for start, stop in path.ramps)
        return log

    def log_ends(self, path: Path, ends: Integers) -> Floats:
        """The prior of a ramp's end at each of these dates."""
        anchors = [0, self.count, *path.steps]
        anchored = (ends[:, None] == anchors).any(axis=1)
        return np.log(np.where(anchored, _ANCHORED / len(anchors), (1 - _ANCHORED) / self.count))


def knot_times(times: Floats) -> Floats:
    """When each date from 0 to n is: half way between two rows, or at an end."""
    return np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])


def fading(times: Floats, start: float, lengths: Floats) -> Floats:
    """What remains of a unit step: a column for each exponential recovery, then each straight."""
    elapsed = np.maximum(times - start, 0)[:, None] / lengths
    remaining = np.hstack([np.exp(-3 * elapsed), np.maximum(1 - elapsed, 0)])
    return np.asarray(remaining * (times > start)[:, None])


def _log_number(number: int) -> float:
    """One with chance 1/2, two with 1/6, and so on. So slow a fall leaves room for dozens."""
    return -math.log(number * (number + 1)) if number else 0.0


def _log_dates(number: int, count: int) -> float:
    return _log_number(number) - math.log(math.comb(count - 1, number))
