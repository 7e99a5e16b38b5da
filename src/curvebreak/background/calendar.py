"""The weekday and the time of year, wherever the labels have them; and what ``adjust`` took out.

The adjustment subtracted a combination of these same columns. So a second fit undoes whatever
the first took from the weather or a change, or learnt from rows that a monitor has yet to see.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.background.protocol import Component, Kind, linear_source
from curvebreak.calendars.terms import (
    MONTH,
    YEAR,
    day_numbers,
    effect_columns,
    effect_words,
    repeats,
)
from curvebreak.curves import Curves, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.noise.variance_profile import variance_profile
from curvebreak.numerics.regressors import spline_columns

_CURVES_PER_TERM = 5
_PROBES, _SEEN = 48, 6  # points to look at, and an F that chance seldom reaches at any of them
_PROFILE_PROBES = 8
_LOUD = 4  # times the usual variance
_DRIFT_DEGREES = 3
_PARTS = 12  # of the year, within which the years are compared


def design_matrix(curves: Curves, wanted: object, learnt: int, beside: Floats) -> Component | None:
    if not isinstance(wanted, bool | np.bool_):
        raise CurvebreakError(f"calendar is {wanted!r}. Give True or False.")
    blocks = {name: columns(curves, learnt, [name]) for name in curves.adjusted}
    if wanted and (days := day_numbers(curves)) is not None:
        unasked = {
            "weekday": _weekdays(curves, days, learnt),
            "annual": _seasons(curves, days, learnt),
        }
        blocks = {name: block for name, block in unasked.items() if block.size} | blocks
    if not blocks:
        return None
    *others, last = map(effect_words, blocks)
    note = " and ".join(filter(None, [", ".join(others), last]))
    # A prediction carries the columns themselves forward, from a history that is to be steady.
    weights = _weights(curves) if "annual" in blocks and learnt == len(curves) else None
    source = linear_source(np.hstack([*blocks.values()]), learnt, note, weights)
    return replace(source if weights is None else _beside_drift(source, curves), effects=(*blocks,))


def columns(curves: Curves, learnt: int, names: Collection[str]) -> Floats:
    """Those of these effects that vary within the leading rows."""
    if (days := day_numbers(curves)) is None:
        return np.empty((len(curves), 0))
    if "annual" in names and days[learnt - 1] - days[0] < 0.95 * YEAR:
        raise CurvebreakError(
            "The annual cycle cannot be learnt from less than a year of curves. Give a longer "
            "stretch, or leave annual out of --adjust."
        )
    return _varying(
        np.hstack([effect_columns(name, days, curves.period) for name in names]), learnt
    )


def seasons_could_explain(curves: Curves) -> bool:
    """Whether the record is long enough to have seasons, and too short to know them."""
    days = day_numbers(curves)
    return days is not None and bool(MONTH <= np.ptp(days) < 2 * YEAR) and not repeats(days)


def cycle_remedy(curves: Curves, length: float, fitted: Collection[str]) -> str:
    """What to do about a cycle of so many curves. It names nothing that was already done."""
    days = length * (time_axis(curves).step_days or 0)
    # A cycle shows at its harmonics too.
    weekly = any(abs(days * harmonic / 7 - 1) < 0.05 for harmonic in (1, 2, 3))
    annual = any(abs(days * harmonic / YEAR - 1) < 0.2 for harmonic in (1, 2, 3))
    name = "weekday" if weekly else "annual" if annual else None
    if name is None or (numbers := day_numbers(curves)) is None:
        return "Remove it first."
    if name in (*curves.adjusted, *fitted):
        return "Its usual size was allowed for, so its size or shape varies over the record."
    if name == "annual" and not repeats(numbers):
        return "If it is the seasons, give the weather as a covariate."
    return f"Remove it first (--adjust {name})."


def _weekdays(curves: Curves, days: Integers, learnt: int) -> Floats:
    """For a record that has most days, three weeks of them, and a week to show."""
    distinct = np.unique(days[:learnt])
    if len(distinct) < 3 * len(np.unique(days % 7)) or np.median(np.diff(distinct)) > 3:
        return np.empty((len(days), 0))
    table = _varying(effect_columns("weekday", days, None), learnt)
    return table if table.size and _is_seen(table[:learnt], curves.values) else table[:, :0]


def _is_seen(table: Floats, values: Floats) -> bool:
    """An F test at each point, on successive differences, which a change hardly touches.

    A needless fit would carry the noise of loud curves into quiet ones. The choice leaves a
    p-value as it is, since the week is all but orthogonal to any path.
    """
    count, (_, terms) = len(table) - 1, table.shape
    moves = np.diff(_probes(values[: count + 1], _PROBES), axis=0)
    limit = np.quantile(np.abs(moves), 0.95, axis=0)
    moves = np.clip(moves, -limit, limit)
    explained = np.sum((np.linalg.qr(np.diff(table, axis=0))[0].T @ moves) ** 2, axis=0)
    rest = np.sum(moves**2, axis=0) - explained
    return bool(np.any(explained / terms > _SEEN * rest / (count - terms)))


def _seasons(curves: Curves, days: Integers, learnt: int) -> Floats:
    """A level for each month if curves are months apart, or else as many waves as they bear."""
    stamps, most = time_axis(curves).stamps, learnt // _CURVES_PER_TERM
    if not repeats(days[:learnt]) or stamps is None:
        return np.empty((len(days), 0))
    if np.diff(days).min() >= MONTH and np.ptp(stamps[:, 2]) <= 3:
        return _varying(stamps[:, 1:2] == np.unique(stamps[:, 1])[1:], learnt).astype(np.float64)
    if np.abs(np.exp(2j * np.pi * days / YEAR).mean()) > np.cos(np.pi * MONTH / 2 / YEAR):
        return np.empty((len(days), 0))  # always the same time of year
    return effect_columns("annual", days, None)[:, : most - most % 2]


def _weights(curves: Curves) -> Floats | None:
    """Less than 1 where a curve is far louder than is usual at its time of year.

    Or else one extreme season would lend its shape to all the others. Two years at least keep their
    full weight, since seasons that rest on one would take its changes for their own.
    """
    days, profile = day_numbers(curves), variance_profile(_probes(curves.values, _PROFILE_PROBES))
    if days is None or profile.max() <= _LOUD * profile.min():
        return None
    years, parts = np.divmod(((days - days.min()) * _PARTS // YEAR).astype(np.int64), _PARTS)
    usual = np.empty(len(days))
    for part in np.unique(parts):
        rows = np.flatnonzero(parts == part)
        each = np.sort(np.maximum.reduceat(profile[rows], np.unique(years[rows], True)[1]))
        usual[rows] = each[max((len(each) - 1) // 2, min(1, len(each) - 1))]
    is_loud = profile > _LOUD * usual
    return np.where(is_loud, usual / profile, 1) if is_loud.any() else None


def _beside_drift(source: Component, curves: Curves) -> Component:
    """What weighted seasons take of a drift, no later fit gives back in the loud curves."""
    drift = spline_columns(time_axis(curves).steps, _DRIFT_DEGREES)
    return replace(
        source, fit=lambda values, beside: source.fit(values, np.hstack([beside, drift]))
    )


def _probes(values: Floats, most: int) -> Floats:
    """A few evenly spaced points of each curve."""
    points = np.linspace(0, values.shape[1] - 1, min(values.shape[1], most)).astype(int)
    return values[:, points].astype(np.float64)


def _varying(table: Floats, learnt: int) -> Floats:
    return table[:, (table[:learnt] != table[0]).any(axis=0)]


KIND = Kind("calendar", design_matrix)
