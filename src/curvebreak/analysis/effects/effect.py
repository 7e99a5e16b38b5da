"""Measure what a known intervention did."""

from collections.abc import Iterable
from dataclasses import replace

from curvebreak.analysis.baseline import some_rows
from curvebreak.analysis.effects.prediction import predict
from curvebreak.analysis.effects.result import Effect
from curvebreak.analysis.effects.totals import fit_figures, totals
from curvebreak.analysis.effects.warnings import effect_warnings
from curvebreak.analysis.inputs import Seed, plan_test, simulating
from curvebreak.analysis.question import Question
from curvebreak.records import Record, plain
from curvebreak.running.progress import Progress


def effect(
    curves: object,
    at: object,
    *,
    until: object = None,
    covariates: object = None,
    reference: object = None,
    trend: str | None = None,
    adjust: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Effect:
    """Fit the time before ``at``, predict the time from it on, and sum what differs.

    Dated records get the weekday where it shows, and even a single year gets the time of year if
    that predicts better. Arguments that are not listed here are those of ``detect``, and whatever
    they fit is fitted to the baseline alone.

    Args:
        at: The first date or label after the intervention.
        until: The last one that counts; by default the record's end.
        reference: Meters or stations that were not treated.
        trend: "linear": carry the baseline's trend forward.
        adjust: Further calendar effects to allow for, as in ``read``.
        alpha: Intervals have level 1 - alpha.

    Returns:
        The ``total`` of measured less expected and its ``percent``, each with an interval that
        allows for the error of the fit and for dependent noise. A saving is negative.

    Raises:
        CurvebreakError: If the data or an option cannot be used.

    Examples:
        >>> import curvebreak as cb
        >>> round(cb.effect(cb.nile(), at=1899, rng=0).percent)
        -23

    References:
        ASHRAE Guideline 14, Measurement of Energy, Demand, and Water Savings.
    """
    alpha, planned = plan_test(alpha, n_resamples, rng, workers)
    question = Question(trend=trend, covariates=covariates, reference=reference, at=at)
    prediction = predict(curves, question, until, adjust)
    with simulating(planned, progress) as simulation:
        sums = totals(prediction, alpha, simulation)
    learnt = prediction.learnt
    expected = replace(prediction.curves, values=prediction.expected, warnings=(), _original=None)
    chosen = {"until": plain(until), "adjust": prediction.background.curves.adjusted}
    general = {"alpha": alpha, "n_resamples": simulation.count, "seed": simulation.seed}
    return Effect(
        **sums,
        **fit_figures(prediction),
        curves=prediction.curves,
        index=learnt,
        fitted=some_rows(expected, slice(learnt)),
        expected=some_rows(expected, slice(learnt, None)),
        allowed_for=prediction.notes,
        warnings=tuple(effect_warnings(prediction, sums["total"], planned)),
        settings=Record(question.record() | {k: v for k, v in chosen.items() if v} | general),
    )
