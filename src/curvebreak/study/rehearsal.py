"""Hold the large-sample theory to account on short records, by running the test itself.

A change that a short record can reveal is large enough to inflate the estimated covariance,
which the limit ignores: a promised power of 0.8 can really be 0.2. So each answer for a short
record is tried on simulated ones, and stands unless they fall clearly short of it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.methods.rht import method as rht
from curvebreak.running.draws import Simulation
from curvebreak.study.local import Alternative

RECORDS = 400
_LONG = 500  # curves from which the theory is taken at its word
_UNSTEADY = 60  # curves below which each step of the default bandwidth costs much power
_GLANCE = 50  # records that settle a clear case
_GROWTH = 1.1
_LARGEST_FACTOR = 10
_STREAM = 7


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """Independent normal curves with the planned covariance, and the planned test."""

    alternative: Alternative
    simulation: Simulation

    def power(self, count: int, promised: float) -> float:
        if self._reaches(count, 1, _less_chance(promised)):
            return promised
        return self._rate(count, 1, RECORDS)

    def curves_needed(self, promised: int, target: float) -> int:
        """The length from which the target is kept: a shorter record can reach it and lose it."""
        needed = count = promised
        while count == needed or count < _UNSTEADY:
            floor = target if count == needed != promised else _less_chance(target)
            following = math.ceil(count * _GROWTH)
            if not self._reaches(count, 1, floor):
                needed = following
            count = following
        return needed

    def smallest_scale(self, count: int, promised: float, target: float) -> float | None:
        """None where the power levels off below the target, as it can on very short records."""
        scale, floor = promised, _less_chance(target)
        while not self._reaches(count, scale, floor):
            scale, floor = scale * _GROWTH, target
            if scale > _LARGEST_FACTOR * promised:
                return None
        return scale

    def _reaches(self, count: int, scale: float, floor: float) -> bool:
        if count >= _LONG:
            return True
        rate = self._rate(count, scale, _GLANCE)
        if abs(rate - floor) <= 3 * math.sqrt(abs(floor * (1 - floor)) / _GLANCE):
            rate = self._rate(count, scale, RECORDS)
        return rate >= floor

    def _rate(self, count: int, scale: float, records: int) -> float:
        plan = self.alternative

        def rejects(generator: np.random.Generator) -> Floats:
            draws = Simulation(int(generator.integers(2**53)), math.ceil(10 / plan.alpha) - 1)
            noise = generator.standard_normal((count, len(plan.change)))
            scores = np.sqrt(plan.eigenvalues) * noise
            scores[round(plan.fraction * count) :] += scale * plan.change
            outcome = rht.test(scores - scores.mean(axis=0), plan.settings, plan.alpha, draws)
            return np.array([outcome.pvalue <= plan.alpha], float)

        try:
            batch = replace(self.simulation, count=records)
            return float(batch.draw(rejects, size=1, stream=_STREAM).mean())
        except CurvebreakError:  # too short for the chosen bandwidth, so nothing can be found
            return 0.0


def standard_error(rate: float) -> float:
    return math.sqrt(rate * (1 - rate) / RECORDS)


def _less_chance(rate: float) -> float:
    """The lowest simulated rate that still agrees with this one."""
    return rate - 2 * standard_error(rate) - 1 / RECORDS
