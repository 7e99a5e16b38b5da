"""Step, drift or neither: one word for how the answer is to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.scaling import Scaled
from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.protocol import Watched
from curvebreak.background.protocol import Fit
from curvebreak.background.trend import FREEDOM
from curvebreak.curves import time_axis
from curvebreak.estimates import dating
from curvebreak.estimates.abruptness import read_changes
from curvebreak.estimates.sensitivity import detectable_shift, wanders
from curvebreak.estimates.trend import Trend, fit_trend
from curvebreak.noise.outliers import without
from curvebreak.numerics.terms import spline_columns


@dataclass(frozen=True, eq=False)
class Judgement:
    """These fields of a result, ``abrupt`` for the index of each change, and a drift's columns."""

    verdict: str
    watched: Floats
    trend: Trend | None = None
    gradual: Trend | None = None
    detectable: float | None = None
    abrupt: Mapping[int, bool | None] = field(default_factory=dict)
    drift: Floats | None = None

    @property
    def significant(self) -> bool:
        return self.verdict not in ("none", "unsteady")


def judge(
    problem: Problem,
    record: Watched,
    fits: Mapping[str, Fit],
    metric: dating.Metric | None,
    changes: Sequence[int],
    outliers: tuple[int, ...],
    critical: float | None,
) -> Judgement:
    """``changes`` are all that are known, and empty if the test was not significant."""
    aspect, times = problem.aspect, time_axis(problem.curves).steps
    of_mean, watched = aspect.name == "mean", aspect.summary(record)
    freedom = FREEDOM[problem.question.trend] if of_mean and problem.question.trend else 0
    values, levels = record.values, _tamed(watched, outliers)
    if "trend" in fits and of_mean:  # the path is to hold the fitted trend too
        values = values + fits["trend"].values
        levels = levels + fits["trend"].values @ problem.projection.weights

    def along(path: Floats, steps: Sequence[int]) -> Trend:
        return fit_trend(levels, times, path, steps, problem.alpha, values if of_mean else None)

    if aspect.path:
        trend = along(aspect.path(times, changes), ())
        return Judgement("change" if changes else "none", watched, trend)
    expected = spline_columns(times, freedom)
    if not changes or metric is None:
        quiet = _without_finding(problem, record, metric, watched, outliers, critical)
        return replace(quiet, trend=along(expected, ()) if freedom else None)

    series = problem.known.terms.removed(record.series, changes)
    reading = read_changes(series, times, changes, freedom, problem.known.at)
    judged = Judgement("step", watched, abrupt=reading.abrupt)
    steps = [change for change in changes if reading.abrupt[change]]
    if reading.drifts:
        judged = replace(judged, trend=along(reading.path, steps), drift=reading.path)
    elif freedom:
        judged = replace(judged, trend=along(expected, changes))
    if any(reading.abrupt[change] for change in record.changes):
        return judged
    if reading.drifts:
        return replace(judged, verdict="drift")
    return replace(judged, verdict="change", gradual=along(reading.path, steps))


def _tamed(watched: Floats, outliers: tuple[int, ...]) -> Floats:
    if not outliers:
        return watched
    tamed, ordinary = without(watched[:, None], outliers)[:, 0], np.ones(len(watched), dtype=bool)
    ordinary[list(outliers)] = False
    return np.asarray(tamed + np.mean((watched - tamed)[ordinary]))


def _without_finding(
    problem: Problem,
    record: Watched,
    metric: dating.Metric | None,
    watched: Floats,
    outliers: tuple[int, ...],
    critical: float | None,
) -> Judgement:
    if metric is None:
        return Judgement("none", watched)
    projection, levels = problem.projection, watched
    if isinstance(projection, Scaled) and problem.aspect.name == "mean":
        levels = weighted(record.values, projection.weights / projection.spreads)
    leading = metric.terms.removed(np.diff(metric.sums[:, metric.leading], axis=0))
    courses = np.column_stack([_tamed(levels, outliers), leading])
    if wanders(metric.noise[:, metric.leading], courses):
        return Judgement("unsteady", watched)
    one_unit = not (problem.question.scale or problem.curves.variables)
    is_hidden = problem.known.at and problem.known.terms.hold_step(problem.known.at)
    if critical is None or problem.aspect.name != "mean" or not one_unit or is_hidden:
        return Judgement("none", watched)
    unit = projection.coefficients(np.ones(len(projection.weights)))
    return Judgement(
        "none", watched, detectable=detectable_shift(metric, unit, critical, problem.known.at)
    )
