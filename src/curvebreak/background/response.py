"""Choose and fit a regression in which each point of the curve has its own predictors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.numerics.dependence import pooled_lag_one
from curvebreak.numerics.regressors import regressors_of

Points = slice | Integers
_SAMPLED_POINTS = 12
_PART_PENALTY, _COLUMN_PENALTY = 5.0, 2.0  # in twice the log likelihood
_RIDGE = 1e-9
_FENCE = 2.5  # times the 90% residual: four deviations, if they are normal
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Part:
    """Columns that enter the regression together.

    Attributes:
        words: What they allow for.
        columns: From points of the curve to an array (points or 1, rows, columns).
        after: The part that must have entered first.
        certain: Whether they enter whatever they explain.
    """

    words: str
    columns: Callable[[Points], Floats]
    after: "Part | None" = None
    certain: bool = False


def choose(
    parts: Sequence[Part], values: Floats, beside: Floats, curves_per_term: int
) -> tuple[list[Part], Floats]:
    """The parts that earn their place on these leading rows, and their mean columns for all rows.

    Records are filtered first, so that neither slow noise nor a step can vouch for a slow part.
    The points of a curve count as one observation, since their errors may be all alike.
    """
    count, width = values.shape
    points = np.unique(np.linspace(0, width - 1, _SAMPLED_POINTS).round().astype(np.int64))
    blocks = [part.columns(points) for part in parts]
    edges = np.cumsum([0, *(block.shape[2] for block in blocks)])
    places = {part: np.arange(*edges[number : number + 2]) for number, part in enumerate(parts)}
    table = _stacked([*(block[:, :count] for block in blocks), values.T[points, :, None]])
    table = _standardised(table, beside)
    most, plain = count // curves_per_term, table.mT @ table
    # The first pass only tells which values are wild, and how persistent the noise is.
    used = np.concatenate([places[part] for part in _forward(plain, places, count, most)])
    coefficients, residuals = _resistant(table[:, :, used], table[:, :, -1:])
    table[:, :, -1:] = table[:, :, used] @ coefficients + residuals
    table = table[:, 1:] - max(0, pooled_lag_one(residuals[:, :, 0].T)) * table[:, :-1]
    chosen = _forward(table.mT @ table, places, count, most)
    means = [
        block.mean(axis=0) for part, block in zip(parts, blocks, strict=True) if part in chosen
    ]
    return [part for part in parts if part in chosen], np.hstack(means)


def fitted(parts: Sequence[Part], rows: int, values: Floats, beside: Floats) -> Floats:
    """What the parts add to all rows, when fitted to the leading ones beside other columns."""
    count, width = values.shape
    result, others = np.empty((rows, width)), regressors_of(beside).columns
    for points in chunks(width, 32 * rows):
        table = _stacked([part.columns(points) for part in parts])
        table = table - table[:, :count].mean(axis=1, keepdims=True)
        table /= _lengths(table[:, :count])
        free = table[:, :count] - others @ (others.T @ table[:, :count])
        own = values[:, points] - values[:, points].mean(axis=0)
        own = own[None] if len(table) == 1 else own.T[:, :, None]
        effects = table @ _resistant(free, own, others)[0]
        result[:, points] = effects[0] if len(table) == 1 else effects[:, :, 0].T
    return result


def _resistant(
    table: Floats, values: Floats, others: Floats | None = None
) -> tuple[Floats, Floats]:
    """Huber's fit, which a meter's glitch cannot bend: coefficients, and clipped residuals.

    ``others`` are orthonormal columns, fitted too, of which the table is already free.
    """
    solver = np.linalg.inv(table.mT @ table + _RIDGE * np.eye(table.shape[2]))
    winsorized = values
    for _ in range(_ROUNDS):
        coefficients = solver @ (table.mT @ winsorized)
        fit = table @ coefficients + winsorized.mean(axis=1, keepdims=True)
        fit += 0 if others is None else others @ (others.T @ winsorized)
        residuals = values - fit
        fence = _FENCE * np.quantile(np.abs(residuals), 0.9, axis=1, keepdims=True)
        clipped = np.clip(residuals, -fence, fence)
        if np.abs(fit + clipped - winsorized).max() <= 0.05 * fence.max():
            break
        winsorized = fit + clipped
    return coefficients, clipped


def _forward(gram: Floats, places: dict[Part, Integers], count: int, most: int) -> list[Part]:
    """Add the best part while it pays. The last row and column of ``gram`` are the values'."""
    chosen: list[Part] = []
    last, spent = np.array([-1]), 0
    floor = 1e-8 * gram[:, -1, -1] + 1e-300  # a perfect fit leaves nothing to explain

    def profit(part: Part) -> float:
        own = places[part]
        explained = np.sum(gram[:, own, -1] * _solved(gram, own, last)[:, :, 0], axis=1)
        left = np.maximum(gram[:, -1, -1], floor)
        gain = (count - spent) * np.mean(np.log(left / np.maximum(left - explained, floor)))
        return float(gain - _PART_PENALTY - _COLUMN_PENALTY * len(own))

    while True:
        waiting = [part for part in places if part not in chosen]
        best = next((part for part in waiting if part.certain), None)
        if best is None:
            profits = {
                part: profit(part)
                for part in waiting
                if part.after in (None, *chosen) and spent + len(places[part]) <= most
            }
            best = max(profits, key=profits.__getitem__, default=None)
            if best is None or profits[best] <= 0:
                return chosen
        chosen.append(best)
        spent += len(places[best])
        gram = gram - gram[:, :, places[best]] @ _solved(gram, places[best], slice(None))


def _solved(gram: Floats, used: Integers, targets: Points) -> Floats:
    rows = gram[:, used]
    normal = rows[:, :, used] + _RIDGE * np.eye(len(used))
    return np.asarray(np.linalg.solve(normal, rows[:, :, targets]))


def _stacked(blocks: Sequence[Floats]) -> Floats:
    points = max(map(len, blocks))
    whole = [np.broadcast_to(block, (points, *block.shape[1:])) for block in blocks]
    return np.concatenate(whole, axis=2, dtype=np.float64)


def _standardised(table: Floats, beside: Floats) -> Floats:
    table = table - table.mean(axis=1, keepdims=True)
    others = regressors_of(beside).columns
    table /= _lengths(table)
    return np.asarray(table - others @ (others.T @ table))


def _lengths(table: Floats) -> Floats:
    lengths = np.sqrt(np.einsum("prc,prc->pc", table, table))[:, None, :]
    return np.where(lengths > 0, lengths, 1)
