"""Watch for a change as new curves arrive."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import Problem, Seed, basis_record, prepare, require_sized, running
from curvebreak.analysis.monitoring.chart import Chart, chart
from curvebreak.analysis.monitoring.describe import departure, ordinary_rows
from curvebreak.analysis.monitoring.preparing import Prepared, prepare_watch
from curvebreak.analysis.monitoring.result import Monitoring
from curvebreak.analysis.monitoring.rows import watchable
from curvebreak.analysis.monitoring.tolerance import tolerant_chart
from curvebreak.analysis.monitoring.warnings import history_warnings, watch_warnings
from curvebreak.analysis.question import Question
from curvebreak.arrays import Floats, read_only
from curvebreak.aspects.registry import ASPECTS
from curvebreak.aspects.sequential import Monitored
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.noise.outliers import outlier_rows
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.progress import Progress


def monitor(
    curves: object,
    at: object,
    horizon: int | None = None,
    *,
    trend: str | None = None,
    covariates: object = None,
    reference: object = None,
    calendar: bool = True,
    adjust: str | Iterable[str] | None = None,
    aspect: str = "mean",
    scale: bool = False,
    tolerance: float | str | None = None,
    alpha: float = 0.05,
    basis: BasisOption = None,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Monitoring:
    """Learn from the curves before ``at``, and ring when those from it on depart from them.

    Whether it rings at a curve depends on no later curve, so run it as often as you like on a
    growing record. Arguments that are not listed here are those of ``detect``, and whatever they
    fit is fitted to the history alone.

    Args:
        at: The label of the first curve to watch. It may be that of the next one to come.
        horizon: How many curves to watch; by default as many as the history holds.
        trend: "linear": carry the history's trend forward.
        adjust: The calendar effects to allow for, as in ``read``.
        aspect: "mean" or "variance".
        alpha: The chance of any false alarm over the whole horizon.
        rng: A seed or a NumPy generator. None is the seed 0, so that every run sets one limit.

    Returns:
        A ``Monitoring``, whose ``status`` is "quiet", "alarm" or "expired". With an alarm it has
        the ``alarm_label`` at which it rang, and the estimated ``change``.

    Raises:
        CurvebreakError: If the data or an option cannot be used.

    Examples:
        >>> import curvebreak as cb
        >>> import numpy as np
        >>> values = np.random.default_rng(0).normal(size=160)
        >>> values[140:] += 4
        >>> cb.monitor(values[:140], at=101).status, cb.monitor(values, at=101).status
        ('quiet', 'alarm')
    """
    chosen = ASPECTS[one_of("aspect", aspect, ASPECTS)]
    if (monitored := chosen.monitored) is None:
        others = " or ".join(f'"{name}"' for name, each in ASPECTS.items() if each.monitored)
        raise CurvebreakError(
            f"The aspect {aspect} cannot be calibrated for monitoring, so watch {others}. For a "
            'change of slope, watch the mean with trend="linear".'
        )
    if tolerance is not None:
        require_sized(chosen)
    given = watchable(curves, at)
    question = Question(
        trend=trend,
        covariates=covariates,
        reference=reference,
        calendar=calendar,
        at=at,
        aspect=aspect,
        scale=scale,
        tolerance=tolerance,
    )
    prepared = prepare_watch(given, question, horizon, monitored.shortest, adjust)
    seed, plain = 0 if rng is None else rng, Question(calendar=False, scale=scale)
    problem = prepare(
        prepared.history(), "adaptive", basis, alpha, n_resamples, seed, workers, plain
    )
    usual = np.median(problem.curves.values, axis=0)
    scores = problem.projection.coefficients(prepared.rest.values - usual)
    series = monitored.transform(replace(prepared.rest, values=scores))
    with running(problem, progress) as simulation:
        drawn = chart(series, prepared.horizon, monitored.shortest, problem.alpha, simulation)
        warnings = tuple(history_warnings(prepared, series, simulation))
    if question.tolerance is not None:
        drawn = tolerant_chart(drawn, prepared, problem.projection.weights, problem.alpha)
    general = {"alpha": problem.alpha, "n_resamples": simulation.count, "horizon": prepared.horizon}
    adjusted = {"adjust": prepared.curves.adjusted} if prepared.curves.adjusted else {}
    settings = question.record() | adjusted | basis_record(problem.projection) | general
    again = {"adjust": adjust, "basis": basis, "rng": simulation.seed, "workers": workers}
    return Monitoring(
        **_findings(prepared, monitored, problem, scores, drawn, warnings),
        curves=given,
        waiting=prepared.waiting,
        settings=Record(settings | {"seed": simulation.seed}),
        _arguments={**prepared.options, **general, **again},
    )


def _findings(
    prepared: Prepared,
    monitored: Monitored,
    problem: Problem,
    scores: Floats,
    drawn: Chart,
    warnings: tuple[str, ...],
) -> dict[str, Any]:
    rows, learnt = prepared.rows, prepared.rest.learnt
    # The first curves of a large change look like outliers too, but a lone one still is one.
    outliers = list(outlier_rows(scores))
    if drawn.stretch and np.isin(outliers, range(*drawn.stretch)).sum() > 1:
        outliers = [row for row in outliers if row not in range(*drawn.stretch)]
    ordinary, weights = (
        ordinary_rows(len(rows), outliers, monitored.lags),
        problem.projection.weights,
    )
    rest = prepared.rest.departures(outliers)
    watched = monitored.summary(rest, weights)
    return {
        "history": read_only(rows[:learnt]),
        "rows": read_only(rows[learnt:]),
        "heights": read_only(drawn.heights),
        "alarm": None if drawn.alarm is None else int(rows[drawn.alarm]),
        "change": drawn.stretch
        and departure(prepared, monitored, rest.values, weights, watched, drawn.stretch, ordinary),
        "horizon": prepared.horizon,
        "unwatched": prepared.unwatched,
        "watched": read_only(watched),
        "outliers": tuple(rows[outliers].tolist()),
        "allowed_for": prepared.notes,
        "warnings": (
            *prepared.curves.warnings,
            *warnings,
            *watch_warnings(prepared, drawn, outliers),
        ),
    }
