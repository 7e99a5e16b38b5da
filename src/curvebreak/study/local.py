"""The limit of RHT under a local alternative (the paper's section 3.2), by simulation.

Everything is in the eigenbasis of the covariance. There the contrast at fraction t is
√λ_j U_j(t) - √n δ_j g(t, θ) / √(t(1-t)), which needs no case for directions without noise.
The record's length and the change's size enter only through their product √n δ, so one set of
bridges gives the power at every length.
"""

import math
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.methods.rht import RHT, cauchy
from curvebreak.numerics import cusum
from curvebreak.numerics.ridge import RidgeFamily, ridge_family
from curvebreak.running.draws import Simulation, critical_value

_STEPS = 250  # of the grid that stands in for the interval (0, 1)
_BLOCK = 64
_SAFETY = 3.5  # standard deviations that put the power above 0.999


@dataclass(frozen=True, eq=False)
class Alternative:
    """A change and its noise, in the eigenbasis, with the test that will look for it."""

    eigenvalues: Floats
    change: Floats
    fraction: float
    settings: RHT
    alpha: float

    @property
    def family(self) -> RidgeFamily:
        return ridge_family(self.eigenvalues, self.settings.ridges)

    def signals(self) -> Floats:
        """Λ in the paper for each ridge, per curve: the mean of D at the true change."""
        energies = self.family.precisions @ self.change**2
        return self.fraction * (1 - self.fraction) * energies / self.family.spreads

    def ample_count(self) -> float:
        """A length at which the power is all but 1, from the mean and variance of D(θ)."""
        family, signals = self.family, self.signals()
        noisy = (family.weights * family.precisions) @ self.change**2
        growth = 4 * self.fraction * (1 - self.fraction) * noisy / family.spreads**2
        # Above the critical value of one noisy direction, which is the highest of any spectrum.
        height = (2 * math.log(len(signals) / self.alpha) + 5) / math.sqrt(2)
        # Solve n Λ - height = safety × √(1 + n × growth), which squares to a quadratic in n Λ.
        middle = height + _SAFETY**2 * growth / (2 * signals)
        return float(((middle + np.sqrt(middle**2 - height**2 + _SAFETY**2)) / signals).min())


@dataclass(frozen=True, eq=False)
class Rejections:
    """Rates with a row for each length and, but for the first, a column for each ridge."""

    combined: Floats
    ridges: Floats
    at_change: Floats


def draw_statistics(alternative: Alternative, counts: Floats, simulation: Simulation) -> Floats:
    """Shape (draws, lengths, 2, ridges): the largest D of the scan, then D at the true change."""
    family, fraction = alternative.family, alternative.fraction
    times = np.union1d(cusum.trimmed_splits(_STEPS, alternative.settings.trim) / _STEPS, fraction)
    at_change = int(np.searchsorted(times, fraction))
    spread = np.sqrt(times * (1 - times))
    shape = ((np.minimum(times, fraction) - times * fraction) / spread)[:, None, None]
    steps = np.sqrt(np.diff(times, prepend=0, append=1))[:, None, None]

    noisy = alternative.eigenvalues > 0
    squares = (family.weights / family.spreads[:, None])[:, noisy].T
    products = np.sqrt(alternative.eigenvalues) * alternative.change * family.precisions
    products = (products / family.spreads[:, None])[:, noisy].T
    drift = shape**2 * alternative.signals() / (fraction * (1 - fraction))

    def block(generator: np.random.Generator) -> Floats:
        walks = (steps * generator.standard_normal((len(steps), _BLOCK, noisy.sum()))).cumsum(0)
        bridges = (walks[:-1] - times[:, None, None] * walks[-1]) / spread[:, None, None]
        null, cross = (bridges**2 - 1) @ squares, -2 * shape * (bridges @ products)
        terms = np.array(np.broadcast_arrays(null, cross, drift), np.float32)
        statistics = np.empty((_BLOCK, len(counts), 2, len(family.centres)))
        for column, count in enumerate(counts):
            paths = np.tensordot(np.array([1, math.sqrt(count), count], np.float32), terms, 1)
            statistics[:, column, 0], statistics[:, column, 1] = paths.max(axis=0), paths[at_change]
        return statistics

    return simulation.draw(block, size=_BLOCK, memory=32 * _BLOCK * len(steps) * len(squares))


def rejection_rates(alternative: Alternative, statistics: Floats) -> Rejections:
    """How often each test rejects. The first length must be 0, which gives the null law."""
    settings, alpha = alternative.settings, alternative.alpha
    maxima, null = statistics[:, :, 0], statistics[:, 0, 0]
    criticals = np.array([critical_value(column, alpha) for column in null.T])
    weights = np.array(settings.weights or np.ones(len(criticals)))
    marginal = cauchy.midrank_pvalues(null, maxima.reshape(-1, len(criticals)))
    sums = cauchy.cauchy_sums(marginal, weights / weights.sum()).reshape(maxima.shape[:2])
    ridges, at_change = (statistics > criticals).mean(axis=0).swapaxes(0, 1)
    if len(criticals) == 1:
        return Rejections(ridges[:, 0], ridges, at_change)
    analytic = settings.calibration == "analytic"
    critical = 1 / math.tan(math.pi * alpha) if analytic else critical_value(sums[:, 0], alpha)
    return Rejections((sums > critical).mean(axis=0), ridges, at_change)
