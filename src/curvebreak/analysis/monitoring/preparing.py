"""From the curves as given to their departures from what the history predicts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.analysis.baseline import baseline_design, leading, less_baseline, require_history
from curvebreak.analysis.monitoring.rows import first_watched, is_unfinished
from curvebreak.analysis.question import Question
from curvebreak.arrays import Integers
from curvebreak.aspects.sequential import Series
from curvebreak.background.joint import Expected, align
from curvebreak.curves import Curves
from curvebreak.errors import whole_number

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
    require_history(given, question, learnt, "history")
    horizon = learnt if horizon is None else horizon
    horizon = whole_number("horizon", horizon, shortest, _LONGEST_HORIZON)
    rows = rows[: min(ready, learnt + horizon)]
    expected = baseline_design(leading(covered, len(rows)), options, learnt, adjust)
    rest, notes = less_baseline(expected)
    return Prepared(
        expected.curves, rows, rest, expected, notes, options, horizon, ready - len(rows), waiting
    )
