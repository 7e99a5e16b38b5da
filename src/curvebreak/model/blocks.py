"""Series and the columns of every path, as the cosine coefficients that the background leaves.

Cosines nearly diagonalise any stationary noise, so generalised least squares needs only a weight
for each, once each row is divided by its noise's deviation. A long record enters as the means of
blocks, which show its path as well.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.model.paths import RECOVERY_LENGTHS, Path, Recovery, fading, knot_times
from curvebreak.noise.spectra import cosine_coefficients
from curvebreak.noise.variance_profile import row_weights
from curvebreak.numerics.regressors import Regressors, orthonormal, spline_columns

MOST_BLOCKS = 320
_RISE = 2.0  # a gradual rise shows about as well as a step of half its height
_FADING = 2.5  # in log amplitude, from a curve's slowest wave to its fastest


@dataclass(frozen=True, eq=False)
class Table:
    """Columns that could enter a path."""

    columns: Floats

    @cached_property
    def squares(self) -> Floats:
        return self.columns**2


class Blocks:
    """
    Attributes:
        edges: The rows at which blocks start, and the record's length.
        series: One column each, of unit length.
        cosines: Orthonormal rows, which leave out a constant.
        transform: From a path's blocks to cosines.
        background: Orthonormal columns that span the background, in cosines.
    """

    def __init__(
        self,
        series: Floats,
        times: Floats,
        terms: Regressors,
        profile: Floats,
        proportional: bool = False,
    ) -> None:
        """``profile`` is each row's noise variance. ``proportional`` paths grow with the noise."""
        self.size = block_size(len(series))
        self.edges = np.append(np.arange(len(series) // self.size) * self.size, len(series))
        self._times, self._knots = self.means(times[:, None])[:, 0], knot_times(times)
        self._span = float(times[-1] - times[0])
        self.cosines = weighted = cosines(len(self._times))
        if np.ptp(profile):
            weights = np.sqrt(row_weights(self.means(profile[:, None])[:, 0]))
            self.cosines = _cosines_apart_from(weights)
            weighted = self.cosines * weights
        self.transform = self.cosines if proportional else weighted
        self.background = weighted[:, :0]
        if terms:
            self.background = orthonormal(weighted @ self.means(terms.columns))
        self.series = self._free(weighted @ self.means(series))
        self.series /= np.linalg.norm(self.series, axis=0) + 1e-300
        self._curves: dict[int, Floats] = {}
        self._recoveries: dict[int, Table] = {}

    def means(self, rows: Floats) -> Floats:
        return np.asarray(np.add.reduceat(rows, self.edges[:-1]) / np.diff(self.edges)[:, None])

    @cached_property
    def steps(self) -> Table:
        """A unit step at each edge."""
        return Table(self._free(_tail_sums(self.transform)))

    @cached_property
    def bends(self) -> Table:
        """A line that starts at each edge, and would rise by 1 over the whole record."""
        places = (self._times - self._knots[0]) / self._span
        knots = (self._knots[self.edges] - self._knots[0]) / self._span
        moments = _tail_sums(self.transform * places)
        return Table(self._free(moments) - self.steps.columns * knots)

    def recoveries(self, start: int) -> Table:
        """A unit step there that fades, in each of the ways of ``paths.fading``."""
        if start not in self._recoveries:
            block, knot = min(start // self.size, len(self._times) - 1), self._knots[start]
            times = np.maximum(self._times[block:], np.nextafter(knot, np.inf))
            columns = fading(times, knot, RECOVERY_LENGTHS * self._span)
            columns[0] *= (self.edges[block + 1] - start) / np.diff(self.edges)[block]
            self._recoveries[start] = Table(self._free(self.transform[:, block:] @ columns))
        return self._recoveries[start]

    def at(self, table: Table, dates: Integers) -> Floats:
        """The columns of ``steps`` or ``bends`` for dates that may lie inside a block."""
        if self.size == 1:
            return table.columns[:, dates]
        after = np.minimum(dates // self.size + 1, len(self.edges) - 1)
        shares = (self.edges[after] - dates) / (self.edges[after] - self.edges[after - 1])
        earlier, later = table.columns[:, after - 1], table.columns[:, after]
        return np.asarray(earlier * shares + later * (1 - shares))

    def design(self, path: Path) -> Floats:
        """The columns of the steps, the ramps and the curve, each at the scale of its prior."""
        parts = [self.at(self.steps, np.array(path.steps, dtype=np.int64))]
        for recovery in path.recoveries:
            own = self.recoveries(recovery.start).columns[:, column_of(recovery)]
            parts[0][:, path.steps.index(recovery.start)] = _RISE * own
        if path.ramps:
            parts.append(self._ramps(*np.array(path.ramps).T) * _RISE)
        if path.degree:
            parts.append(self._curve(path.degree))
        if path.straddling:
            parts.append(self.rows(path.straddling) / 2)
        return np.hstack(parts)

    def rows(self, rows: Sequence[int]) -> Floats:
        """A column that is 1 in each of these rows alone."""
        blocks = np.minimum(np.array(rows) // self.size, len(self._times) - 1)
        return self._free(self.transform[:, blocks] / self.size)

    def tents(self, bends: list[int]) -> Floats:
        """A broken line by its height at each bend. One prior suits those, unlike its slopes."""
        edges = np.array([0, *bends, self.edges[-1]])
        return np.asarray(-np.diff(self._ramps(edges[:-1], edges[1:]), axis=1))

    def is_free(self, degree: int) -> bool:
        """Whether a curve of this degree can do anything that the background cannot."""
        return not self.background.size or bool(np.abs(self._curve(degree)).max() > 1e-3)

    def _ramps(self, starts: Integers, stops: Integers) -> Floats:
        shares = (self._knots[stops] - self._knots[starts]) / self._span
        return np.asarray((self.at(self.bends, starts) - self.at(self.bends, stops)) / shares)

    def _curve(self, degree: int) -> Floats:
        """A Gaussian process within the spline's span, whose spectrum fades towards its degree."""
        if degree not in self._curves:
            plain = cosines(len(self._times))
            columns = np.linalg.qr(plain @ spline_columns(self._times, degree))[0]
            orders = np.arange(len(columns))[:, None] / degree
            waves = columns * np.exp(-_FADING * np.minimum(orders, 2) ** 2)
            line = _RISE * math.sqrt(len(self._times) / 12)  # the length of a line that rises so
            roots = np.transpose(np.linalg.qr(waves, mode="r"))
            self._curves[degree] = self._free(self.transform @ (plain.T @ (line * columns @ roots)))
        return self._curves[degree]

    def _free(self, columns: Floats) -> Floats:
        if not self.background.size:
            return columns
        return np.asarray(columns - self.background @ (self.background.T @ columns))


def block_size(count: int) -> int:
    return -(-count // MOST_BLOCKS)


def column_of(recovery: Recovery) -> int:
    length = int(np.searchsorted(RECOVERY_LENGTHS, recovery.length))
    return length + recovery.straight * len(RECOVERY_LENGTHS)


def recovery_in(start: int, column: int) -> Recovery:
    straight, length = divmod(column, len(RECOVERY_LENGTHS))
    return Recovery(start, float(RECOVERY_LENGTHS[length]), bool(straight))


@lru_cache(maxsize=8)
def cosines(count: int) -> Floats:
    """Orthonormal rows, without the constant one."""
    return np.ascontiguousarray(cosine_coefficients(np.eye(count))[1:])


def _cosines_apart_from(constant: Floats) -> Floats:
    """The nearest orthonormal rows that leave out this weighted constant (Householder)."""
    waves, flat = cosines(len(constant)), np.full(len(constant), len(constant) ** -0.5)
    unit = constant / np.linalg.norm(constant)
    return np.asarray(waves - np.outer(waves @ unit, flat + unit) / (1 + flat @ unit))


def _tail_sums(columns: Floats) -> Floats:
    sums = np.zeros((len(columns), columns.shape[1] + 1))
    np.cumsum(columns[:, ::-1], axis=1, out=sums[:, -2::-1])
    return sums
