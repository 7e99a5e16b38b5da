"""Remove the weekly and annual cycles that run across daily or weekly curves."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.ingest.options import several

CYCLES = ("weekday", "annual")
_YEAR = 365.2425
_HARMONICS = 6  # down to two months: enough for a winter peak, a summer peak and their shoulders
_MOST_STEPS = 5
_LEAST_GAIN = 0.05  # the share of what is left unexplained that a step must explain


def remove_cycles(data: Curves, cycles: str | Iterable[str]) -> Curves:
    names = cycle_names(cycles)
    days = _day_numbers(data)
    terms = np.hstack([_weekdays(days) if name == "weekday" else _seasons(days) for name in names])
    terms -= terms.mean(axis=0)
    if len(days) < 3 * terms.shape[1]:
        raise CurvebreakError(
            f"{len(days)} curves are too few to estimate the cycles; at least "
            f"{3 * terms.shape[1]} are needed. Give more, or leave out --adjust."
        )
    values = np.asarray(data.values, dtype=np.float64)
    effects = np.linalg.lstsq(_with_steps(terms, values), values)[0][: terms.shape[1]]
    note = f"Removed the {' and '.join(names)} cycle{'s' * (len(names) > 1)}."
    return replace(data, values=values - terms @ effects, notes=(*data.notes, note))


def cycle_names(cycles: str | Iterable[str]) -> list[str]:
    names = [name.strip() for given in several(cycles) for name in str(given).split(",")]
    return list(dict.fromkeys(one_of("adjust", name, CYCLES) for name in names or [""]))


def _day_numbers(curves: Curves) -> Integers:
    if not all(isinstance(label, dt.date) for label in curves.labels):
        raise CurvebreakError(
            f"Cycles can be removed only from curves labelled by dates, and the first label is "
            f"{curves.labels[0]!r}. Fold with --period day or week, or leave out --adjust."
        )
    return np.array([label.toordinal() for label in curves.labels])


def _weekdays(days: Integers) -> Floats:
    present = np.unique(days % 7)
    if len(present) == 1:
        raise CurvebreakError(
            "All curves start on the same weekday, so there is no weekday cycle across them. "
            "Use --adjust annual alone."
        )
    return np.asarray(days[:, None] % 7 == present[1:], dtype=np.float64)


def _seasons(days: Integers) -> Floats:
    # A time of year that was seen only once cannot be told from a change.
    years, months = np.divmod((days - days.min()) * 12 // _YEAR, 12)
    seen = np.bincount(np.unique(np.column_stack([years, months]), axis=0)[:, 1].astype(int))
    if (seen == 1).any():
        raise CurvebreakError(
            "The annual cycle cannot be told from a change unless each time of year occurs at "
            "least twice. Give two full years, or use --adjust weekday alone."
        )
    angles = 2 * np.pi / _YEAR * np.outer(days, np.arange(1, _HARMONICS + 1))
    return np.hstack([np.cos(angles), np.sin(angles)])


def _with_steps(terms: Floats, values: Floats) -> Floats:
    """The terms, a constant, and the steps that explain most, chosen one at a time."""
    count = len(values)
    design = np.column_stack([terms, np.ones(count)])
    sizes = np.arange(1, count)
    for _ in range(_MOST_STEPS):
        basis = np.linalg.qr(design)[0]
        residuals = values - basis @ (basis.T @ values)
        # A step explains its product with the residuals, squared, over its own unexplained part.
        products = np.square(residuals.cumsum(axis=0)[:-1]).sum(axis=1)
        unexplained = sizes - np.square(basis.cumsum(axis=0)[:-1]).sum(axis=1)
        gains = products / np.maximum(unexplained, 1e-6)
        if gains.max() <= max(_LEAST_GAIN, 15 / count) * np.square(residuals).sum():
            break
        design = np.column_stack([design, np.arange(count) > gains.argmax()])
    return design
