"""Dates inside a curve, in words that are no more exact than their intervals."""

import datetime as dt
from collections.abc import Sequence

from curvebreak.analysis.dates import lies_inside
from curvebreak.analysis.results import Change
from curvebreak.curves import Curves
from curvebreak.present.phrases import boundary, interval_span, item

_MOST_UNITS = 6  # an interval may span so many hours, days or months, and its date still name one
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
# From the finest: the days in each unit, its preposition, and how it is written.
_UNITS = {
    "time": (1 / 24, "at", "{0:%H:%M} on {0.day} {1} {0.year}"),
    "day": (1, "on", "{0.day} {1} {0.year}"),
    "month": (31, "in", "{1} {0.year}"),
    "year": (366, "in", "{0.year}"),
}


def when(curves: Curves, change: Change) -> str:
    """As "in August 1977" or "around August 1977"; "at 1977 | 1978" if nothing finer is known."""
    if not (change.date and change.date_interval and lies_inside(curves, change)):
        return f"at {boundary(change)}"
    first, last = change.date_interval
    units = list(_UNITS)[list(_UNITS).index(_resolution([first, change.date, last])) :]
    days = (last - first) / dt.timedelta(days=1)
    unit = next(unit for unit in units if days < _MOST_UNITS * _UNITS[unit][0])
    is_sure = _written(first, unit) == _written(last, unit)
    return f"{_UNITS[unit][1] if is_sure else 'around'} {_written(change.date, unit)}"


def when_all(curves: Curves, changes: Sequence[Change]) -> list[str]:
    """To be listed. Bare splits share one "at"."""
    words = [when(curves, change) for change in changes]
    if any(lies_inside(curves, change) for change in changes):
        return words
    return [*words[:1], *map(boundary, changes[1:])]


def date_and_split(curves: Curves, change: Change) -> str:
    """As "August 1977 (1977 | 1978)", or the split alone. A day's name tells its own curve."""
    if not lies_inside(curves, change):
        return boundary(change)
    date = when(curves, change).split(" ", 1)[1]
    return date if curves.period == "day" else f"{date} ({boundary(change)})"


def date_span(curves: Curves, change: Change) -> str:
    """The interval of the first measurement after a change, or else of the first curve."""
    if change.date and change.date_interval and lies_inside(curves, change):
        return span_words(change.date, *change.date_interval)
    return interval_span(change)


def first_after(curves: Curves, change: Change) -> str:
    """What ``date_span`` is the interval of."""
    return f"first {'measurement' if lies_inside(curves, change) else item(curves)} after it"


def span_words(date: dt.date, first: dt.date, last: dt.date) -> str:
    """As "June to October 1977": what both ends share is said once."""
    unit = _resolution([first, date, last])
    early, late = (_written(end, unit).split() for end in (first, last))
    shared = next((k for k in range(len(late)) if early[k:] == late[k:]), len(late))
    shared = len(late) if unit == "time" and shared > 1 else shared
    return " ".join([*early[:shared], "to", *late] if shared else late)


def _resolution(dates: Sequence[dt.date]) -> str:
    if isinstance(dates[0], dt.datetime):
        return "time"
    return "month" if all(date.day == 1 for date in dates) else "day"


def _written(date: dt.date, unit: str) -> str:
    return _UNITS[unit][2].format(date, MONTH_NAMES[date.month - 1])
