"""Watch for a change as new curves arrive."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import Problem, Seed, basis_record, prepare, running
from curvebreak.analysis.monitoring.chart import Chart, chart
from curvebreak.analysis.monitoring.describe import departure, ordinary_rows
from curvebreak.analysis.monitoring.doubts import history_doubts, watch_doubts
from curvebreak.analysis.monitoring.posing import Posed, pose_watch
from curvebreak.analysis.monitoring.result import Monitoring
from curvebreak.analysis.monitoring.rows import watchable
from curvebreak.analysis.monitoring.series import FOLLOWERS
from curvebreak.analysis.question import Question
from curvebreak.arrays import Floats, read_only
from curvebreak.aspects.registry import ASPECTS
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.noise.outliers import wild_rows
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
    adjust: str | Iterable[str] | None = None,
    aspect: str = "mean",
    scale: bool = False,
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

    Raises:
        CurvebreakError: If the data or an option cannot be used.
    """
    if aspect not in tuple(FOLLOWERS):
        raise CurvebreakError(
            f"The aspect {one_of('aspect', aspect, ASPECTS)} cannot be calibrated for monitoring, "
            'so watch the "mean" (with trend="linear" for a change of slope) or the "variance".'
        )
    follower, given = FOLLOWERS[aspect], watchable(curves, at)
    question = Question(
        trend=trend, covariates=covariates, reference=reference, at=at, aspect=aspect, scale=scale
    )
    posed = pose_watch(given, question, horizon, follower.shortest, adjust)
    seed, plain = 0 if rng is None else rng, Question(scale=scale)
    problem = prepare(posed.history(), "adaptive", basis, alpha, n_resamples, seed, workers, plain)
    usual = np.median(problem.curves.values, axis=0)
    scores = problem.projection.coefficients(posed.rest.values - usual)
    series = follower.pose(replace(posed.rest, values=scores))
    with running(problem, progress) as simulation:
        drawn = chart(series, posed.horizon, follower.shortest, problem.alpha, simulation)
        doubts = tuple(history_doubts(posed, series, simulation))
    general = {"alpha": problem.alpha, "n_resamples": simulation.count, "horizon": posed.horizon}
    calendar = {"adjust": posed.curves.adjusted} if posed.curves.adjusted else {}
    settings = question.record() | calendar | basis_record(problem.projection) | general
    again = {"adjust": adjust, "basis": basis, "rng": simulation.seed, "workers": workers}
    return Monitoring(
        **_findings(posed, problem, scores, drawn, doubts),
        curves=given,
        waiting=posed.waiting,
        settings=Record(settings | {"seed": simulation.seed}),
        _arguments={**posed.options, **general, **again},
    )


def _findings(
    posed: Posed, problem: Problem, scores: Floats, drawn: Chart, doubts: tuple[str, ...]
) -> dict[str, Any]:
    rows, learnt, aspect = posed.rows, posed.rest.learnt, posed.options["aspect"]
    # The first curves of a large change look wild too, but a lone one among them still is.
    wild = list(wild_rows(scores))
    if drawn.stretch and np.isin(wild, range(*drawn.stretch)).sum() > 1:
        wild = [row for row in wild if row not in range(*drawn.stretch)]
    ordinary, weights = ordinary_rows(len(rows), wild, aspect), problem.projection.weights
    rest = posed.rest.departures(wild)
    watched = FOLLOWERS[aspect].gauge(rest, weights)
    return {
        "history": read_only(rows[:learnt]),
        "rows": read_only(rows[learnt:]),
        "heights": read_only(drawn.heights),
        "alarm": None if drawn.alarm is None else int(rows[drawn.alarm]),
        "change": drawn.stretch
        and departure(posed, rest.values, weights, watched, drawn.stretch, ordinary),
        "horizon": posed.horizon,
        "unwatched": posed.unwatched,
        "watched": read_only(watched),
        "outliers": tuple(rows[wild].tolist()),
        "allowed_for": posed.notes,
        "warnings": (*posed.curves.warnings, *doubts, *watch_doubts(posed, drawn, wild)),
    }
