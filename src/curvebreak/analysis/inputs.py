"""The one entrance: check the options, and turn the data into scores."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from threadpoolctl import ThreadpoolController

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, number_between, whole_number
from curvebreak.ingest.objects import as_curves
from curvebreak.methods.protocol import Method
from curvebreak.methods.registry import resolve
from curvebreak.numerics.bases import BasisOption, Projection, project_on, scores
from curvebreak.running.draws import Simulation, available_cores
from curvebreak.running.progress import Progress, reporter

FEWEST_CURVES = 10
_MOST_SCORES = 5000
_MOST_RESAMPLES = 100_000_000

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked data and options, ready for a method."""

    curves: Curves
    projection: Projection
    scores: Floats
    method: Method[Any]
    settings: Any
    alpha: float
    simulation: Simulation

    def record(self, settings: Any) -> dict[str, Any]:
        """Everything needed to repeat the run, given the method's filled-in settings."""
        return {
            "method": self.method.name,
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
) -> Problem:
    chosen, settings = resolve(method)
    alpha = number_between("alpha", alpha, 0, 1)
    simulation = plan_simulation(n_resamples, rng, workers)
    if 1 / (simulation.count + 1) > alpha:
        raise CurvebreakError(
            f"With n_resamples = {n_resamples} no p-value can be as small as alpha = {alpha:g}. "
            f"Use at least {int(np.ceil(1 / alpha)) - 1:,} resamples."
        )
    return Problem(*scored(data, basis), chosen, settings, alpha, simulation)


def scored(data: object, basis: BasisOption) -> tuple[Curves, Projection, Floats]:
    curves = as_curves(data)
    if len(curves) < FEWEST_CURVES:
        raise CurvebreakError(
            f"There are too few curves: {len(curves)}, where a test needs at least "
            f"{FEWEST_CURVES}. Check that each row is one curve, or use a longer record."
        )
    projection = project_on(curves.grid, basis)
    if projection.basis is None and len(curves.grid) > _MOST_SCORES:
        raise CurvebreakError(
            f'basis="none" would make {len(curves.grid):,} scores, and the limit is '
            f"{_MOST_SCORES:,}. Leave the basis unset, or choose a smaller one."
        )
    return curves, projection, scores(curves.values, projection)


def basis_record(projection: Projection) -> dict[str, Any]:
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


@contextmanager
def running(problem: Problem, progress: Progress) -> Iterator[Simulation]:
    """Report progress, and keep BLAS threads from spinning on the cores that the draws need."""
    with reporter(progress, "Simulating") as report, _blas().limit(limits=1, user_api="blas"):
        yield dataclasses.replace(problem.simulation, report=report)


@cache
def _blas() -> Any:
    return ThreadpoolController()
