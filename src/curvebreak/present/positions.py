"""Places along a curve, and lengths of time, in the user's words."""

import datetime as dt
from typing import Any

import numpy as np

from curvebreak._labels import YEAR
from curvebreak.analysis.results import Change
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.ingest.cells.words import MONTHS
from curvebreak.present.phrases import between, item, listed, signed


def position_name(curves: Curves, column: int) -> str:
    if curves.grid_labels:
        return str(curves.grid_labels[column])
    place = float(curves.grid[column])
    if curves.grid_name == "day of year" and 1 <= place <= 366:
        day = dt.date(2001, 1, 1) + dt.timedelta(min(place, 365) - 1)
        return f"{day.day} {MONTHS[day.month - 1]}"
    if curves.grid_name == "month" and place in range(1, 13):
        return MONTHS[int(place) - 1]
    if curves.grid_name == "hour" and 0 <= place <= 24:
        return "{:02}:{:02}".format(*divmod(round(place * 60), 60))
    return f"{curves.grid_name or 'position'} {label_text(float(f'{place:.5g}'))}"


def stretches(curves: Curves, marked: np.ndarray) -> str:
    """The marked columns, as in "from Mar to May and at Oct"."""
    if marked.all():
        return "throughout"
    columns = np.flatnonzero(marked)
    runs = [
        [run[0], run[-1]] for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    ]
    if curves.period and marked[0] and marked[-1]:  # December runs on into January
        runs[-1][1] = runs.pop(0)[1]
    ends = [[position_name(curves, column) for column in dict.fromkeys(run)] for run in runs]
    return listed([f"from {run[0]} to {run[1]}" if run[1:] else f"at {run[0]}" for run in ends])


def clear_stretches(curves: Curves, change: Change, apart: bool = False) -> str:
    """Where the band leaves no doubt of the sign. Columns that stand ``apart`` are each named."""
    low, high = change.band if apart or change.smooth_band is None else change.smooth_band
    if apart or not curves.ordered:
        columns: Any = np.flatnonzero((low > 0) | (high < 0))
        columns = columns[np.argsort(-np.abs((low + high) / (high - low + 1e-300))[columns])]
        return listed(
            [f"{position_name(curves, k)} ({signed(change.difference[k])})" for k in columns]
        )
    sides = (("higher", low > 0), ("lower", high < 0))
    return "; ".join(
        f"{word} {stretches(curves, marked)}" for word, marked in sides if marked.any()
    )


def shift_words(curves: Curves, shift: float, interval: tuple[float, float]) -> tuple[str, str]:
    """A shift along the grid as "45 minutes later", and its interval in the same unit."""
    name = curves.grid_name or ""
    if name.startswith("hour"):
        factor, unit = (60.0, "minutes") if abs(shift) < 2 else (1.0, "hours")
    elif name.startswith(("day", "week", "month")):
        factor, unit = {"d": 1.0, "w": 7.0, "m": YEAR / 12}[name[0]], "days"
    else:
        factor, unit = 1.0, f"(in {name or 'position'})"
    size, later = float(f"{abs(shift) * factor:.2g}"), shift > 0
    words = f"{size:g} {unit} {'later' if later else 'earlier'}"
    return words, between(interval, factor if later else -factor)


def rate_span(curves: Curves) -> tuple[str, float]:
    """A span to quote rates for, such as "decade", and the number of steps in it."""
    axis = time_axis(curves)
    year, days = axis.year_days, axis.step_days
    for name, length in {"decade": 10 * year, "year": year, "month": year / 12, "day": 1}.items():
        if days and days * axis.steps[-1] >= 2 * length:
            return name, length / days
    return item(curves), 1.0
