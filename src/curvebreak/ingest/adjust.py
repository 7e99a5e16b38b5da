"""The public entrance for removing cycles from curves in memory."""

from collections.abc import Iterable
from typing import Any

from curvebreak.calendars.effects import CYCLES, remove_cycles
from curvebreak.curves import Curves
from curvebreak.ingest.unfolding import testable


def adjust(curves: Any, cycles: str | Iterable[str] = CYCLES) -> Curves:
    """Remove cycles across curves, so that a Saturday or a summer is not taken for a change.

    Each position of the grid is regressed on the weekday and on harmonics of the year. Any
    large steps are fitted along with the cycles, so that none leaks into them, and only the
    cycles are subtracted: the steps and the overall mean stay.

    Args:
        curves: Curves labelled by their dates, such as those of ``fold(series, period="day")``.
        cycles: "weekday", "annual", or both, as a list or joined by a comma.
    """
    return remove_cycles(testable(curves), cycles)
