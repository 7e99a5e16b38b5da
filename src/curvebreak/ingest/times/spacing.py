"""Work out how often a series was sampled, and number its samples on that lattice."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from curvebreak.arrays import Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.times.calendar import DAY, HOUR, MINUTE, SECOND

_ENOUGH = 100_000
_GOLDEN = (5**0.5 - 1) / 2
_ROUND_STEPS = np.array(
    [
        *(1000 * count for count in (1, 2, 5, 10, 20, 50, 100, 200, 250, 500)),
        *(unit * count for unit in (SECOND, MINUTE) for count in (1, 2, 3, 5, 6, 10, 15, 20, 30)),
        *(HOUR * count for count in (1, 2, 3, 4, 6, 8, 12, 24)),
    ]
)


@dataclass(frozen=True)
class Spacing:
    step: int  # divides a day, or is a whole number of days
    is_regular: bool = True

    @property
    def days(self) -> int:
        return self.step // DAY

    @property
    def months(self) -> int:
        """The step in months, or 0 if it is not monthly."""
        return round(self.days / 30.4) if self.days >= 27 else 0

    def __str__(self) -> str:
        if self.months:
            count, unit = self.months, "month"
        else:
            units = {"day": DAY, "hour": HOUR, "minute": MINUTE, "second": SECOND, "microsecond": 1}
            unit = next(name for name, size in units.items() if self.step % size == 0)
            count = self.step // units[unit]
        return unit if count == 1 else f"{count} {unit}s"


def find_spacing(ticks: Integers) -> Spacing:
    """The spacing of times in increasing order."""
    steps = np.diff(ticks)
    steps = steps[steps > 0]
    if not steps.size:
        raise CurvebreakError(
            "All rows have the same time, so there is nothing to fold. Give each row a time of "
            "its own."
        )
    if len(steps) > _ENOUGH:  # not every k-th, which could fall in step with a daily pattern
        steps = steps[(np.arange(_ENOUGH) * _GOLDEN % 1 * len(steps)).astype(int)]
    typical = int(np.quantile(steps, 0.5, method="lower"))
    if typical > 0.9 * DAY:
        return Spacing(max(1, round(typical / DAY)) * DAY)
    if DAY % typical == 0 and np.mean(steps % typical == 0) > 0.95:
        return Spacing(typical)
    # Readings at 7, 14 and 21 o'clock, or a logger that was later made faster.
    clocks = pd.unique(ticks % DAY)
    common = int(np.gcd.reduce(np.append(clocks - clocks[0], DAY)))
    if len(clocks) <= min(6 * DAY / typical, len(ticks) / 3) and common >= typical / 12:
        return Spacing(common)
    nearest = int(_ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / typical)).argmin()])
    if np.mean(np.abs(steps / nearest - 1) < 0.25) > 0.75 and abs(typical / nearest - 1) < 0.05:
        return Spacing(nearest)
    wider = _ROUND_STEPS[np.searchsorted(_ROUND_STEPS, min(np.quantile(steps, 0.75), DAY))]
    return Spacing(int(wider), is_regular=False)


def lattice_index(ticks: Integers, spacing: Spacing) -> Integers:
    """The number of each time's step (or day) since 1970, forgiving a clock that wanders."""
    step = min(spacing.step, DAY)
    if not spacing.is_regular:
        return ticks // step
    fractions = ticks[:: len(ticks) // 10_000 + 1] % step / step
    phase = np.angle(np.exp(2j * np.pi * fractions).mean()) / (2 * np.pi)
    if phase < 0 and np.mean(fractions < 0.25) < 0.1:  # late in its step, and never over the edge
        phase += 1
    return (ticks + int((0.5 - phase) * step)) // step
