"""The adaptive statistic of one record, in float64. ``kernel.py`` is its twin for draws.

The record's steps are taken out; each axis of what remains is filtered by its own AR(1)
coefficient; overlapping sums of the result estimate a full long-run covariance; and the ridge
CUSUM of the filtered record is measured against that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import NEGLIGIBLE, products
from curvebreak.numerics.ridge import RidgeFamily, normal_scores, ridge_family

FIRST_LOOK_RIDGES = (0.003, 0.5)
STRONGEST_FILTER = 0.9


@dataclass(frozen=True, eq=False)
class Design:
    """Where to look, and how.

    Attributes:
        triples: Rows (s, k, e): compare the curves s..k-1 with k..e-1.
        emphasis: Up to 1 for each triple. It scales the form's excess over its mean, so that the
            many short or lopsided comparisons do not use up the whole false-alarm rate.
        ridges: In units of the trace.
        bandwidth: Curves in each overlapping sum.
    """

    triples: Integers
    emphasis: Floats
    ridges: tuple[float, ...]
    bandwidth: int

    def freedom(self, count: int) -> float:
        """The degrees of freedom of the covariance estimate."""
        return count * 3 * self.bandwidth / (2 * self.bandwidth**2 + 1)


@dataclass(frozen=True, eq=False)
class Studentised:
    """A filtered record's partial sums, on the eigenvectors of its long-run covariance."""

    sums: Floats
    eigenvalues: Floats
    family: RidgeFamily
    correlations: Floats

    def paths(self, design: Design) -> Floats:
        """Normal scores, one row a triple and one column a ridge."""
        first, second = self.family.centres, self.family.spreads**2 / 2
        excess = design.emphasis[:, None] * (_forms(self.sums, design, self.family) - first)
        return normal_scores(first + excess, first, second, design.freedom(len(self.sums) - 1))


def first_look(series: Floats, design: Design) -> list[int]:
    """The ends and the split of the most striking triple, judged without regard to dependence."""
    family = ridge_family(series.var(axis=0), FIRST_LOOK_RIDGES)
    heights = (_forms(cusum.partial_sums(series), design, family) - family.centres) / family.spreads
    best = design.triples[cusum.first_maximum(design.emphasis * heights.max(axis=1))]
    return [int(edge) for edge in best if 0 < edge < len(series)]


def studentise(series: Floats, steps: Sequence[int], design: Design) -> Studentised:
    noise = cusum.residuals(series, steps)
    squares = products(noise, noise)
    floor = 1e-24 * np.sum(series**2)  # so that steps without noise get a finite statistic
    correlations = products(noise[1:], noise[:-1]) / (squares + NEGLIGIBLE * squares.sum() + floor)
    correlations = np.minimum(correlations, STRONGEST_FILTER)
    filtered = noise - correlations * np.concatenate([noise[:1], noise[:-1]])
    running = cusum.partial_sums(filtered)
    sums = running[design.bandwidth :] - running[: -design.bandwidth]
    eigenvalues, vectors = positive_part(sums.T @ sums / (len(sums) * design.bandwidth))
    eigenvalues = eigenvalues + floor / series.size
    restored = running + (1 - correlations) * cusum.partial_sums(series - noise)
    family = ridge_family(eigenvalues, design.ridges)
    return Studentised(restored @ vectors, eigenvalues, family, correlations)


def _forms(sums: Floats, design: Design, family: RidgeFamily) -> Floats:
    runs = chunks(len(design.triples), 64 * sums.shape[1])  # short enough to stay in cache
    squares = (cusum.contrasts(sums, *design.triples[run].T) ** 2 for run in runs)
    return np.concatenate([part @ family.precisions.T for part in squares])
