"""The one rule that joins the default's two kinds of evidence: the smaller p-value counts.

The CUSUM has its p-value from draws. A Bayes factor of B or more has a chance of at most 1 / B in
a change-free record (Markov's inequality), and in fact about twenty times less, which leaves room
for the two together. The factor is put on the CUSUM's scale, as the height that so few draws
reach. So one statistic, one critical value and one p-value tell the same story.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.running.draws import Simulation, critical_value, exceedance

_MANY_SCORES = 50_000  # from so many in all, draws are made only while they matter
_ENOUGH = 20  # draws that pass a height, for its p-value to be known (Besag and Clifford, 1991)
_SUREST = 1e6  # in place of infinite odds, which JSON cannot hold


@dataclass(frozen=True, eq=False)
class Evidence:
    """
    Attributes:
        draws: The highest statistic of each change-free record, rising; none with a threshold.
        wanted: The draws that were asked for, which set the least p-value.
    """

    draws: Floats
    wanted: int

    @property
    def usual_height(self) -> float:
        return float(np.median(self.draws)) if self.draws.size else math.inf

    def height_of(self, log_factor: float) -> float:
        """The statistic that says as much as this Bayes factor does."""
        if log_factor <= 0 or not self.draws.size:
            return -math.inf
        if (beyond := log_factor - math.log(len(self.draws) + 1)) >= 0:
            height = math.sqrt(self.draws[-1] ** 2 + 2 * min(beyond, _SUREST))  # as a normal tail
            return math.nextafter(height, math.inf)
        reaching = math.ceil(math.exp(-beyond)) - 1
        return float(self.draws[-min(reaching, len(self.draws))])

    def pvalue(self, height: float, log_factor: float) -> float:
        if self.settles(log_factor):
            return 1 / (self.wanted + 1)
        return exceedance(self.draws, max(height, self.height_of(log_factor)))

    def critical_value(self, alpha: float) -> float:
        return critical_value(self.draws, alpha)

    def settles(self, log_factor: float) -> bool:
        """Whether the bound alone gives the least p-value."""
        return log_factor >= math.log(self.wanted + 1)

    def is_common(self, height: float) -> bool:
        return bool(np.count_nonzero(self.draws >= height) >= _ENOUGH)


def batches(simulation: Simulation, size: int) -> Iterator[Simulation]:
    """Ever more draws for a record of so many scores, from a sixteenth of those asked for."""
    for part in (16, 4) if size >= _MANY_SCORES else ():
        if (count := (simulation.count + 1) // part - 1) > _ENOUGH:
            yield replace(simulation, count=count)
    yield simulation
