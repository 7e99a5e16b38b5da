"""Plan a study: the chance of finding a change, the curves needed, and the smallest change."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from curvebreak._stored import stable
from curvebreak.analysis.inputs import Seed, plan_simulation
from curvebreak.analysis.results.base import Result
from curvebreak.arrays import Floats, read_only
from curvebreak.curves import FEWEST_CURVES
from curvebreak.errors import CurvebreakError, number_between, whole_number
from curvebreak.methods.registry import resolve
from curvebreak.methods.rht import RHT
from curvebreak.numerics import cusum
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record, document
from curvebreak.running.draws import Simulation
from curvebreak.running.progress import Progress, reporter
from curvebreak.study import local, rehearsal
from curvebreak.study.premises import Premises, from_covariance, from_pilot

_LENGTHS = 41  # points of the power curve
_FOLDS = 10
_MOST_DRAWS = 100_000


@stable
@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Asymptotic power by length of record. A change k times as large needs 1/k² of the length.

    Attributes:
        counts: Lengths, rising from 0 to where the power is all but 1; not whole numbers.
        powers: The power of the combined test at each.
        ridge_powers: The same with a column for each ridge.
    """

    counts: Floats
    powers: Floats
    ridge_powers: Floats


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Power(Result):
    """What RHT can be expected to find, by the paper's large-sample theory.

    Under 500 curves the theory can be far too hopeful. There ``power``, ``curves_needed`` and
    ``smallest_scale`` are tried on simulated records, and corrected if those fall short.

    Attributes:
        n: The length of record that the fields below describe: the one given, or else
            ``curves_needed``.
        power: The chance that the test, with all ridges combined, finds the change.
        standard_error: The Monte Carlo error of that figure; it leaves out a pilot's error.
        curves_needed: The length at which the power reaches the target.
        smallest_scale: The multiple of the change that n curves find with the target power;
            None if n curves are too few for a change of any size.
        smallest_change: The change, times that.
        asymptotic_power: The power by the theory alone (β_C), like all the fields below.
        ridges: The ridge grid; the next three have an entry for each ridge.
        ridge_powers: The power of each ridge alone (β_a).
        lower_bounds: The chance of rejecting at the true split alone, which is never more.
        signals: The standardised signal (Λ_a).
        oracle_ridge: The smallest ridge with the most power.
        drift_ridge: The smallest ridge with the largest signal.
        null_space_share: The share of the squared change in directions that have no noise.
        curve: The power at every length.
        warnings: Reasons to doubt the answer, in plain words.
        settings: Every choice made, the seed too.
    """

    n: int
    power: float
    standard_error: float
    curves_needed: int
    smallest_scale: float | None
    smallest_change: Floats | None
    asymptotic_power: float
    ridges: tuple[float, ...]
    ridge_powers: Floats
    lower_bounds: Floats
    signals: Floats
    oracle_ridge: float
    drift_ridge: float
    null_space_share: float
    curve: PowerCurve
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document("power", **vars(self))


def power(
    change: ArrayLike,
    n: int | None = None,
    *,
    pilot: object = None,
    covariance: ArrayLike | None = None,
    fraction: float = 0.5,
    target: float = 0.8,
    method: object = "rht",
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Power:
    """The chance of finding a change, the curves needed, and the smallest change detectable.

    Args:
        change: The mean curve after less the mean curve before: on the pilot's grid, where one
            number means a level shift, or in the coordinates of the covariance.
        n: The length of the planned record; by default, the length needed.
        pilot: Curves with noise like that of the planned record, in any form that ``detect``
            takes. Give either this or a covariance.
        covariance: The long-run covariance of the scores (Ω). It may be singular.
        fraction: The share of the record that comes before the change (θ).
        target: The power wanted.
        method: "rht", or settings such as ``RHT(ridges=(0.05, 0.2))``.
        basis: For the pilot, as in ``detect``.
        n_resamples: Simulated bridges.

    The other arguments are those of ``detect``.

    Returns:
        A ``Power``: the ``power`` with n curves, the ``curves_needed`` for the target, and the
        ``smallest_change`` that n curves find that often.

    Examples:
        >>> import curvebreak as cb
        >>> plan = cb.power([0.2, 0], 1000, covariance=[[1, 0], [0, 1]], rng=0)
        >>> round(plan.power, 1)
        0.7

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    settings = _rht_settings(method)
    alpha = number_between("alpha", alpha, 0.0005, 0.5)
    target = number_between("target", target, alpha, 0.999)
    fraction = number_between("fraction", fraction, settings.trim, 1 - settings.trim)
    count = None if n is None else whole_number("n", n, FEWEST_CURVES, 10**15)
    # Each fold behind the standard error needs a critical value of its own.
    whole_number("n_resamples", n_resamples, math.ceil(2 * _FOLDS / alpha), _MOST_DRAWS)
    simulation = plan_simulation(n_resamples, rng, workers)
    premises = _premises(change, pilot, covariance, basis, settings, simulation.seed)
    alternative = local.Alternative(
        premises.eigenvalues, premises.coordinates, fraction, settings, alpha
    )

    choices = {"fraction": fraction, "target": target, "alpha": alpha, "n_resamples": n_resamples}
    record = {"method": "rht", **vars(settings), **premises.record, **choices}
    with reporter(progress, "Simulating") as report, threadpool_limits(1, user_api="blas"):
        simulation = dataclasses.replace(simulation, report=report)
        return _plan(premises, alternative, count, target, simulation, record)


def _plan(
    premises: Premises,
    alternative: local.Alternative,
    count: int | None,
    target: float,
    simulation: Simulation,
    record: dict[str, Any],
) -> Power:
    counts = alternative.ample_count() * np.linspace(0, 1, _LENGTHS) ** 2
    drawn = local.draw_statistics(alternative, counts, simulation)
    rates = local.rejection_rates(alternative, drawn)
    enough = _crossing(counts, rates.combined, target)
    check = rehearsal.Rehearsal(alternative, simulation)
    promised_count = max(math.ceil(enough), FEWEST_CURVES)
    needed = check.curves_needed(promised_count, target)
    count = count or needed

    def at_count(powers: Floats) -> float:
        return float(np.interp(math.sqrt(count), np.sqrt(counts), powers))

    promised_power, promised_scale = at_count(rates.combined), math.sqrt(enough / count)
    chance = check.power(count, promised_power)
    scale = check.smallest_scale(count, promised_scale, target)
    folds = (local.rejection_rates(alternative, fold) for fold in np.array_split(drawn, _FOLDS))
    error = np.std([at_count(fold.combined) for fold in folds], ddof=1) / math.sqrt(_FOLDS)
    corrected = {
        f"a power of {promised_power:.2f}": chance != promised_power,
        f"{promised_count} curves needed": needed != promised_count,
        f"a smallest change of {promised_scale:.3g} times this one": scale != promised_scale,
    }

    ridges, energies = alternative.settings.ridges, premises.coordinates**2
    ridge_powers = np.array([at_count(column) for column in rates.ridges.T])
    return Power(
        n=count,
        power=chance,
        standard_error=float(error)
        if chance == promised_power
        else rehearsal.standard_error(chance),
        curves_needed=needed,
        smallest_scale=scale,
        smallest_change=None if scale is None else read_only(scale * premises.change),
        asymptotic_power=promised_power,
        ridges=ridges,
        ridge_powers=read_only(ridge_powers),
        lower_bounds=read_only(np.array([at_count(column) for column in rates.at_change.T])),
        signals=read_only(count * alternative.signals()),
        oracle_ridge=_smallest_best(ridges, ridge_powers),
        drift_ridge=_smallest_best(ridges, alternative.signals()),
        null_space_share=float(energies[premises.eigenvalues == 0].sum() / energies.sum()),
        curve=PowerCurve(*map(read_only, (counts, rates.combined, rates.ridges))),
        warnings=(*premises.warnings, *_corrections(corrected)),
        settings=Record(record | {"seed": simulation.seed}),
    )


def _rht_settings(method: object) -> RHT:
    chosen, settings = resolve(method)
    if not isinstance(settings, RHT):
        raise CurvebreakError(
            f'The power theory covers "rht" only, and method is "{chosen.name}". '
            "For another method, run detect on records from curvebreak.simulate."
        )
    return settings


def _premises(
    change: object, pilot: object, covariance: object, basis: BasisOption, settings: RHT, seed: int
) -> Premises:
    if (pilot is None) == (covariance is None):
        raise CurvebreakError("Describe the noise with exactly one of pilot= and covariance=.")
    if covariance is None:
        return from_pilot(change, pilot, basis, settings, seed)
    if basis is not None:
        raise CurvebreakError("basis applies to pilot curves. Leave it out with a covariance.")
    return from_covariance(change, covariance)


def _crossing(counts: Floats, powers: Floats, target: float) -> float:
    """The length past which the power stays at the target or above."""
    if powers[-1] < target or powers[0] >= target:
        raise CurvebreakError(
            f"target is {target:g}, too near alpha or 1 for these draws to resolve. "
            "Choose a more moderate target, or raise n_resamples."
        )
    last = np.flatnonzero(powers < target)[-1]
    return float(np.interp(target, powers[last : last + 2], np.sqrt(counts[last : last + 2])) ** 2)


def _smallest_best(ridges: tuple[float, ...], merits: Floats) -> float:
    order = np.argsort(ridges)
    return ridges[int(order[cusum.first_maximum(merits[order])])]


def _corrections(claims: Mapping[str, bool]) -> Iterator[str]:
    if refuted := [claim for claim, corrected in claims.items() if corrected]:
        yield (
            f"The large-sample theory is too hopeful for so few curves: it gives "
            f"{'; '.join(refuted)}. The answer comes instead from running the test on "
            f"{rehearsal.RECORDS} simulated records of independent normal curves."
        )
