"""Places along a curve, and lengths of time, in the user's words."""

import datetime as dt
import re

import numpy as np

from curvebreak._labels import YEAR
from curvebreak.analysis.results import Change
from curvebreak.arrays import Floats, Mask, runs_of
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.ingest.cells.words import MONTHS
from curvebreak.present.dates import MONTH_NAMES
from curvebreak.present.phrases import between, item, listed
from curvebreak.present.sizes import side, signed_shift, size_and_span

_IN_A_MONTH = re.compile(rf"(?:(\d+) )?({'|'.join(MONTHS)})")
_NEARLY_ALL = 0.8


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


def stretches(curves: Curves, marked: Mask) -> str:
    """The marked columns as prose: by name if they are one or two runs, else by their share."""
    whole, runs, share = f"the {curves.period or 'curve'}", _runs(curves, marked), marked.mean()
    if marked.all():
        return f"throughout {whole}"
    if share > (_NEARLY_ALL if len(runs) <= 2 else 0.5):
        return f"over most of {whole}"
    if len(runs) <= 2:
        return listed(list(dict.fromkeys(run_words(curves, run[0], run[-1]) for run in runs)))
    longest = max(runs, key=len)
    return f"in parts of {whole}, such as {run_words(curves, longest[0], longest[-1])}"


def run_words(curves: Curves, first: int, last: int) -> str:
    """As "from late March to mid-May", "in May" or "at 14:00"."""
    (word, start), (_, end) = _place(curves, first), _place(curves, last)
    return f"{word} {start}" if start == end else f"from {start} to {end}"


def _place(curves: Curves, column: int, thirds: bool = True) -> tuple[str, str]:
    """A preposition and a name. A band is not sure to the day, so days go by thirds of a month."""
    name = position_name(curves, column)
    if not (match := _IN_A_MONTH.fullmatch(name)):
        return "at", name
    month = MONTH_NAMES[MONTHS.index(match[2])]
    if match[1] and thirds:
        return "in", ("early ", "mid-", "late ")[min(2, (int(match[1]) - 1) // 10)] + month
    return "in", month


def _runs(curves: Curves, marked: Mask) -> list[list[int]]:
    runs = [run.tolist() for run in runs_of(np.flatnonzero(marked))]
    if curves.period and marked[0] and marked[-1] and runs[1:]:  # December runs on into January
        return [*runs[1:-1], runs[-1] + runs[0]]
    return runs


def clear_columns(curves: Curves, change: Change) -> str:
    """Those whose band leaves no doubt of the sign, the surest first."""
    low, high = change.band
    columns = np.flatnonzero((low > 0) | (high < 0))
    columns = columns[np.argsort(-np.abs((low + high) / (high - low + 1e-300))[columns])]
    shifts = {k: signed_shift(curves, change.difference[k]) for k in columns.tolist()}
    return listed([f"{position_name(curves, k)} ({shift})" for k, shift in shifts.items()])


def clear_stretches(curves: Curves, change: Change, before: Floats, brief: bool = False) -> str:
    """Where the band leaves no doubt of the sign, and where the curve ``before`` moved most."""
    if not curves.ordered:
        return clear_columns(curves, change)
    low, high = change.smooth_band or change.band
    centre, is_even, parts = (low + high) / 2, low.max() <= high.min(), []
    sides = [marked for marked in (low > 0, high < 0) if marked.any()]
    for marked in sorted(sides, key=lambda marked: -abs(centre[marked].sum())):
        peak = int(np.argmax(np.abs(centre) * marked))
        words = f"{side(centre[peak])} {stretches(curves, marked)}"
        size, span = size_and_span(curves, centre[peak], (low[peak], high[peak]), before[peak])
        where = " ".join(_place(curves, peak, thirds=False))
        is_told = words.endswith(run_words(curves, peak, peak)) and " and " not in words
        most = f"{'' if is_told else f', most {where}'}, by {size}"
        if brief:
            words += most * (not is_even and len(sides) == 1)
        elif not (is_even and marked.all()):
            words += f"{most} ({span})" + ", though it may be the same throughout" * bool(is_even)
        parts.append(words)
    return "; ".join(parts)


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
