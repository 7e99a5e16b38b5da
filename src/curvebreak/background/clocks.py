"""Recognise daylight saving in daily curves, whose shape jumps when the clocks change."""

import math
import zoneinfo
from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.calendars.terms import day_numbers, summer_time
from curvebreak.curves import Curves, label_text
from curvebreak.numerics import cusum

# One zone for each of the common sets of dates.
ZONES = ("Europe/Paris", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
_WEEK = 7  # a side of a comparison, so that the weekdays cancel
_FEWEST_POINTS, _MOST_POINTS = 12, 48
_NEAR = 3  # days
_CHANCE = 0.005
_MANY_TURNS = 4


def plain_zone(curves: Curves, learnt: int) -> str | None:
    """The zone at whose clock changes the leading curves plainly jump, if any.

    The largest jump has no say, so that one real change cannot vouch for a zone. A few turns
    must mostly move the shape by an hour, since their summer is then hard to tell from changes.
    """
    if (days := _days(curves)) is None or learnt < 20 * _WEEK:
        return None
    shapes = _shapes(curves.values[:learnt])
    shapes = np.clip(shapes, *np.quantile(shapes, [0.03, 0.97], axis=0))
    weeks = cusum.moving_sums(shapes - shapes.mean(axis=0), _WEEK)
    jumps = weeks[_WEEK:] - weeks[:-_WEEK]
    variances, axes = np.linalg.eigh(jumps.T @ jumps)
    if variances[-1] <= 0:
        return None
    sizes = (jumps @ axes) ** 2 @ (1 / (variances + 0.02 * variances.sum()))
    probabilities = {}
    for zone, turns in _turns(days[:learnt]):
        rows = turns[(turns >= _WEEK) & (turns < learnt - _WEEK)] - _WEEK
        if len(rows) < _MANY_TURNS:
            moved = [_moves_an_hour(curves, row + _WEEK, learnt) for row in rows.tolist()]
            if 2 * sum(moved) <= len(moved):
                continue
        shares = [np.mean(sizes >= sizes[row : row + 2].max()) for row in rows]
        probabilities[zone] = _combined(sorted(shares)[1:])
    best = min(probabilities, key=probabilities.__getitem__, default=None)
    return best if best and probabilities[best] < _CHANCE else None


def clock_warnings(curves: Curves, changes: Sequence[int]) -> Iterator[str]:
    """A warning if changes fall where the clocks do, and move the shape by about an hour.

    The curves are those that were tested, less any background.
    """
    if not changes or (days := _days(curves)) is None:
        return
    found = {
        zone: [
            change
            for change in changes
            for turn in turns[np.abs(days[turns] - days[change]) <= _NEAR]
            if _moves_an_hour(curves, int(turn))
        ]
        for zone, turns in _turns(days)
    }
    zone = max(found, key=lambda zone: len(found[zone]), default="")
    if not (clocked := found.get(zone)):
        return
    dates = ", ".join(label_text(curves.labels[change]) for change in clocked[:5])
    dates += f" and {len(clocked) - 5} more" * (len(clocked) > 5)
    several = len(clocked) > 1
    remedy = f" Allow for daylight saving with --adjust dst:{zone}, or your own zone."
    given = any(name.startswith("dst:") for name in curves.adjusted)
    yield (
        f"The change{'s' * several} at {dates} {'fall' if several else 'falls'} where the clocks "
        f"change, and {'look' if several else 'looks'} like a shift of one hour."
        + (" Check the zone that was given for daylight saving." if given else remedy)
    )


def _days(curves: Curves) -> Integers | None:
    is_timed = curves.period == "day" and len(curves.grid) >= _FEWEST_POINTS
    return day_numbers(curves) if is_timed else None


def _turns(days: Integers) -> Iterator[tuple[str, Integers]]:
    """For each zone, the first rows after its clock changes."""
    for zone in ZONES:
        try:
            yield zone, np.flatnonzero(np.diff(summer_time(days, zone))) + 1
        except zoneinfo.ZoneInfoNotFoundError:  # this system has no table of zones
            return


def _shapes(values: Floats) -> Floats:
    """The rise from point to point, which the weather moves less than it moves the level."""
    starts = np.unique(np.linspace(0, values.shape[1], _MOST_POINTS + 1).astype(np.int64))
    return np.diff(np.add.reduceat(values, starts[:-1], axis=1) / np.diff(starts), axis=1)


def _combined(probabilities: Sequence[float]) -> float:
    """Fisher's combination."""
    half = -sum(map(math.log, probabilities))
    if not probabilities or not half:
        return 1.0
    logs = (
        count * math.log(half) - math.lgamma(count + 1) - half
        for count in range(len(probabilities))
    )
    return sum(map(math.exp, logs))


def _moves_an_hour(curves: Curves, turn: int, end: int | None = None) -> bool:
    width = curves.variables[0].stop if curves.variables else len(curves.grid)
    before, after = (
        _trimmed_mean(curves.values[:end][rows, :width])
        for rows in (slice(max(0, turn - 2 * _WEEK), turn), slice(turn, turn + 2 * _WEEK))
    )
    hours = np.arange(width) * 24 / width

    def misfit(shift: float) -> float:
        """What is left when the shape is moved, and the level and the amplitude are free."""
        moved = np.interp(hours - shift, hours, before, period=24)
        design = np.column_stack([np.ones(width), moved])
        rest = after - design @ np.linalg.lstsq(design, after)[0]
        return float(rest @ rest)

    return min(misfit(-1), misfit(1)) < 0.7 * min(misfit(0), misfit(-2), misfit(2))


def _trimmed_mean(values: Floats) -> Floats:
    ends = len(values) // _WEEK
    return np.asarray(np.sort(values, axis=0)[ends : len(values) - ends].mean(axis=0))
