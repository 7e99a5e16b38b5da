"""Test for one change."""

from dataclasses import replace

from curvebreak.analysis.describe import describe
from curvebreak.analysis.inputs import Problem, Seed, prepare, running
from curvebreak.analysis.question import Question
from curvebreak.analysis.results import Detection
from curvebreak.analysis.tolerance import tolerant_fields, tolerant_outcome
from curvebreak.analysis.warnings import edge_warnings
from curvebreak.arrays import read_only
from curvebreak.methods.protocol import Found, Outcome, nothing_varies
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.draws import Simulation
from curvebreak.running.progress import Progress


def detect(
    curves: object,
    method: object = "adaptive",
    *,
    trend: str | None = None,
    covariates: object = None,
    reference: object = None,
    calendar: bool = True,
    at: object = None,
    aspect: str = "mean",
    scale: bool = False,
    tolerance: float | str | None = None,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Detection:
    """Test whether the mean curve changed, and date the most likely change.

    Args:
        curves: Curves in time order, one a row: ``Curves``, an array, a DataFrame, an xarray
            DataArray or a scikit-fda object.
        method: "adaptive", "robust", "rht", "ars", "bghk" or "sn", or a settings object such as
            ``Adaptive(memory="long")``.
        trend: "linear" or "smooth": allow for such a trend, and test for a change on top.
        covariates: What drives the curves, such as the weather: ``Curves``, or a series or
            table with a row for each curve.
        reference: ``Curves`` of a neighbour that shares the weather but not the change, or a
            list of them.
        calendar: False to leave in the weekday and the time of year. "adaptive" and "robust"
            allow for them if the labels are dates: for the weekday where it shows, and for the
            time of year given two years.
        at: The label of the first curve after a date that was chosen beforehand. Only that
            date is tested.
        aspect: What may have changed: "mean", "slope", "variance", "covariance",
            "distribution", or the "response" to the covariates.
        scale: True if the columns are in different units.
        tolerance: The smallest change that matters, as a root mean square: in the data's unit,
            as a share of the level such as "5%", or with ``scale`` in deviations. The answer is
            then about larger changes only.
        basis: ``Fourier(size)``, ``Cosine(size)`` or ``BSpline(size)``; "none" to use the
            columns as scores; None to choose from the grid.
        alpha: The accepted rate of false alarms. Intervals and bands have level 1 - alpha.
        n_resamples: Simulated change-free records behind the p-value.
        rng: A seed or a NumPy generator. The seed that was used is in the result's settings.
        workers: Threads; all cores by default. The answer does not depend on it.
        progress: True for a bar on standard error, or a function to call with the draws done
            and wanted.

    Returns:
        A ``Detection``: the ``pvalue``, whether it is ``rejected`` at alpha, the ``verdict``, and
        the likeliest ``change`` with its date, size and their intervals. That change is given even
        if it is not significant. Read the ``warnings`` before you rely on it.

    Raises:
        CurvebreakError: If the data or an option cannot be used.

    Examples:
        >>> import curvebreak as cb
        >>> found = cb.detect(cb.nile(), rng=0)
        >>> found.rejected, found.verdict, found.change.first_after
        (True, 'step', 1899)

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data. Its theorems cover "rht"; docs/method.md describes the default.
    """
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
    problem = prepare(curves, method, basis, alpha, n_resamples, rng, workers, question)
    with running(problem, progress) as simulation:
        return conclude(problem, run_test(problem, simulation))


def conclude(problem: Problem, outcome: Outcome) -> Detection:
    """From the bare test to the whole answer."""
    rejected = bool(outcome.pvalue <= problem.alpha)
    found = Found(outcome.index, outcome.statistic, outcome.pvalue)
    critical = outcome.details.get("critical_value") if problem.method.informed else None
    (change,), shared = describe(problem, outcome.model, [found], rejected, critical=critical)
    if not problem.known.at and shared["verdict"] != "drift":
        shared["warnings"] += tuple(edge_warnings(outcome, rejected))
    shared |= tolerant_fields(problem, shared, outcome.details)
    return Detection(
        **shared,
        settings=Record(problem.record(outcome.settings)),
        details=Record(outcome.details),
        statistic=float(outcome.statistic),
        pvalue=float(outcome.pvalue),
        rejected=rejected,
        long_memory_pvalue=outcome.long_memory_pvalue if rejected else None,
        change=change,
        scan=replace(
            outcome.scan,
            splits=read_only(outcome.scan.splits),
            paths=read_only(outcome.scan.paths),
        ),
    )


def run_test(problem: Problem, simulation: Simulation) -> Outcome:
    """The bare test, for callers that run many and need no description."""
    if problem.scores.any():
        outcome = problem.method.test(problem.scores, problem.settings, problem.alpha, simulation)
        return tolerant_outcome(problem, outcome)
    quiet = nothing_varies(len(problem.scores), problem.settings)
    return replace(quiet, index=problem.known.at or quiet.index)
