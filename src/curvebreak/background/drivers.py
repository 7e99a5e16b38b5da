"""What a covariate could act through: its present value, its recent past, its whole curve."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics.jit import kernel

# Half-lives, in curves. For days they run from an hour and a half to four days.
_HALF_LIVES = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4)
_SHAPES = 3
# The quantiles of the knots: the two ends, and then the inner ones in the order of their use.
_ENDS, _INNER = (0.02, 0.98), (0.35, 0.68, 0.15, 0.52, 0.85)
DEGREES = (slice(0, 1), slice(1, 3), slice(3, 6))  # of a driver's columns: line, bend, detail


@dataclass(frozen=True, eq=False)
class Driver:
    """
    Attributes:
        values: One row a curve, with a column for each point of the curves or one for all.
        role: "present", "past" or "shape"; or "days", if the columns are those of a period.
    """

    covariate: str
    role: str
    values: Floats

    def columns(self, points: slice | Integers, learnt: int) -> Floats:
        """A natural cubic spline at each point, straight beyond the data: (points, rows, 6)."""
        if self.role == "days":  # the response is to each day, and is then averaged
            count, width = self.values.shape
            days = Driver(self.covariate, "present", self.values.reshape(-1, 1))
            columns = days.columns(points, learnt * width)
            return np.asarray(columns.reshape(1, count, width, -1).mean(axis=2))
        values = self.values[:, points].T if self.values.shape[1] > 1 else self.values.T
        low, high, *inner = np.quantile(values[:, :learnt], _ENDS + _INNER, axis=1)[:, :, None]
        spread = np.where(high > low, high - low, np.ptp(values[:, :learnt], axis=1)[:, None])
        spread = np.where(spread > 1e-12 * np.abs(high), spread, np.inf)
        places = (values - low) / spread
        beyond = _cubed(places - 1)
        first = _cubed(places) - beyond
        knots = (np.minimum((knot - low) / spread, 0.99) for knot in inner)
        bends = ((_cubed(places - knot) - beyond) / (1 - knot) - first for knot in knots)
        return np.stack([places, *bends], axis=2)


def drivers(
    name: str, values: Floats, slots: Integers, rows: Integers, learnt: int, pointwise: bool
) -> Iterator[Driver]:
    """Of a covariate's whole record, at these rows. The first is its present value.

    ``pointwise`` says that its columns are the curves' own points.
    """
    width, means = values.shape[1], values.mean(axis=1, keepdims=True)
    if pointwise and width > 1:
        yield Driver(name, "present", values[rows])
    yield Driver(name, "present", means[rows])
    own = values if pointwise else means
    for half_life in _HALF_LIVES:
        if (steps := half_life * own.shape[1]) >= 0.5:
            faded = np.empty_like(own)
            _fade(own, slots, 0.5 ** (1 / steps), faded)
            yield Driver(name, "past", faded[rows])
    previous = np.arange(len(values)) - (np.diff(slots, prepend=slots[0]) == 1)
    yield Driver(name, "past", means[previous[rows]])
    if width > 1:
        shapes = (values - means)[rows]
        shapes = shapes - shapes[:learnt].mean(axis=0)
        sample = shapes[: learnt : 1 + learnt // 500]
        for axis in np.linalg.svd(sample, full_matrices=False)[2][: min(_SHAPES, width - 1)]:
            yield Driver(name, "shape", shapes @ axis[:, None])


def _cubed(values: Floats) -> Floats:
    positive = np.maximum(values, 0)
    return np.asarray(positive * positive * positive)


@kernel
def _fade(values: Floats, slots: Integers, keep: float, result: Floats) -> None:
    """The exponentially weighted mean of the past, along the curves laid end to end."""
    total = weight = 0.0
    for row in range(len(values)):
        if row and slots[row] - slots[row - 1] > 1:
            lost = keep ** float((slots[row] - slots[row - 1] - 1) * values.shape[1])
            total, weight = total * lost, weight * lost
        for point in range(values.shape[1]):
            total, weight = keep * total + values[row, point], keep * weight + 1
            result[row, point] = total / weight
