"""How well steps, or a gradual path, describe one series.

A cost is -2 times the log-likelihood with AR(1) noise, plus a charge for what was chosen. Each
model gets its own AR(1) coefficient, so slow noise can excuse the misfit of either.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product

import numpy as np

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import products
from curvebreak.numerics.terms import Terms, spline_columns, terms_of

FIRST_STEP, FURTHER_STEP = 2.0, 9.5  # a date that was searched for fits much of the noise
_SPLINE_TERM, _RAMP_END, _SHORT_RAMP = 3.0, 1.0, 9.0
_SPLINES = (2, 3, 4, 6, 9, 14, 20)
_CURVES_PER_TERM = 6
_MOST_EXTRA_STEPS = 8
_PLACES = np.linspace(0, 1, 21)
# A ramp over a fifth of the span can pass for a step, so a shorter one must earn its place. Under
# a tenth, a change is abrupt on the scale of the record.
_RAMPS = np.array([pair for pair in combinations(_PLACES, 2) if pair[1] - pair[0] > 0.09])
_RAMP_CHARGES = _RAMP_END * ((_RAMPS > 0) & (_RAMPS < 1)).sum(axis=1) + _SHORT_RAMP * (
    np.diff(_RAMPS)[:, 0] < 0.24
)
_NUDGES = np.array(list(product(np.linspace(-0.02, 0.02, 5), repeat=2)))


@dataclass(frozen=True, eq=False)
class Path:
    """Columns that span a gradual path, and their cost."""

    columns: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Series:
    """One number a curve.

    Attributes:
        trend: Columns that every model has for free.
    """

    values: Floats
    times: Floats
    trend: Floats

    def in_blocks(self, edges: Integers) -> "Series":
        """The means of the rows between these edges."""
        rows, starts = slice(edges[0], edges[-1]), edges[:-1] - edges[0]
        table = np.column_stack([self.values[rows], self.times[rows], self.trend[rows]])
        means = np.add.reduceat(table, starts) / np.diff(edges)[:, None]
        return Series(means[:, 0], means[:, 1], means[:, 2:])

    def steps_cost(self, steps: Sequence[int], columns: Floats | None = None) -> float:
        """The cost, without any charge, of these steps beside these columns."""
        return float(self._costs(self._residuals(self.values[:, None], steps, columns))[0])

    def best_steps(self, fixed: Sequence[int], found: Sequence[int]) -> float:
        """The lowest cost of steps beside the fixed ones: those found, and any that they missed.

        The found ones may move, since a date that the user chose need not be the step's own.
        """
        steps, costs = sorted({*fixed, *found}), []
        steps = min(steps, self._settled(steps, fixed), key=self.steps_cost)
        for _ in range(_MOST_EXTRA_STEPS):
            added = len(steps) - len(fixed)
            charge = added * FURTHER_STEP - (FURTHER_STEP - FIRST_STEP) * bool(found)
            costs.append(self.steps_cost(steps) + charge)
            if costs[-1] > min(costs) + FURTHER_STEP or not (extra := self._next_step(steps)):
                break
            steps = self._settled(sorted([*steps, extra]), fixed)
        return min(costs)

    def best_path(self, steps: Sequence[int], ramps: bool = True) -> Path:
        """The gradual path that fits best beside these steps: a line, spline, hinge or ramp."""
        sizes = [1, *(size for size in _SPLINES if size * _CURVES_PER_TERM <= len(self.values))]
        splines = (spline_columns(self.times, size) for size in sizes)
        paths = [
            Path(columns, self.steps_cost(steps, columns) + _SPLINE_TERM * (size - 1))
            for size, columns in zip(sizes, splines, strict=True)
        ]
        return min(paths + [self._best_ramp(steps)] * ramps, key=lambda path: path.cost)

    def _best_ramp(self, steps: Sequence[int]) -> Path:
        places = ((self.times - self.times[0]) / (self.times[-1] - self.times[0]))[:, None]
        rough = int((self._ramp_costs(places, _RAMPS, steps) + _RAMP_CHARGES).argmin())
        # A steep ramp that is a little out of place leaves a misfit for a step to mend.
        ramps = _RAMPS[rough] + _NUDGES * (_RAMPS[rough] % 1 > 0)
        costs = self._ramp_costs(places, ramps, steps) + _RAMP_CHARGES[rough]
        return Path(np.clip(places, *ramps[costs.argmin()]), float(costs.min()))

    def _ramp_costs(self, places: Floats, ramps: Floats, steps: Sequence[int]) -> Floats:
        rest, costs = self._residuals(self.values[:, None], steps), np.empty(len(ramps))
        for part in chunks(len(ramps), len(places)):
            free = self._residuals(np.clip(places, *ramps[part].T), steps)
            sizes = (rest.T @ free) / (products(free, free) + 1e-12)
            costs[part] = self._costs(rest - free * sizes)
        return costs

    def _residuals(
        self, series: Floats, steps: Sequence[int], columns: Floats | None = None
    ) -> Floats:
        blocks = [block for block in (self.trend, columns) if block is not None and block.size]
        return terms_of(*blocks).residuals(series, steps)

    def _costs(self, residuals: Floats) -> Floats:
        squares, lagged = products(residuals, residuals), products(residuals[1:], residuals[:-1])
        floor = 1e-16 * len(residuals) * np.var(self.values) + 1e-300
        unexplained = squares - np.maximum(lagged, 0) ** 2 / (squares + floor)
        return np.asarray(len(residuals) * np.log(unexplained + floor))

    def _next_step(self, steps: Sequence[int]) -> int:
        sums = cusum.partial_sums(self._residuals(self.values[:, None], steps))
        spans = pairwise([0, *steps, len(self.values)])
        return max(_best_split(sums, start, end) for start, end in spans)[1]

    def _settled(self, steps: list[int], fixed: Sequence[int]) -> list[int]:
        terms: Terms = terms_of(self.trend)
        sums = cusum.partial_sums(terms.removed(self.values[:, None], steps))
        edges = [0, *steps, len(self.values)]
        for number in range(1, len(edges) - 1):
            if edges[number] not in fixed:
                split = _best_split(sums, edges[number - 1], edges[number + 1])[1]
                edges[number] = split or edges[number]
        return edges[1:-1]


def _best_split(sums: Floats, start: int, end: int) -> tuple[float, int]:
    """The largest contrast and its split; the split is 0 if there is no room for one."""
    splits = np.arange(start + 3, end - 2)
    if not splits.size:
        return -math.inf, 0
    heights = np.abs(cusum.contrasts(sums, start, splits, end)[:, 0])
    return float(heights.max()), int(splits[heights.argmax()])
