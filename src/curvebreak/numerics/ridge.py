"""The ridge-regularised statistic in the eigenbasis, where all ridges share one pass."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats

RIDGES = (0.001, 0.01, 0.1, 1.0)  # where no draws are needed, there is time for these


@dataclass(frozen=True, eq=False)
class RidgeFamily:
    """Arrays have a row, or an entry, for each ridge a.

    Attributes:
        precisions: 1 / (λ_j + a × trace), the diagonal of the ridge inverse.
        weights: λ_j times that, the share of direction j that the ridge lets through.
        centres: The null mean of the quadratic form (A1 in the paper).
        spreads: Its null standard deviation, √(2 A2).
    """

    precisions: Floats
    weights: Floats
    centres: Floats
    spreads: Floats

    def paths(self, contrasts: Floats) -> Floats:
        """D in the paper, one column a ridge, from contrasts in the eigenbasis."""
        return (contrasts**2 @ self.precisions.T - self.centres) / self.spreads


def ridge_family(eigenvalues: Floats, ridges: Sequence[float]) -> RidgeFamily:
    precisions = 1 / (eigenvalues + np.array(ridges)[:, None] * eigenvalues.sum())
    weights = eigenvalues * precisions
    return RidgeFamily(
        precisions, weights, weights.sum(axis=1), np.sqrt(2 * (weights**2).sum(axis=1))
    )


def normal_scores(
    forms: Floats, first: Floats, second: Floats, degrees_of_freedom: float
) -> Floats:
    """Quadratic forms as standard normal values, so that different ridges can be compared.

    ``first`` and ``second`` are A1 and A2 of a covariance estimated with so many degrees of
    freedom; estimation inflates the form's mean and variance by about 1 / (1 - A1 / freedom).
    The form is matched to a scaled chi-square (Satterthwaite), whose cube root is nearly normal
    (Wilson and Hilferty).
    """
    mean, variance = _cube_root_law(first, second, degrees_of_freedom)
    return np.asarray((np.cbrt(forms / mean) - 1 + variance) / np.sqrt(variance))


def form_at_score(score: float, first: Floats, second: Floats, degrees_of_freedom: float) -> Floats:
    """The inverse of ``normal_scores``."""
    mean, variance = _cube_root_law(first, second, degrees_of_freedom)
    return np.asarray(mean * (1 - variance + score * np.sqrt(variance)) ** 3)


def _cube_root_law(
    first: Floats, second: Floats, degrees_of_freedom: float
) -> tuple[Floats, Floats]:
    kept = np.maximum(1 - first / degrees_of_freedom, 0.1)
    return first / kept, 2 * second / (9 * first**2 * kept)
