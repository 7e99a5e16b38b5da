"""The settings, the test and the search."""

import math
from dataclasses import dataclass

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.methods.ars.null import norm_maxima
from curvebreak.methods.binary import binary_segmentation
from curvebreak.methods.protocol import Method, Outcome, Partition, Scan, Search
from curvebreak.numerics.components import fewest_coordinates
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.cusum import first_maximum
from curvebreak.running.draws import Simulation, critical_value, exceedance


@stable
@dataclass(frozen=True, kw_only=True)
class ARS:
    """Settings of the fully functional CUSUM test.

    Attributes:
        bandwidth: h in the long-run covariance's lag weights 1 - lag/h, so 1 treats the curves
            as independent. By default ⌊n^(1/4)⌋.
    """

    bandwidth: int | None = None

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            whole_number("bandwidth", self.bandwidth, 1)


def test(scores: Floats, settings: ARS, alpha: float, simulation: Simulation) -> Outcome:
    count, bandwidth = len(scores), _bandwidth(len(scores), settings)
    path = np.sum(np.cumsum(scores[:-1], axis=0) ** 2, axis=1) / count
    eigenvalues = _long_run_eigenvalues(scores, bandwidth)
    draws = norm_maxima(eigenvalues, count, simulation)
    statistic, critical = float(path.max()), critical_value(draws, alpha)
    return Outcome(
        statistic,
        exceedance(draws, statistic),
        first_maximum(path) + 1,
        Scan(np.arange(1, count), path[None], ("squared CUSUM norm",), np.array([critical])),
        ARS(bandwidth=bandwidth),
        {"critical_value": critical, "eigenvalues": eigenvalues},
    )


def search(
    scores: Floats, settings: ARS, options: Search, alpha: float, simulation: Simulation
) -> Partition:
    shortest = 2 * _bandwidth(len(scores), settings)
    return binary_segmentation(test, scores, settings, options, alpha, simulation, shortest)


def _bandwidth(count: int, settings: ARS) -> int:
    bandwidth = settings.bandwidth or math.isqrt(math.isqrt(count))
    # The autocovariances of centred data sum to zero, so a wide window estimates next to nothing.
    if 2 * bandwidth > count:
        raise CurvebreakError(
            f"ARS with bandwidth {bandwidth} needs at least {2 * bandwidth} curves, and there are "
            f"{count}. Lower it, or leave it unset."
        )
    return bandwidth


def _long_run_eigenvalues(scores: Floats, bandwidth: int) -> Floats:
    """Of Bartlett's estimate about the overall mean."""
    scores = fewest_coordinates(scores)
    covariance = scores.T @ scores
    for lag in range(1, bandwidth):
        product = scores[:-lag].T @ scores[lag:]
        covariance += (1 - lag / bandwidth) * (product + product.T)
    return positive_part(covariance / len(scores))[0]


METHOD = Method("ars", "Aue, Rice and Sönmez's fully functional CUSUM test", ARS, test, search, 0.3)
