"""Keep only the stretch of time that ``since`` and ``until`` mark, both included."""

import datetime as dt
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Integers
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Limit, Options
from curvebreak.ingest.times.calendar import time_text


def times_within(ticks: Integers, options: Options, notes: Notes, first_month: int = 1) -> slice:
    """The run of increasing times to keep. A bare year starts in ``first_month``."""
    low, high = _bounds(options, first_month)
    start, stop = np.searchsorted(ticks, [low, high]).tolist()
    _report(len(ticks), stop - start, "row", time_text(ticks[0]), time_text(ticks[-1]), notes)
    return slice(start, stop)


def labels_within(labels: Sequence[Any], options: Options, notes: Notes) -> NDArray[np.bool_]:
    if options.since is None and options.until is None:
        return np.ones(len(labels), dtype=bool)
    if all(isinstance(label, dt.date) for label in labels):
        low, high = _bounds(options, 1)
        ticks = np.array(labels, dtype="datetime64[us]").view(np.int64)
        keep = (ticks >= low) & (ticks < high)
    else:
        is_numeric = all(isinstance(label, Real) for label in labels)
        places = np.array(labels) if is_numeric else np.arange(len(labels))
        first = -np.inf if options.since is None else _place(options.since, labels, is_numeric)
        last = np.inf if options.until is None else _place(options.until, labels, is_numeric)
        keep = (places >= first) & (places <= last)
    _report(len(labels), int(keep.sum()), "curve", labels[0], labels[-1], notes)
    return keep


def _bounds(options: Options, first_month: int) -> tuple[int, int]:
    low = -(2**62) if options.since is None else _edge(options.since, 0, first_month)
    high = 2**62 if options.until is None else _edge(options.until, 1, first_month)
    return low, high


def _edge(limit: Limit, side: int, first_month: int) -> int:
    """The start (side 0) or the end (side 1) of a year, a month, a day or a minute."""
    text = label_text(limit).strip()
    try:
        if not re.fullmatch(r"\d{1,4}(-\d\d(-\d\d([ T][\d:]+)?)?)?", text):
            raise ValueError
        edge = np.datetime64(text) + side
    except ValueError:
        raise CurvebreakError(
            f"{quoted(text)} is not a time. Write --from and --to as 1990, 1990-06 or 1990-06-30."
        ) from None
    if text.isdecimal() and first_month > 1:
        edge = edge + np.timedelta64(first_month - 13, "M")
    return int(edge.astype("datetime64[us]").astype(np.int64))


def _place(limit: Limit, labels: Sequence[Any], is_numeric: bool) -> float:
    text = label_text(limit)
    try:
        return float(text) if is_numeric else [label_text(label) for label in labels].index(text)
    except ValueError:
        raise CurvebreakError(
            f"No curve is labelled {quoted(text)}. Give --from and --to labels such as "
            f"{quoted(labels[0])}."
        ) from None


def _report(count: int, kept: int, noun: str, first: object, last: object, notes: Notes) -> None:
    if kept <= 0:
        raise CurvebreakError(
            f"Nothing lies between --from and --to: the data runs from {label_text(first)} to "
            f"{label_text(last)}. Widen the limits."
        )
    if kept < count:
        notes.add(f"Left out {counted(count - kept, noun)} beyond --from and --to.")
