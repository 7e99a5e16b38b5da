"""Where a fitted path leaves its level, and comes back to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask

# As shares of the depth: what may be left for a path to have returned, and for it to be back.
_RETURNED, _BACK = 1 / 3, 0.05
_NEARBY = 3  # times its length on each side: the rows that a departure is measured against


@dataclass(frozen=True, eq=False)
class Excursion:
    """
    Attributes:
        end: None while the recovery lasts.
        depth: The path's greatest distance from its earlier level, with its sign.
        ordinary: The rows on either side that show the usual level.
    """

    start: int
    end: int | None
    depth: float
    is_gradual: bool
    ordinary: Integers


def excursions(path: Floats, starts: Sequence[int], steps: Sequence[int]) -> Iterator[Excursion]:
    """Those that begin at one of ``starts``, which are among the path's steps."""
    free, edges = 0, np.array([0, *steps, len(path)])
    usual = float(np.median(path))
    for start in starts:
        if start > free and (found := _excursion(path, start, edges, free, usual)):
            yield found
            free = found.end or len(path)


def _excursion(
    path: Floats, start: int, edges: Integers, free: int, usual: float
) -> Excursion | None:
    """``free`` is the row at which the last departure ended, and ``usual`` the path's median."""
    sign, since = np.sign(path[start] - path[start - 1]), max(free, edges[edges < start][-1])
    away = sign * (path - path[start - 1])
    farthest = np.maximum.accumulate(away[start:])
    turn = start + _first(away[start:] <= _RETURNED * farthest)
    depth, is_gradual = float(farthest[turn - start - 1]), turn not in edges[1:-1]
    if is_gradual and not _recovers(away, (since, start, turn), edges, depth):
        return None
    # A return by steps is over soon after the largest of them.
    last = len(path) if is_gradual else min(len(path), 2 * turn - start)
    if (end := turn + _first(away[turn:last] <= _BACK * depth)) == last:
        if is_gradual:
            return Excursion(start, None, sign * depth, True, np.arange(since, start))
        end = turn
    # Steps that overshoot or fall short are other changes, and a long absence is no exception.
    is_long = not is_gradual and 2 * (end - start) > len(path) - free
    is_short_of = away[end] > max(away[start] / 2, _BACK * depth)
    if away[end] < -depth / 2 or is_short_of or is_long:
        return None
    until, reach = edges[edges > end][0], _NEARBY * (end - start)
    ordinary = np.r_[max(since, start - reach) : start, end : min(until, end + reach)]
    # The usual state between two other excursions is none itself.
    own, beside = (np.median(path[rows]) - usual for rows in (slice(start, end), ordinary))
    is_usual = 2 * abs(own) < abs(beside) and len(ordinary) < end - start
    return None if is_usual else Excursion(start, end, sign * depth, is_gradual, ordinary)


def _recovers(away: Floats, rows: tuple[int, int, int], edges: Integers, depth: float) -> bool:
    """A slope that was there before is no recovery, and nor is what later steps undo."""
    since, start, turn = rows
    slopes = np.diff(away, prepend=away[0])
    slopes[edges[:-1]] = 0
    before, after = slopes[max(since, 2 * start - turn) : start], slopes[start : turn + 1]
    return bool(-after.sum() >= _RETURNED * depth and before.mean() > _RETURNED * after.mean())


def _first(holds: Mask) -> int:
    return int(holds.argmax()) if holds.any() else len(holds)
