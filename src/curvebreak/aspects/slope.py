"""The rate of change: a continuous broken line, whose bends are the changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.aspects import mean
from curvebreak.aspects.correction import Changed, Correction, along_path
from curvebreak.aspects.protocol import Aspect, Watched
from curvebreak.estimates.bands import student_multiplier
from curvebreak.estimates.bends import bent, date_bend, hinges
from curvebreak.methods import kink
from curvebreak.model.fit import fit_model
from curvebreak.model.known import Known
from curvebreak.model.posterior import JUMPS
from curvebreak.numerics.dependence import long_run_variance
from curvebreak.numerics.regressors import regressors_of


def transform(scores: Floats, known: Known) -> tuple[Floats, Known]:
    return scores, replace(known, terms=known.terms + regressors_of(_times(known)[:, None]))


def path(times: Floats, changes: Sequence[int]) -> Floats:
    return np.column_stack([times - times[0], hinges(times, changes)])


def describe(record: Watched, rows: tuple[int, int, int]) -> dict[str, Any]:
    (start, index, end), times = rows, _times(record.known)
    levels, number = mean.summary(record), record.changes.index(index)
    columns = path(times, record.changes)
    columns -= columns.mean(axis=0)
    solver = np.linalg.pinv(columns)
    noise = regressors_of(columns).residuals(levels[:, None], ())
    (variance,), (degrees_of_freedom,) = long_run_variance(noise, 2 * columns.shape[1])
    sides = np.cumsum(solver, axis=0)[number : number + 2]
    slopes = sides @ (levels - levels.mean())
    # A bend whose date was fitted too leaves each slope as unsure as that of a separate line.
    spans = [np.sum((side - side.mean()) ** 2) for side in (times[start:index], times[index:end])]
    errors = np.sqrt(variance * np.maximum(np.sum(sides**2, axis=1), 1 / np.maximum(spans, 0.5)))
    margins = student_multiplier(record.alpha, degrees_of_freedom) * errors
    fields: dict[str, Any] = {"slopes": tuple(slopes.tolist())}
    if not record.known.at and record.series.any():
        others = bent(record.known.terms, times, [k for k in record.changes if k != index])
        splits = np.arange(start + 1, end)
        low, high = date_bend(record.series, times, others, splits, index, record.alpha)[1]
        fields["interval"] = min(low, index), max(high, index)
    intervals = np.column_stack([slopes - margins, slopes + margins]).tolist()
    return fields | {"details": {"slope_intervals": intervals}}


def warnings(record: Watched) -> Iterator[str]:
    model = fit_model(mean.summary(record)[:, None], replace(record.known, at=None, level=None))
    if model.is_plain and model.posterior.log_odds(lambda path: path.ramps or path.degree) < -JUMPS:
        yield (
            "Steps on a straight line fit clearly better than any bend. To date them, test the "
            'mean with the trend "linear".'
        )


def correct(changed: Changed) -> Correction:
    times = changed.times[:, None]
    turns = changed.times[changed.rows[[change.index - 1 for change in changed.changes]]]
    note = "Gave the earlier curves the last segment's rate, which stays in."
    return along_path(changed.curves, changed.fitted(np.maximum(turns - times, 0), times), note)


def _times(known: Known) -> Floats:
    assert known.times is not None
    return known.times


ASPECT = Aspect(
    name="slope",
    subject="the slope",
    transform=transform,
    summary=mean.summary,
    describe=describe,
    is_level=True,
    method=kink.METHOD,
    path=path,
    warnings=warnings,
    correct=correct,
)
