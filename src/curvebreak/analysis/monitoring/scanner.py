"""Run the kernels on records of one size and one background."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvebreak.analysis.monitoring import kernel
from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.numerics.cusum import partial_sums
from curvebreak.numerics.lanes import lane_array


@dataclass(frozen=True, eq=False)
class ChartDesign:
    """What is fixed before the first watched curve.

    Attributes:
        learnt: The rows of the history.
        windows: The lengths of the windows, rising.
        ridges: In units of the trace.
        radii: For each ridge, the longest whitened surprise.
    """

    learnt: int
    windows: Integers
    ridges: tuple[float, ...]
    radii: tuple[float, ...]


class Scanner:
    """Fill ``record`` with centred records, and then ask for their ``forms``.

    Args:
        columns: The background and a constant, orthonormal over the history.
    """

    def __init__(self, design: ChartDesign, columns: Floats, width: int) -> None:
        count = len(columns)
        self.record, self.sums = lane_array(count, width), lane_array(count + 1, width)
        self._design, self._energy = design, lane_array(count + 1)
        self._filters, self._past = lane_array(width), lane_array(width)
        self._covariance, self._factor = lane_array(width, width), lane_array(width, width)
        variances = window_variances(columns[design.learnt :], design.windows)
        self._weights = (1 / variances).astype(np.float32)

    def forms(self, rows: int) -> Iterator[Singles]:
        """For each ridge, the statistics as (row, window, lane); with one row, their peaks.

        Meanwhile ``sums`` holds the partial sums of that ridge's surprises.
        """
        design, learnt = self._design, self._design.learnt
        kernel.learn(self.record, learnt, self._filters, self._covariance)
        for ridge, radius in zip(design.ridges, design.radii, strict=True):
            out = lane_array(rows, len(design.windows))
            out[:] = 0
            kernel.factorise(self._covariance, ridge, self._factor)
            kernel.surprises(
                self.record, self._filters, self._factor, radius, self._past, self.sums
            )
            kernel.accumulate(self.sums, learnt, self._energy)
            kernel.scan(self.sums, self._energy, learnt, design.windows, self._weights, out)
            yield out


def window_variances(columns: Floats, windows: Integers) -> Floats:
    """Of each window's sum: its own noise, and the error of what the history predicts for it."""
    sums = partial_sums(columns)
    ends = np.arange(1, len(sums))
    errors = [np.square(sums[1:] - sums[np.maximum(ends - w, 0)]).sum(axis=1) for w in windows]
    return np.asarray(windows + np.column_stack(errors))
