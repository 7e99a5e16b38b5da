"""Remove what the calendar does to daily or weekly curves."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.calendars.terms import (
    day_numbers,
    effect_columns,
    effect_names,
    effect_words,
    repeats,
    unknown_years,
)
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.numerics.regressors import regressors_of

CYCLES = ("weekday", "annual")
_MOST_STEPS = 5
_LEAST_GAIN = 0.05  # the share of what is left unexplained that a step must explain


def remove_cycles(data: Curves, effects: str | Iterable[str]) -> Curves:
    names = effect_names(effects)
    if (days := day_numbers(data)) is None:
        raise CurvebreakError(
            f"The calendar can be removed only from curves labelled by dates, and the first label "
            f"is {data.labels[0]!r}. Fold with --period day or week, or leave out --adjust."
        )
    if "weekday" in names:
        _require_weekdays(days)
    if "annual" in names:
        _require_two_years(days)
    adjusted = tuple(dict.fromkeys([*data.adjusted, *names]))
    blocks = {name: effect_columns(name, days, data.period) for name in adjusted}
    terms = np.hstack(list(blocks.values()))
    terms = (terms - terms.mean(axis=0))[:, np.ptp(terms, axis=0) > 0]
    if len(days) < 3 * terms.shape[1]:
        raise CurvebreakError(
            f"{len(days)} curves are too few to estimate the calendar; at least "
            f"{3 * terms.shape[1]} are needed. Give more, or leave out --adjust."
        )
    values = np.asarray(data.values, dtype=np.float64)
    effect = terms @ np.linalg.lstsq(_with_steps(terms, values), values)[0][: terms.shape[1]]
    return replace(
        data,
        values=values - effect,
        notes=(*data.notes, *_notes(names, blocks)),
        warnings=(
            *data.warnings,
            *_single_clock_change(names, blocks),
            *_unknown_holidays(names, days),
        ),
        adjusted=adjusted,
    )


def _notes(names: list[str], blocks: dict[str, Floats]) -> Iterable[str]:
    if cycles := [name for name in names if name in CYCLES]:
        yield f"Removed the {' and '.join(cycles)} cycle{'s' * (len(cycles) > 1)}."
    for name in names:
        if name not in CYCLES and np.ptp(blocks[name], axis=0).any():
            yield f"Removed the effect of {effect_words(name)}."
        elif name not in CYCLES:
            yield f"The record's dates leave nothing to remove for {effect_words(name)}."


def _single_clock_change(names: list[str], blocks: dict[str, Floats]) -> Iterable[str]:
    for name in names:
        if name.startswith("dst:") and np.count_nonzero(np.diff(blocks[name][:, 0])) == 1:
            yield (
                "The clocks changed only once in this record, so any other change at about that "
                "date was removed with the effect of daylight saving."
            )


def _unknown_holidays(names: list[str], days: Integers) -> Iterable[str]:
    for name in names:
        kind, _, place = name.partition(":")
        if kind == "holidays" and (years := unknown_years(place, days)):
            span = f"{years[0]} to {years[-1]}" if years[1:] else years[0]
            yield (
                f"The holidays of {place} are not all known for {len(years)} of the years "
                f"({span}), so theirs were left in, and may pass for a change. Exclude those years."
            )


def _require_weekdays(days: Integers) -> None:
    if not np.ptp(days % 7):
        raise CurvebreakError(
            "All curves start on the same weekday, so there is no weekday cycle across them. "
            "Leave weekday out of --adjust, and use annual alone."
        )


def _require_two_years(days: Integers) -> None:
    if not repeats(days):
        raise CurvebreakError(
            "The annual cycle cannot be told from a change unless each time of year occurs at "
            "least twice. Give two full years, or leave annual out of --adjust."
        )


def _with_steps(terms: Floats, values: Floats) -> Floats:
    """The terms, a constant, and the steps that explain most, chosen one at a time."""
    count = len(values)
    design = np.column_stack([terms, np.ones(count)])
    for _ in range(_MOST_STEPS):
        fitted = regressors_of(design)
        residuals = fitted.residuals(values, ())
        gains = fitted.step_gains(residuals).sum(axis=1)
        if gains.max() <= max(_LEAST_GAIN, 15 / count) * np.square(residuals).sum():
            break
        design = np.column_stack([design, np.arange(count) > gains.argmax()])
    return design
