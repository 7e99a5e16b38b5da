"""The order of curves in time, as their labels show it."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import compress, pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.ingest.advice import Repeats
from curvebreak.ingest.cells.years import year_in, years_in
from curvebreak.ingest.notes import Notes, counted, listed, quoted
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY


def time_keys(labels: Sequence[Any]) -> Integers | None:
    """Dates and years as numbers that increase with time; None for labels of any other kind."""
    if all(isinstance(label, dt.date) and label == label for label in labels):
        naive = (x.replace(tzinfo=None) if isinstance(x, dt.datetime) else x for x in labels)
        return np.array(list(naive), dtype="datetime64[us]").view(np.int64)
    is_year = all(isinstance(label, Integral) and 1000 <= int(label) <= 2500 for label in labels)
    return np.array(labels, dtype=np.int64) if is_year else None


def order_keys(labels: Sequence[Any]) -> Integers | None:
    """As ``time_keys``, and for labels such as 1998/99, which have an order but no dates."""
    years = years_in(labels) if all(isinstance(label, str) for label in labels) else None
    return time_keys(labels) if years is None else np.array(years)


def slots_of(labels: Sequence[Any]) -> Integers:
    """Each curve's place in the unbroken sequence, where the labels show a regular one."""
    keys = order_keys(labels)
    if keys is not None and len(keys) > 1 and (np.diff(keys) > 0).all():
        if isinstance(labels[0], dt.date) and np.diff(keys).min() >= 28 * DAY:
            year, month, _ = calendar.decompose(keys)
            keys = 12 * year + month
        steps = np.diff(keys)
        step = steps.min()
        if step and not (steps % step).any() and np.mean(steps == step) >= 0.5:
            return np.asarray((keys - keys[0]) // step)
    return np.arange(len(labels))


def in_time_order(
    values: Floats, labels: Sequence[Any], notes: Notes
) -> tuple[Floats, Sequence[Any]]:
    keys = order_keys(labels)
    if keys is None and (strays := _strays(labels)):
        names = listed([quoted(labels[row]) for row in strays], 4)
        notes.warn(
            f"Left out {counted(len(strays), 'curve')} whose label, unlike the rest, is no "
            f"time: {names}."
        )
        rows = np.delete(np.arange(len(labels)), strays).tolist()
        return in_time_order(values[rows], [labels[row] for row in rows], notes)
    if keys is None:
        if len(labels) > 2 and _go_back(labels):
            notes.warn("The labels do not increase. The curves were kept in the order given.")
        return values, labels
    if (np.diff(keys) > 0).all():
        return values, labels
    if (np.diff(keys) < 0).any():
        notes.add("Sorted the curves by time.")
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(firsts[groups] != np.arange(len(keys))).tolist():
        if not np.array_equal(values[row], values[firsts[groups[row]]], equal_nan=True):
            raise Repeats(f"Two different curves are labelled {quoted(labels[row])}.")
    if repeats := len(keys) - len(firsts):
        notes.add(f"Dropped {counted(repeats, 'curve')} that repeated another exactly.")
    return values[firsts], [labels[row] for row in firsts]


def _strays(labels: Sequence[Any]) -> list[int]:
    """The few labels that are no dates or years, where all the others are."""
    if len(labels) < 10 or not all(isinstance(x, str | dt.date | None) for x in labels):
        return []
    timed = [x == x and (isinstance(x, dt.date) or year_in(x or "") is not None) for x in labels]
    rest = list(compress(labels, timed))
    is_timed = len(rest) >= 0.9 * len(labels) and order_keys(rest) is not None
    return [row for row, fits in enumerate(timed) if not fits] if is_timed else []


def _go_back(labels: Sequence[Any]) -> bool:
    """Whether numbers ever fall, or numbered texts such as "batch 40" mostly do."""
    if all(isinstance(label, Real) for label in labels):
        return bool((np.diff(labels) < 0).any())
    numbers = [[*map(int, re.findall(r"\d{1,18}", str(label)))] for label in labels]
    falls = [bool(later) and later < earlier for earlier, later in pairwise(numbers)]
    return sum(falls) >= 0.75 * len(falls)
