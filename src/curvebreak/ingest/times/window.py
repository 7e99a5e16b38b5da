"""Keep only what lies from ``since`` to ``until``, less what is excluded. All ends are included."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from curvebreak.arrays import Integers, Mask
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Limit, Options
from curvebreak.ingest.times.calendar import DAY, time_text

_NOTHING_LEFT = "--exclude leaves nothing. Shorten its stretches."


def times_within(ticks: Integers, options: Options, notes: Notes, first_month: int = 1) -> slice:
    """The run of increasing times to keep. A bare year starts in ``first_month``."""
    low, high = _bounds(options.since, options.until, first_month)
    start, stop = np.searchsorted(ticks, [low, high]).tolist()
    _report(len(ticks), stop - start, "row", time_text(ticks[0]), time_text(ticks[-1]), notes)
    return slice(start, stop)


def excluded(
    ticks: Integers,
    options: Options,
    notes: Notes,
    first_month: int = 1,
    ends: Integers | None = None,
) -> Mask:
    """The times in an excluded stretch; or, given ``ends``, the periods that reach into one."""
    # A meter that is read in the morning does not bring that day into the bill.
    last = ticks if ends is None else np.maximum(ticks, ends - np.minimum(DAY, (ends - ticks) // 2))

    def among(first: Limit | None, final: Limit | None) -> Mask:
        low, high = _bounds(first, final, first_month)
        return np.asarray((last >= low) & (ticks < high))

    return _left_out(among, len(ticks), "row", options, notes)


def labels_within(labels: Sequence[Any], options: Options, notes: Notes) -> Mask:
    keep = np.ones(len(labels), dtype=bool)
    if options.since is not None or options.until is not None:
        keep = labels_between(labels, options.since, options.until)
        _report(len(labels), int(keep.sum()), "curve", labels[0], labels[-1], notes)
    keep &= ~_left_out(partial(labels_between, labels), len(labels), "curve", options, notes)
    if not keep.any():
        raise CurvebreakError(_NOTHING_LEFT)
    return keep


def cuts_curves(options: Options, period: str | None) -> bool:
    """Whether an excluded stretch is given more finely than these curves are labelled."""
    finer = {"year": r"\d-\d", "day": r"\d[ T]\d"}.get(str(period))
    ends = [label_text(end) for stretch in options.exclude for end in stretch if end is not None]
    return finer is not None and any(re.search(finer, end) for end in ends)


def _left_out(
    among: Callable[[Limit | None, Limit | None], Mask],
    count: int,
    noun: str,
    options: Options,
    notes: Notes,
) -> Mask:
    out = np.zeros(count, dtype=bool)
    for stretch in options.exclude:
        text = "..".join("" if end is None else label_text(end) for end in stretch)
        if (found := among(*stretch)).any():
            notes.add(f"Excluded {text} ({counted(int(found.sum()), noun)}).")
        else:
            notes.warn(f"Nothing lies in {text}, which was to be excluded. Give its start first.")
        out |= found
    if out.all():
        raise CurvebreakError(_NOTHING_LEFT)
    return out


def labels_between(labels: Sequence[Any], since: Limit | None, until: Limit | None) -> Mask:
    if all(isinstance(label, dt.date) for label in labels):
        times = np.array(labels, dtype="datetime64[us]")
        low, high = _bounds(since, until, 1)
        return np.asarray((times.view(np.int64) >= low) & (times.view(np.int64) < high))
    is_numeric = all(isinstance(label, Real) for label in labels)
    places = np.array(labels) if is_numeric else np.arange(len(labels))
    first = -np.inf if since is None else _place(since, labels, is_numeric)
    last = np.inf if until is None else _place(until, labels, is_numeric)
    return np.asarray((places >= first) & (places <= last))


def _bounds(since: Limit | None, until: Limit | None, first_month: int) -> tuple[int, int]:
    low = -(2**62) if since is None else _edge(since, 0, first_month)
    return low, 2**62 if until is None else _edge(until, 1, first_month)


def _edge(limit: Limit, side: int, first_month: int) -> int:
    """The start (side 0) or the end (side 1) of a year, a month, a day or a minute."""
    text = label_text(limit).strip()
    try:
        if not re.fullmatch(r"\d{1,4}(-\d\d(-\d\d([ T][\d:]+)?)?)?", text):
            raise ValueError
        edge = np.datetime64(text) + side
    except ValueError:
        raise CurvebreakError(
            f"{quoted(text)} is not a time. Write it as 1990, 1990-06 or 1990-06-30 in --from, "
            "--to and --exclude."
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
            f"No curve is labelled {quoted(text)}. Give --from, --to and --exclude labels such as "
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
