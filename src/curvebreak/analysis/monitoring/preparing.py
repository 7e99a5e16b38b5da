"""From the curves as given to their departures from what the history predicts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.analysis.holes import refilled
from curvebreak.analysis.monitoring.hindsight import known_covariates, without_hindsight
from curvebreak.analysis.monitoring.rows import first_watched, is_unfinished, leading
from curvebreak.analysis.question import Question
from curvebreak.arrays import Integers
from curvebreak.aspects.sequential import Series
from curvebreak.background.joint import Expected, align, expect
from curvebreak.curves import FEWEST_CURVES, Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError, whole_number

_LONGEST_HORIZON = 100_000


@dataclass(frozen=True, eq=False)
class Prepared:
    """The history and the watched curves, up to the end of the horizon.

    Attributes:
        curves: Those curves.
        rows: Where each of them lies among the curves that were given.
        rest: Their values less the background.
        options: The question's, with covariates and neighbours as labelled curves.
        unwatched: The number of curves past the horizon.
        waiting: The label of an unfinished last curve, which is left for later.
    """

    curves: Curves
    rows: Integers
    rest: Series
    expected: Expected
    notes: tuple[str, ...]
    options: Mapping[str, Any]
    horizon: int
    unwatched: int
    waiting: Any

    def history(self) -> Curves:
        """Less the background."""
        return leading(replace(self.curves, values=self.rest.values, adjusted=()), self.rest.learnt)


def prepare_watch(
    given: Curves,
    question: Question,
    horizon: int | None,
    shortest: int,
    adjust: str | Iterable[str] | None,
) -> Prepared:
    first = first_watched(given, question.at)
    covered, options = align(given, vars(question))
    rows, covariates = np.searchsorted(given.slots, covered.slots), options["covariates"] or []
    learnt = int(np.sum(rows < first))
    waits = learnt < len(rows) and any(
        is_unfinished(each) and each.labels[-1] == covered.labels[-1]
        for each in (given, *covariates)
    )
    ready, waiting = len(rows) - waits, covered.labels[-1] if waits else None
    if learnt < FEWEST_CURVES:
        raise CurvebreakError(
            f"The history before at = {label_text(question.at)} holds {learnt} curves, and needs "
            f"at least {FEWEST_CURVES}. The record runs from {label_text(given.labels[0])} to "
            f"{label_text(given.labels[-1])}: give a later label, or a longer record."
        )
    horizon = learnt if horizon is None else horizon
    horizon = whole_number("horizon", horizon, shortest, _LONGEST_HORIZON)
    rows = rows[: min(ready, learnt + horizon)]
    curves = without_hindsight(leading(covered, len(rows)), learnt, adjust)
    known = known_covariates(covariates, leading(curves, learnt)) or None
    expected = expect(curves, options | {"covariates": known}, learnt)
    values, fits = expected.fit()
    if fits:  # A hole that was filled with the history's mean would depart from its background.
        values = refilled(replace(curves, values=values), learnt).values
    regressors = np.hstack([values[:, :0], *(source.terms for source in expected.sources.values())])
    rest = Series(np.asarray(values, np.float64), regressors, time_axis(curves).steps, learnt)
    notes = tuple(note for fit in fits.values() for note in fit.notes)
    return Prepared(
        curves, rows, rest, expected, notes, options, horizon, ready - len(rows), waiting
    )
