"""Undo what reading learnt from the whole file, and learn it again from the history."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from curvebreak.analysis.holes import refilled
from curvebreak.analysis.monitoring.rows import leading
from curvebreak.arrays import Floats
from curvebreak.background import calendar
from curvebreak.background.matching import rows_in
from curvebreak.calendars.effects import remove_cycles
from curvebreak.curves import Curves, Variable


def without_hindsight(curves: Curves, learnt: int, adjust: str | Iterable[str] | None) -> Curves:
    """Curves of which none depends on a later one, apart from those of the history."""
    if curves.transform and not curves.adjusted:
        curves = _plain_logarithms(curves, learnt)
    if adjust is not None:
        history = remove_cycles(leading(curves, learnt), adjust)
        curves = replace(curves, adjusted=history.adjusted, warnings=history.warnings)
    if curves.adjusted:
        curves = replace(curves, values=curves.values - _calendar(curves, learnt))
    return refilled(curves, learnt)


def known_covariates(covariates: list[Curves], history: Curves) -> list[Curves]:
    """The same for covariates, which may begin before the history."""
    return [refilled(each, int(rows_in(each, history)[-1]) + 1) for each in covariates]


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
    terms = calendar.columns(curves, learnt)
    terms = terms - terms[:learnt].mean(axis=0)
    design, history = np.column_stack([terms[:learnt], np.ones(learnt)]), curves.values[:learnt]
    patterns, which = np.unique(curves.observed[:learnt], axis=1, return_inverse=True)
    effects = np.zeros((design.shape[1], history.shape[1]))
    for number, rows in enumerate(patterns.T):
        columns = which.ravel() == number
        effects[:, columns] = np.linalg.lstsq(design[rows], history[rows][:, columns])[0]
    return np.asarray(terms @ effects[:-1])
