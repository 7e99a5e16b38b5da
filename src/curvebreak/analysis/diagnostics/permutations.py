"""The residual diagnostics, and their law under reordering within segments."""

from dataclasses import dataclass

import numpy as np

from curvebreak.analysis.diagnostics.autocorrelation import Layout, Residuals, lag_correlations
from curvebreak.analysis.diagnostics.limit import Sampler
from curvebreak.arrays import Floats, Integers
from curvebreak.running.draws import Simulation, exceedance

DIAGNOSTICS = ("score_maximum", "score_portmanteau", "functional_maximum", "level_portmanteau")
_PERMUTATION_STREAM = 97
_CELLS_AT_ONCE = 1 << 18
_TIE = 2e-6  # reordered values are float32, and an ordering that repeats the data's must count


@dataclass(frozen=True, eq=False)
class Dependence:
    """A row for each ordering, and a column for each lag.

    Attributes:
        scores: The largest absolute correlation among ordered pairs of scores.
        levels: The autocorrelation of the curves' averages.
        curves: The functional autocorrelation.
        statistics: Here the columns are the DIAGNOSTICS.
    """

    scores: Floats
    levels: Floats
    curves: Floats
    statistics: Floats


def measure(residuals: Residuals, layout: Layout, orders: Integers) -> Dependence:
    return _summary(layout, *lag_correlations(residuals, layout, orders))


def _summary(layout: Layout, scores: Floats, levels: Floats, curves: Floats) -> Dependence:
    flat = scores.reshape(*levels.shape, -1)
    largest = np.abs(flat).max(axis=2)
    statistics = [
        largest.max(axis=1),
        np.vecdot(flat, flat) @ layout.pairs,
        np.abs(curves).max(axis=1),
        levels**2 @ layout.pairs,
    ]
    return Dependence(largest, levels, curves, np.column_stack(statistics))


def permuted(
    residuals: Residuals, layout: Layout, simulation: Simulation, limit: Sampler | None
) -> Dependence:
    """Reorder the rows, or draw from the ``limit`` of doing so."""
    singles, lags = residuals.in_float32(), len(layout.pairs)
    width = max(residuals.scores.shape[1], residuals.curves.shape[1])
    cells = (0 if limit else len(layout.order) * width) + lags * residuals.scores.shape[1] ** 2
    size = min(64, max(1, _CELLS_AT_ONCE // cells))

    def block(generator: np.random.Generator) -> Floats:
        if limit:
            drawn = _summary(layout, *limit(generator, size))
        else:
            drawn = measure(singles, layout, layout.shuffled(generator, size))
        return np.hstack([drawn.scores, drawn.levels, drawn.curves, drawn.statistics])

    rows = simulation.draw(block, size=size, stream=_PERMUTATION_STREAM)
    return Dependence(*np.split(rows, [lags, 2 * lags, 3 * lags], axis=1))


def pvalues(observed: Dependence, reordered: Dependence) -> tuple[list[float], float]:
    """Each diagnostic's p-value, and that of the smallest of them, ranked in the same batch."""
    pool = np.vstack([observed.statistics, reordered.statistics])
    at_least = np.column_stack(
        [len(pool) - np.searchsorted(np.sort(column), column * (1 - _TIE)) for column in pool.T]
    )
    evidence = -at_least.min(axis=1).astype(np.float64)
    return (at_least[0] / len(pool)).tolist(), exceedance(evidence[1:], evidence[0])
