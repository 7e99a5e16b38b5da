"""The one entrance: check the options, and turn the data into scores."""

import dataclasses
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from threadpoolctl import ThreadpoolController

from curvebreak.analysis.first_fit import apart_from_outliers, beside_plain_steps
from curvebreak.analysis.holes import with_noise
from curvebreak.analysis.medians import resistant
from curvebreak.analysis.question import PLAIN_QUESTION, Question, known_split
from curvebreak.analysis.scaling import scaled_projection
from curvebreak.arrays import Floats
from curvebreak.aspects.protocol import Aspect, Given
from curvebreak.aspects.registry import ASPECTS
from curvebreak.background.joint import Expected, Fitted, align, expect
from curvebreak.curves import FEWEST_CURVES, Curves, time_axis
from curvebreak.errors import CurvebreakError, number_between, one_of, whole_number
from curvebreak.estimates.relevance import Tolerance, tolerance_for
from curvebreak.ingest.unfolding import testable
from curvebreak.methods.protocol import Method
from curvebreak.methods.registry import resolve
from curvebreak.model.known import Known
from curvebreak.numerics.bases import BasisOption, Projection, projection_for, scores
from curvebreak.running.draws import Simulation, available_cores
from curvebreak.running.progress import Progress, reporter

_MOST_SCORES = 5000
_MOST_RESAMPLES = 100_000_000

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked data and options, ready for a method.

    Attributes:
        curves: Those of the ``given`` ones that the background covers.
        scores: The aspect's series, made from the scores of what the background leaves.
        method: It allows for what is ``known``.
        fitted: The background, as it was taken out of the scores.
    """

    curves: Curves
    projection: Projection
    scores: Floats
    method: Method[Any]
    settings: Any
    alpha: float
    simulation: Simulation
    question: Question
    expected: Expected
    fitted: Fitted
    aspect: Aspect
    known: Known
    given: Curves
    tolerance: Tolerance | None = None

    @property
    def weighs_holes(self) -> bool:
        """Whether a step is to be sized and dated by a mean of the measured values alone."""
        is_mean = self.aspect.shifts_level and not (self.method.winsorize or self.question.scale)
        return bool(is_mean and self.method.informed)

    def record(self, settings: Any) -> dict[str, Any]:
        """Everything needed to repeat the run, given the method's filled-in settings."""
        return {
            "method": self.method.name,
            **self.question.record(),
            **dataclasses.asdict(settings),
            **basis_record(self.projection),
            "alpha": self.alpha,
            "n_resamples": self.simulation.count,
            "seed": self.simulation.seed,
        }


def prepare(
    data: object,
    method: object,
    basis: BasisOption,
    alpha: float,
    n_resamples: int,
    rng: Seed,
    workers: int | None,
    question: Question = PLAIN_QUESTION,
) -> Problem:
    resolve(method)
    alpha, simulation = plan_test(alpha, n_resamples, rng, workers)
    return problem_for(data, method, basis, alpha, simulation, question)


def plan_test(
    alpha: float, n_resamples: int, rng: Seed, workers: int | None
) -> tuple[float, Simulation]:
    alpha = number_between("alpha", alpha, 0, 1)
    simulation = plan_simulation(n_resamples, rng, workers)
    if 1 / (simulation.count + 1) > alpha:
        raise CurvebreakError(
            f"With n_resamples = {n_resamples} no p-value can be as small as alpha = {alpha:g}. "
            f"Use at least {int(np.ceil(1 / alpha)) - 1:,} resamples."
        )
    return alpha, simulation


def problem_for(
    data: object,
    method: object,
    basis: BasisOption,
    alpha: float,
    simulation: Simulation,
    question: Question = PLAIN_QUESTION,
) -> Problem:
    """The one path: scores, less the background, as the aspect's series."""
    chosen, settings = resolve(method)
    aspect = ASPECTS[one_of("aspect", question.aspect, ASPECTS)]
    asked = [name for name in question.given() if name not in ("scale", "calendar")]
    if asked and chosen.informed is None:
        raise CurvebreakError(
            f"The method {chosen.name} cannot be calibrated for {asked[0]}. Leave that out, or "
            'use the default method, "adaptive".'
        )
    if chosen.winsorize and not aspect.shifts_level:
        raise CurvebreakError(
            f'The method {chosen.name} tests the median curve, and not the aspect "{aspect.name}". '
            'Leave the aspect out, or use the default method, "adaptive".'
        )
    if aspect.path and question.trend:
        if question.trend != "linear":
            raise CurvebreakError(
                f'The aspect "{aspect.name}" fits its own line, and a bend cannot be told from '
                f"the trend {question.trend!r}. Leave the trend out."
            )
        question = dataclasses.replace(question, trend=None)
    whole = testable(data)
    curves, options = align(whole, vars(question) | ({} if chosen.informed else {"calendar": None}))
    projection = _projection(curves, basis, question.scale)
    # Filled values are quieter than measured ones, which only the mean and its slope can ignore.
    lifelike = curves if aspect.is_level else with_noise(curves, simulation.seed)
    expected = expect(lifelike, options)
    if chosen.winsorize and (expected.sources or projection.functions is not None):
        expected = resistant(expected)  # a fit or a basis would spread one wild value over many
    at = None if question.at is None else known_split(curves, question.at)
    expected, fitted = apart_from_outliers(expected, options, projection, at)
    times, mixed = time_axis(curves).steps, bool(question.scale or curves.variables)
    given = Given(
        expected.terms(), at, times,
        level=Projection.coefficients(projection, np.ones(len(projection.weights))),
        little_memory=expected.little_memory,
        curves=curves, projection=projection, mixed=mixed,
    )  # fmt: skip
    fitted, left = beside_plain_steps(expected, fitted, projection, at)
    series, known = aspect.transform(left, dataclasses.replace(given, parts=fitted.parts))
    series = chosen.winsorize(series, known) if chosen.winsorize else series
    level = known.level if aspect.is_level and projection.basis else None
    known = dataclasses.replace(known, shortest=aspect.shortest, level=level)
    if informed := (aspect.method or chosen).informed:
        chosen = informed(known)
    return Problem(
        curves, projection, series, chosen, settings, alpha, simulation,
        question, expected, fitted, aspect, known, whole,
        _tolerance(question, aspect, curves),
    )  # fmt: skip


def _tolerance(question: Question, aspect: Aspect, curves: Curves) -> Tolerance | None:
    if question.tolerance is None:
        return None
    require_sized(aspect)
    return tolerance_for(question.tolerance, curves, question.scale)


def require_sized(aspect: Aspect) -> None:
    if not aspect.shifts_level:
        raise CurvebreakError(
            f'A tolerance is for changes of the mean, and not for the aspect "{aspect.name}". '
            "Leave one of them out."
        )


def scored(data: object, basis: BasisOption) -> tuple[Curves, Projection, Floats]:
    curves = testable(data)
    projection = _projection(curves, basis, False)
    return curves, projection, scores(curves.values, projection)


def _projection(curves: Curves, basis: BasisOption, scale: object) -> Projection:
    if not isinstance(scale, bool | np.bool_):
        raise CurvebreakError(f"scale is {scale!r}. Give True or False.")
    if len(curves) < FEWEST_CURVES:
        raise CurvebreakError(
            f"There are too few curves: {len(curves)}, where a test needs at least "
            f"{FEWEST_CURVES}. {_finer_period(curves)}"
        )
    projection = (scaled_projection if scale else projection_for)(curves, basis)
    if projection.functions is None and len(curves.grid) > _MOST_SCORES:
        raise CurvebreakError(
            f'basis="none" would make {len(curves.grid):,} scores, and the limit is '
            f"{_MOST_SCORES:,}. Leave the basis unset, or choose a smaller one."
        )
    return projection


def _finer_period(curves: Curves) -> str:
    """How the same record would make enough curves."""
    if curves.period == "day" and curves.values.size >= FEWEST_CURVES:
        return "Use a longer record; or, if this is one series with no cycle, pass --period 1."
    return "Check that each row is one curve, or use a longer record."


def basis_record(projection: Projection) -> dict[str, Any]:
    if projection.basis is None and projection.functions is not None:
        return {"basis": "principal", "basis_size": projection.functions.shape[1]}
    if projection.basis is None:
        return {"basis": "none", "basis_size": len(projection.weights)}
    options = dataclasses.asdict(projection.basis)
    named = {f"basis_{name}": value for name, value in options.items()}
    return {"basis": type(projection.basis).__name__.lower(), **named}


def plan_simulation(n_resamples: int, rng: Seed, workers: int | None) -> Simulation:
    count = whole_number("n_resamples", n_resamples, 1, _MOST_RESAMPLES)
    return Simulation(root_seed(rng), count, worker_count(workers))


def worker_count(workers: int | None) -> int:
    """None and -1 mean every core."""
    return available_cores() if workers in (None, -1) else whole_number("workers", workers, 1)


def root_seed(rng: Seed) -> int:
    """A whole number that repeats the run: the given one, or one drawn from the generator."""
    if isinstance(rng, Integral):
        return whole_number("The seed", rng, 0)
    try:
        return int(np.random.default_rng(rng).integers(2**53))  # exact in any JSON reader
    except (TypeError, ValueError):
        raise CurvebreakError(
            f"rng is {rng!r}. Give a whole number, a numpy.random.Generator, or None."
        ) from None


def running(problem: Problem, progress: Progress) -> AbstractContextManager[Simulation]:
    return simulating(problem.simulation, progress)


@contextmanager
def simulating(simulation: Simulation, progress: Progress) -> Iterator[Simulation]:
    """Report progress, and keep BLAS threads from spinning on the cores that the draws need."""
    with reporter(progress, "Simulating") as report, _blas().limit(limits=1, user_api="blas"):
        yield dataclasses.replace(simulation, report=report)


@cache
def _blas() -> Any:
    return ThreadpoolController()
