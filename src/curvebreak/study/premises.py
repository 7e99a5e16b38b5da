"""The noise and the change that a plan rests on: from pilot curves, or from a covariance."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import basis_record, scored
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.methods.rht import method as rht
from curvebreak.methods.rht.covariance import difference_covariance
from curvebreak.numerics.bases import BasisOption
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import lag_one
from curvebreak.running.draws import Simulation
from curvebreak.study.checks import real_array

_ROUNDING = 1e-6  # of a covariance that was printed, or kept in single precision
_PILOT_DRAWS = 999
_SHORT_PILOT = 200
_UNSEEN_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Premises:
    """What is assumed.

    Attributes:
        change: The change as the user gave it, with a level shift spelled out as a curve.
        eigenvalues: Of the long-run covariance, falling.
        coordinates: The change in the eigenbasis.
        record: The choices made in estimating the covariance.
    """

    change: Floats
    eigenvalues: Floats
    coordinates: Floats
    record: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def from_covariance(change: object, covariance: object) -> Premises:
    matrix = real_array("covariance", covariance)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.any():
        raise CurvebreakError(
            f"covariance has shape {matrix.shape}. Give a square matrix that is not all zero; "
            "for variances alone, numpy.diag(variances); for curves, use pilot= instead."
        )
    tolerance = _ROUNDING * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > tolerance:
        raise CurvebreakError("covariance is not symmetric. If it holds curves, use pilot=.")
    if (lowest := np.linalg.eigvalsh(matrix)[0]) < -tolerance * len(matrix):
        raise CurvebreakError(
            f"covariance has the negative eigenvalue {lowest:.3g}, which no covariance has. "
            "Check it, or set its negative eigenvalues to zero."
        )
    curve = _checked_change(change, len(matrix), "row of the covariance")
    eigenvalues, vectors = positive_part(matrix)
    return Premises(curve, eigenvalues, curve @ vectors)


def from_pilot(
    change: object, pilot: object, basis: BasisOption, settings: rht.RHT, seed: int
) -> Premises:
    curves, projection, scores = scored(pilot, basis)
    if real_array("change", change).ndim == 0:
        change = np.full(len(curves.grid), change)
    curve = _checked_change(change, len(curves.grid), "point of a pilot curve")
    outcome = rht.test(scores, settings, 0.05, Simulation(seed, _PILOT_DRAWS))
    if "ridge" not in outcome.details:
        raise CurvebreakError("The pilot curves show no noise to plan for. Give curves that vary.")
    used = outcome.settings
    covariance = difference_covariance(
        scores,
        order=used.order,
        spacing=used.spacing,
        bandwidth=used.bandwidth,
        exponent=used.kernel_exponent,
    )
    eigenvalues, vectors = positive_part(covariance)

    coefficients = projection.coefficients(curve)
    seen = projection.weights @ projection.curves(coefficients) ** 2
    unseen = float(1 - seen / (projection.weights @ curve**2))
    if unseen > 1 - 1e-12:
        raise CurvebreakError(
            "The basis holds none of this change, so no record would reveal it. "
            'Use a larger basis, or basis="none".'
        )
    warnings = (*curves.warnings, *_warnings(scores @ vectors, outcome.pvalue, unseen))
    tuning = {"bandwidth": used.bandwidth, "spacing": used.spacing, "pilot_curves": len(curves)}
    record = tuning | basis_record(projection)
    return Premises(curve, eigenvalues, coefficients @ vectors, record, warnings)


def _checked_change(change: object, size: int, each: str) -> Floats:
    curve = np.atleast_1d(real_array("change", change))
    if curve.shape != (size,):
        raise CurvebreakError(
            f"change has shape {curve.shape}. Give {size:,} numbers, one for each {each}."
        )
    if not 1e-60 < np.abs(curve).max() < 1e60:
        raise CurvebreakError(
            "change is zero, or too extreme to square. Give the mean curve after the change "
            "less the mean curve before, with a size between 1e-60 and 1e60."
        )
    return curve


def _warnings(components: Floats, pvalue: float, unseen: float) -> Iterator[str]:
    if unseen > _UNSEEN_SHARE:
        yield (
            f"{unseen:.0%} of the squared change lies outside the basis, where the test cannot "
            "see it. A larger basis may need fewer curves."
        )
    if len(components) < _SHORT_PILOT:
        yield (
            f"The noise is estimated from only {len(components)} curves, so the number of curves "
            "needed can be wrong by a factor of two."
        )
    if pvalue <= 0.05:
        yield (
            f"The pilot's own mean seems to change (p = {pvalue:.2g}), which overstates the "
            "noise. Use a steady stretch, or subtract each segment's mean."
        )
    correlation = lag_one(components[:, :1])[0]
    if correlation > rht.METHOD.tolerated_correlation:
        yield (
            f"Neighbouring pilot curves are dependent (lag-one autocorrelation {correlation:.2f}). "
            "The noise is then understated, and the plan too hopeful, unless the bandwidth is wide."
        )
