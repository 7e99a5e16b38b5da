"""What the leading curves predict for the later ones: the baseline of monitor and of effect.

Reading learnt from the whole file. That is undone here, and learnt again from those curves alone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.analysis.holes import refilled
from curvebreak.analysis.question import Question
from curvebreak.arrays import Floats
from curvebreak.aspects.sequential import Series
from curvebreak.background import calendar
from curvebreak.background.joint import Expected, expect
from curvebreak.background.matching import rows_in
from curvebreak.calendars.effects import remove_cycles
from curvebreak.curves import FEWEST_CURVES, Curves, Variable, label_text, time_axis
from curvebreak.errors import CurvebreakError


def baseline_design(
    curves: Curves, options: Mapping[str, Any], learnt: int, adjust: str | Iterable[str] | None
) -> Expected:
    """The background on aligned curves, of which only the first ``learnt`` have a say in it."""
    curves = _without_hindsight(curves, learnt, adjust)
    history = leading(curves, learnt)
    # Covariates may begin before the history.
    known = [
        refilled(each, int(rows_in(each, history)[-1]) + 1) for each in options["covariates"] or ()
    ]
    return expect(curves, {**options, "covariates": known or None}, learnt)


def less_baseline(expected: Expected) -> tuple[Series, tuple[str, ...]]:
    """The values less the background, and what was allowed for, in words."""
    curves, learnt = expected.curves, expected.learnt
    values, fits = expected.fit()
    if fits:  # A hole that was filled with the history's mean would depart from its background.
        values = refilled(replace(curves, values=values), learnt).values
    rest = Series(np.asarray(values, np.float64), expected.columns, time_axis(curves).steps, learnt)
    return rest, tuple(dict.fromkeys(note for fit in fits.values() for note in fit.notes))


def require_history(given: Curves, question: Question, learnt: int, noun: str) -> None:
    if learnt < FEWEST_CURVES:
        raise CurvebreakError(
            f"The {noun} before at = {label_text(question.at)} holds {learnt} curves, and needs "
            f"at least {FEWEST_CURVES}. The record runs from {label_text(given.labels[0])} to "
            f"{label_text(given.labels[-1])}: give a later label, or a longer record."
        )


def leading(curves: Curves, count: int) -> Curves:
    return curves if count >= len(curves) else some_rows(curves, slice(count))


def some_rows(curves: Curves, rows: slice) -> Curves:
    parts = ("values", "labels", "slots", "observed")
    return replace(curves, **{name: getattr(curves, name)[rows] for name in parts})


def _without_hindsight(curves: Curves, learnt: int, adjust: str | Iterable[str] | None) -> Curves:
    """Curves of which none depends on a later one, apart from those of the history."""
    if curves.transform and not curves.adjusted:
        curves = _plain_logarithms(curves, learnt)
    if adjust is not None:
        history = remove_cycles(leading(curves, learnt), adjust)
        curves = replace(curves, adjusted=history.adjusted, warnings=history.warnings)
    if curves.adjusted:
        curves = replace(curves, values=curves.values - _calendar(curves, learnt))
    return refilled(curves, learnt)


def _plain_logarithms(curves: Curves, learnt: int) -> Curves:
    """A zero that came later made reading add one to every value. It counts as a very low one."""
    whole = Variable("", None, 0, len(curves.grid), transform=curves.transform)
    values, name = np.array(curves.values), curves.name
    for part in curves.variables or [whole]:
        if part.transform == "log1p" and values[:learnt, part.columns].min() > 0:
            plain = np.expm1(values[:, part.columns])
            values[:, part.columns] = np.log(np.where(plain > 0, plain, plain[:learnt].min() / 2))
            name = name and name.replace("log(1 + ", "log(", 1)
    return replace(curves, values=values, name=name)


def _calendar(curves: Curves, learnt: int) -> Floats:
    """What is left of its effect, fitted to the values that were measured in the history."""
    terms = calendar.columns(curves, learnt, curves.adjusted)
    terms = terms - terms[:learnt].mean(axis=0)
    design, history = np.column_stack([terms[:learnt], np.ones(learnt)]), curves.values[:learnt]
    patterns, which = np.unique(curves.observed[:learnt], axis=1, return_inverse=True)
    effects = np.zeros((design.shape[1], history.shape[1]))
    for number, rows in enumerate(patterns.T):
        columns = which.ravel() == number
        effects[:, columns] = np.linalg.lstsq(design[rows], history[rows][:, columns])[0]
    return np.asarray(terms @ effects[:-1])
