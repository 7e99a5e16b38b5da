"""From the replications of a cell to the figures of a table, with their Monte Carlo errors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats
from curvebreak.running.draws import critical_value
from curvebreak.study.accuracy import Distances, hausdorff, location_errors
from curvebreak.study.designs import ALPHA, Cell

Replications = Sequence[Mapping[str, Any]]


class Figure(NamedTuple):
    measure: str
    value: float
    standard_error: float


def size_corrected(study: str, cell: Cell, method: str) -> bool:
    """Where the paper takes the critical value from change-free records of the same design."""
    return (study, cell.errors, method) == ("power", "FAR", "bghk")


def summarise(
    study: str, cell: Cell, outcomes: Replications, null: Replications | None = None
) -> Iterator[Figure]:
    """``null`` holds the change-free replications behind a size correction."""
    if study == "multiple":
        found = [outcome["indices"] for outcome in outcomes]
        distances = np.array([hausdorff(cell.changes, indices, cell.n) for indices in found])
        yield from map(_mean, Distances._fields, distances.T)
        yield _mean("found_none", np.array([not indices for indices in found]))
    elif study == "location":
        (true,), indices = cell.changes, _column(outcomes, "index")
        rmse = location_errors(true, indices, cell.n).rmse
        squares = _mean("mse", (indices - true) ** 2)
        yield _mean("mae", np.abs(indices - true))
        yield Figure("rmse", rmse, squares.standard_error / (2 * rmse) if rmse else 0.0)
    elif null is None:
        yield _mean("rejection_rate", _column(outcomes, "pvalue") <= ALPHA)
    else:
        critical = critical_value(_column(null, "statistic"), ALPHA)
        yield _mean("rejection_rate", _column(outcomes, "statistic") > critical)


def _column(outcomes: Replications, name: str) -> Floats:
    return np.array([outcome[name] for outcome in outcomes], float)


def _mean(measure: str, values: NDArray[Any]) -> Figure:
    error = values.std(ddof=1) / math.sqrt(len(values))
    return Figure(measure, float(values.mean()), float(error))
