"""What an aspect needs to be followed curve by curve, with no look ahead."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Rows of which none depends on a later one, apart from those of the history.

    Attributes:
        values: Their mean changes when the aspect does.
        regressors: The background that could pass for such a change.
        times: Each row's place in time.
        learnt: The rows of the history.
    """

    values: Floats
    regressors: Floats
    times: Floats
    learnt: int

    def columns(self) -> Floats:
        return on_history(self.regressors, self.learnt)

    def departures(self, outliers: Sequence[int]) -> "Series":
        """Less what the history predicts, when its outliers have no say."""
        rows, columns = np.setdiff1d(np.arange(self.learnt), outliers), self.columns()
        values = self.values - self.values[rows[0]]
        effects = np.linalg.lstsq(columns[rows], values[rows])[0]
        return replace(self, values=values - columns @ effects)


@dataclass(frozen=True, kw_only=True)
class Monitored:
    """An aspect, as it is followed.

    Attributes:
        transform: From the scores to the series that is charted.
        summary: From curves and their weights to one number a curve, in the data's units.
        summary_name: What that measures.
        shortest: The fewest rows of the series in which one outlier cannot pass for a change.
        lags: How many earlier curves enter each row.
        describe: From the summary in the history and behind an alarm, to the fields of that
            Departure which this aspect sets.
    """

    transform: Callable[[Series], Series]
    summary: Callable[[Series, Floats], Floats]
    summary_name: str
    shortest: int
    lags: int = 0
    describe: Callable[[Floats, Floats], Mapping[str, Any]] = lambda history, changed: {}


def on_history(regressors: Floats, learnt: int) -> Floats:
    """The span of the regressors and a constant, in columns orthonormal over the history."""
    columns = np.column_stack([np.ones(len(regressors)), regressors])
    lengths = np.linalg.norm(columns[:learnt], axis=0)
    columns /= np.where(lengths, lengths, 1)
    _, singular, right = np.linalg.svd(columns[:learnt], full_matrices=False)
    held = singular > 1e-8
    return np.asarray(columns @ (right[held].T / singular[held]))
