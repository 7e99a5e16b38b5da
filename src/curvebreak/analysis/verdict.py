"""Step, drift or neither: one word for how the answer is to be read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.scaling import Scaled
from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.protocol import Watched
from curvebreak.background.joint import Fitted
from curvebreak.curves import time_axis
from curvebreak.estimates import dating
from curvebreak.estimates.sensitivity import detectable_shift, swing, wanders
from curvebreak.estimates.trend import Trend, fit_trend
from curvebreak.model.fitted import Model
from curvebreak.noise.outliers import without
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors, regressors_of

SAME_CHANGE = 4  # rows: a plain step this near the reported one is that one
_SWING = 2.5  # times the detectable shift. Chance gives about 1.5.


@dataclass(frozen=True, eq=False)
class Reading:
    """What the model makes of the significant changes.

    Attributes:
        abrupt: For each one's index: True, False, or None if the record cannot tell.
        steps: Those that stand beside the drift, or all if there is none.
        sudden: Those that are sure to have a date, though they may be no jumps.
        drift: A gradual path that is sure.
        gradual: The columns of the likeliest gradual path, whether or not it is.
    """

    abrupt: Mapping[int, bool | None] = field(default_factory=dict)
    steps: Sequence[int] = ()
    sudden: Sequence[int] = ()
    drift: Regressors = NO_REGRESSORS
    gradual: Floats | None = None


@dataclass(frozen=True, eq=False)
class Judgement:
    """These fields of a result."""

    verdict: str
    watched: Floats
    trend: Trend | None = None
    gradual: Trend | None = None
    detectable: float | None = None

    @property
    def significant(self) -> bool:
        return self.verdict not in ("none", "unsteady")


def read(
    problem: Problem, model: Model | None, changes: Sequence[int], beside: Sequence[int]
) -> Reading:
    """The changes ``beside`` were found beside whatever drift there is."""
    times = problem.known.times_of(len(problem.scores))
    if problem.aspect.path:
        bent = regressors_of(problem.aspect.path(times, changes))
        return Reading(dict.fromkeys(changes), drift=bent)
    if model is None or not changes:
        return Reading()
    path = model.path
    abrupt = model.abruptness(changes, beside)
    ramps = [ramp for ramp in path.sudden_ramps(model.count) if sum(ramp) // 2 in changes]
    sudden = [sum(ramp) // 2 for ramp in ramps] + [k for k in model.fine if k in changes]
    whole = (path if model.drifts or ramps else model.gradual).columns(times)
    if not model.drifts:
        return Reading(abrupt, changes, sudden, gradual=whole)
    steps = [index for index in changes if abrupt[index] or index in (*beside, *sudden)]
    # As in the model, whose paths have a prior, a wave that the seasons could make is theirs.
    drift = regressors_of(path.without(*ramps).columns(times)).yielding_to(problem.known.terms)
    return Reading(abrupt, steps, sudden, drift, whole)


def judge(
    problem: Problem,
    record: Watched,
    fitted: Fitted,
    metric: dating.Metric | None,
    reading: Reading,
    outliers: tuple[int, ...],
    critical: float | None,
    completed: Callable[[Floats], Floats],
) -> Judgement:
    """``completed`` puts each half-changed curve on one side of its step."""
    aspect, times = problem.aspect, time_axis(problem.curves).steps
    watched = aspect.summary(record)
    values, expected = completed(record.values), NO_REGRESSORS
    levels = _winsorized(completed(watched), outliers)
    if "trend" in fitted.parts and aspect.shifts_level:  # the path is to hold the fitted trend too
        values = values + fitted.parts["trend"].values
        levels = levels + fitted.parts["trend"].values @ problem.projection.weights
        expected = regressors_of(problem.expected.sources["trend"].terms)

    def along(path: Regressors, steps: Sequence[int]) -> Trend | None:
        if not (terms := expected + path):
            return None
        curves = values if aspect.shifts_level else None
        return fit_trend(levels, times, terms, steps, problem.alpha, curves)

    if aspect.path:
        trend = along(reading.drift, ())
        return Judgement("change" if reading.abrupt else "none", watched, trend)
    trend = along(reading.drift, reading.steps)
    if not reading.abrupt or metric is None:
        quiet = _without_finding(problem, record, metric, watched, outliers, critical)
        return replace(quiet, trend=trend)
    if any(reading.abrupt[change] for change in record.changes):
        return Judgement("step", watched, trend)
    if reading.drift and not reading.sudden:
        is_dated = any(change in reading.steps for change in record.changes)
        return Judgement("step" if is_dated else "drift", watched, trend)
    jumps = [index for index, abrupt in reading.abrupt.items() if abrupt]
    gradual = NO_REGRESSORS if reading.gradual is None else regressors_of(reading.gradual)
    return Judgement("change", watched, trend, along(gradual, jumps))


def _winsorized(watched: Floats, outliers: tuple[int, ...]) -> Floats:
    if not outliers:
        return watched
    winsorized, ordinary = (
        without(watched[:, None], outliers)[:, 0],
        np.ones(len(watched), dtype=bool),
    )
    ordinary[list(outliers)] = False
    return np.asarray(winsorized + np.mean((watched - winsorized)[ordinary]))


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
    if isinstance(projection, Scaled) and problem.aspect.shifts_level:
        levels = weighted(record.values, projection.weights / projection.spreads)
    leading = metric.terms.removed(np.diff(metric.sums[:, metric.leading], axis=0))
    courses = np.column_stack([_winsorized(levels, outliers), leading])
    if wanders(metric.noise[:, metric.leading], courses):
        return Judgement("unsteady", watched)
    one_unit = not (problem.question.scale or problem.curves.variables)
    is_hidden = problem.known.at and problem.known.terms.hold_step(problem.known.at)
    if critical is None or not problem.aspect.shifts_level or not one_unit or is_hidden:
        return Judgement("none", watched)
    unit = projection.coefficients(np.ones(len(projection.weights)))
    shift = detectable_shift(metric, unit, critical, problem.known.at)
    if not problem.known.at and (seen := swing(courses[:, 0])) > _SWING * shift:
        shift = seen  # the level moved that far in some other shape, and it did not show
    return Judgement("none", watched, detectable=shift)
