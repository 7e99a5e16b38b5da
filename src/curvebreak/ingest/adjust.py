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
    cycles are subtracted: the steps and the overall mean stay. The default method allows for the
    weekday and the time of year without this.

    Args:
        curves: Curves labelled by their dates, such as those of ``fold(series, period="day")``.
        cycles: Any of "weekday", "annual", public holidays as in "holidays:US-NY", and daylight
            saving as in "dst:Europe/Paris"; as a list or joined by commas.

    Returns:
        New ``Curves``, whose ``adjusted`` names what was removed.

    Examples:
        >>> import curvebreak as cb
        >>> import pandas as pd
        >>> days = pd.date_range("2024-01-01", periods=28)  # from a Monday
        >>> load = pd.Series([10, 10, 10, 10, 10, 3, 3] * 4, days)
        >>> cb.adjust(load, "weekday").values[:7, 0].round(6).tolist()
        [8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 8.0]
    """
    return remove_cycles(testable(curves), cycles)
