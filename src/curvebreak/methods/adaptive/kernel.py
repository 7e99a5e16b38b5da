"""The statistic of ``statistic.py`` for 16 records at once, in one buffer and in place.

``record`` has shape (n + 1, p, LANES). It begins and ends as partial sums, with a first row of
zeros; in between, its rows 1..n hold residuals.
"""

from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.methods.adaptive.lane_terms import LaneTerms
from curvebreak.methods.adaptive.statistic import FIRST_LOOK_RIDGES, ScanDesign
from curvebreak.numerics.dependence import NEGLIGIBLE
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import (
    LANES,
    Lanes,
    if_above,
    lane_array,
    larger,
    load,
    root,
    spread,
    store,
)
from curvebreak.numerics.ridge import normal_scores

TOGETHER = 4  # triples, or times, that share each load of a matrix entry
_TINY = 1e-20  # keeps a record without noise from dividing by zero


@dataclass(frozen=True, eq=False)
class Packed:
    """A design as the kernels read it, padded to whole groups.

    Attributes:
        factors: For each triple, the multipliers of the sums at s, k and e that give its
            contrast, and its emphasis.
    """

    design: ScanDesign
    triples: Integers
    factors: Singles
    ridges: Singles
    terms: LaneTerms | None


def pack(design: ScanDesign) -> Packed:
    count = len(design.triples)
    rows = np.minimum(np.arange(count + -count % TOGETHER), count - 1)
    factors = factors_of(design.triples, design.emphasis, design.scales()[:, 0])
    return Packed(
        design,
        design.triples[rows],
        factors[rows],
        np.array(design.ridges, np.float32),
        LaneTerms(design.terms) if design.terms else None,
    )


def factors_of(triples: Integers, emphasis: Floats, scales: Floats | float = 1.0) -> Singles:
    before, after = np.diff(triples).T
    scale = np.sqrt(before * after / (before + after)) * scales
    factors = [scale / before, -scale / before - scale / after, scale / after, emphasis]
    return np.column_stack(factors).astype(np.float32)


class Workspace:
    """The buffers of one thread. Fill ``record``, then call ``peak_forms``.

    Attributes:
        correlations: The coefficients of each lane's AR(1) filter, once it is studentised.
    """

    def __init__(
        self, count: int, width: int, packed: Packed, record: Singles | None = None
    ) -> None:
        """``record`` is a buffer to use again."""
        self.record = lane_array(count + 1, width) if record is None else record
        self.correlations = lane_array(width)
        self._packed, self._edges = packed, lane_array(3)
        self._scratch, self._levels = lane_array(2, TOGETHER, width)
        self._covariance, self._factor = lane_array(2, width, width)
        self._whiteners = lane_array(len(packed.ridges), width, width)
        self._moments = lane_array(3, len(packed.ridges))

    def peak_forms(self) -> Singles:
        """Each ridge's peak form, A1 and A2: (LANES, ridges, 3). This overwrites the record."""
        self.studentise()
        return self.scan(self.record, self._packed.triples, self._packed.factors)

    def studentise(self) -> None:
        """Filter the record in place, and estimate the covariance that ``scan`` measures by."""
        record, packed, scratch = self.record, self._packed, self._scratch
        if packed.terms:
            packed.terms.remove(record)
        _first_look(record, packed.triples, packed.factors, scratch, self._edges)
        if packed.terms:
            packed.terms.refit(record, self._edges)
        _remove_steps(record, self._edges, self._levels, scratch, self.correlations)
        np.clip(self.correlations, *packed.design.filters, out=self.correlations)
        _filter(record, self.correlations, scratch)
        _covariance(record, packed.design.bandwidth, scratch, self._covariance)
        _restore_steps(record, self._edges, self._levels, self.correlations, scratch)
        if packed.terms:
            packed.terms.remove(record)
        _whiten(self._covariance, packed.ridges, self._factor, self._whiteners, self._moments)

    def scan(self, sums: Singles, triples: Integers, factors: Singles) -> Singles:
        """``peak_forms`` of any partial sums, for whole groups of triples. Safe across threads."""
        out = self._moments.copy()
        _scan(sums, triples, factors, self._whiteners, lane_array(TOGETHER, sums.shape[1]), out)
        return out.T


def peak_scores(forms: Floats, design: ScanDesign, count: int) -> Floats:
    """Normal scores (draws, ridges) from stacked outputs of shape (draws, ridges, 3)."""
    return normal_scores(
        forms[..., 0], forms[..., 1], forms[..., 2], design.degrees_of_freedom(count)
    )


@kernel
def _contrast(record: Singles, triples: Integers, factors: Singles, row: int, j: int) -> Lanes:
    return (
        factors[row, 0] * load(record, (triples[row, 0], j))
        + factors[row, 1] * load(record, (triples[row, 1], j))
        + factors[row, 2] * load(record, (triples[row, 2], j))
    )


@kernel
def _first_look(
    record: Singles, triples: Integers, factors: Singles, scratch: Singles, edges: Singles
) -> None:
    count, width = len(record) - 1, record.shape[1]
    for j in range(width):
        store(scratch, (2, j), 0)
    for t in range(count):
        for j in range(width):
            value = load(record, (t + 1, j)) - load(record, (t, j))
            store(scratch, (2, j), load(scratch, (2, j)) + value * value)
    trace = spread(0)
    for j in range(width):
        mean = load(record, (count, j)) / count
        variance = larger(load(scratch, (2, j)) / count - mean * mean, _TINY)
        store(scratch, (2, j), variance)
        trace += variance
    fine_mean = fine_square = coarse_mean = coarse_square = spread(0)
    for j in range(width):
        variance = load(scratch, (2, j))
        store(scratch, (0, j), 1 / (variance + FIRST_LOOK_RIDGES[0] * trace))
        store(scratch, (1, j), 1 / (variance + FIRST_LOOK_RIDGES[1] * trace))
        fine, coarse = variance * load(scratch, (0, j)), variance * load(scratch, (1, j))
        fine_mean, fine_square = fine_mean + fine, fine_square + fine * fine
        coarse_mean, coarse_square = coarse_mean + coarse, coarse_square + coarse * coarse
    fine_scale, coarse_scale, best = 1 / root(fine_square), 1 / root(coarse_square), spread(-1e30)
    for row in range(len(triples)):
        fine = coarse = spread(0)
        for j in range(width):
            contrast = _contrast(record, triples, factors, row, j)
            square = contrast * contrast
            fine += square * load(scratch, (0, j))
            coarse += square * load(scratch, (1, j))
        height = larger((fine - fine_mean) * fine_scale, (coarse - coarse_mean) * coarse_scale)
        height *= factors[row, 3]
        for edge in range(3):
            store(edges, (edge,), if_above(height, best, triples[row, edge], load(edges, (edge,))))
        best = larger(height, best)


@kernel
def _level(edges: Singles, levels: Singles, t: int, j: int) -> Lanes:
    """The mean, in each lane, of the segment that holds curve t."""
    level = if_above(load(edges, (2,)), t, load(levels, (2, j)), load(levels, (3, j)))
    level = if_above(load(edges, (1,)), t, load(levels, (1, j)), level)
    return if_above(load(edges, (0,)), t, load(levels, (0, j)), level)


@kernel
def _remove_steps(
    record: Singles, edges: Singles, levels: Singles, scratch: Singles, correlations: Singles
) -> None:
    count, width = len(record) - 1, record.shape[1]
    for lane in range(LANES):
        bounds = (0, int(edges[0, lane]), int(edges[1, lane]), int(edges[2, lane]), count)
        for part in range(4):
            start, end = bounds[part], bounds[part + 1]
            share = 1 / (end - start) if end > start else 0.0
            for j in range(width):
                levels[part, j, lane] = share * (record[end, j, lane] - record[start, j, lane])
    for j in range(width):
        for row in range(3):  # squares, lag products, and the later residual
            store(scratch, (row, j), 0)
    for t in range(count - 1, -1, -1):
        for j in range(width - 1, -1, -1):  # one direction through memory, for the prefetcher
            value = load(record, (t + 1, j)) - load(record, (t, j)) - _level(edges, levels, t, j)
            store(record, (t + 1, j), value)
            store(scratch, (0, j), load(scratch, (0, j)) + value * value)
            store(scratch, (1, j), load(scratch, (1, j)) + value * load(scratch, (2, j)))
            store(scratch, (2, j), value)
    floor = spread(_TINY)
    for j in range(width):
        floor += NEGLIGIBLE * load(scratch, (0, j))
    for j in range(width):
        correlation = load(scratch, (1, j)) / (load(scratch, (0, j)) + floor)
        store(correlations, (j,), correlation)


@kernel
def _filter(record: Singles, correlations: Singles, scratch: Singles) -> None:
    for j in range(record.shape[1]):
        store(scratch, (0, j), load(record, (1, j)))
    for t in range(1, len(record)):
        for j in range(record.shape[1]):
            value = load(record, (t, j))
            filtered = value - load(correlations, (j,)) * load(scratch, (0, j))
            store(record, (t, j), load(record, (t - 1, j)) + filtered)
            store(scratch, (0, j), value)


@kernel
def _covariance(record: Singles, bandwidth: int, sums: Singles, covariance: Singles) -> None:
    """The lower triangle only."""
    count, width = len(record) - bandwidth, record.shape[1]
    scale = spread((count * bandwidth) ** -0.5)
    for i in range(width):
        for j in range(i + 1):
            store(covariance, (i, j), _TINY if i == j else 0.0)
    for first in range(0, count, TOGETHER):
        for t in range(first, first + TOGETHER):
            for j in range(width):
                total = spread(0)
                if t < count:
                    total = load(record, (t + bandwidth, j)) - load(record, (t, j))
                store(sums, (t - first, j), scale * total)
        for i in range(width):
            a, b = load(sums, (0, i)), load(sums, (1, i))
            c, d = load(sums, (2, i)), load(sums, (3, i))
            for j in range(i + 1):
                total = load(covariance, (i, j)) + a * load(sums, (0, j)) + b * load(sums, (1, j))
                store(covariance, (i, j), total + c * load(sums, (2, j)) + d * load(sums, (3, j)))


@kernel
def _restore_steps(
    record: Singles, edges: Singles, levels: Singles, correlations: Singles, scratch: Singles
) -> None:
    for j in range(record.shape[1]):
        store(scratch, (0, j), 0)
    for t in range(len(record) - 1):
        for j in range(record.shape[1]):
            rise = (1 - load(correlations, (j,))) * _level(edges, levels, t, j)
            store(scratch, (0, j), load(scratch, (0, j)) + rise)
            store(record, (t + 1, j), load(record, (t + 1, j)) + load(scratch, (0, j)))


@kernel
def _whiten(
    covariance: Singles, ridges: Singles, factor: Singles, whiteners: Singles, out: Singles
) -> None:
    """Invert the Cholesky factor of each ridged covariance, and get A1 and A2 from it.

    Unlike an eigendecomposition, this takes the same steps in every lane.
    """
    width, trace = len(covariance), spread(0)
    for j in range(width):
        trace += load(covariance, (j, j))
    for ridge in range(len(ridges)):
        shift = ridges[ridge] * trace
        for i in range(width):
            for j in range(i + 1):
                entry = load(covariance, (i, j))
                for k in range(j):
                    entry -= load(factor, (i, k)) * load(factor, (j, k))
                if j < i:
                    store(factor, (i, j), entry * load(whiteners, (ridge, j, j)))
                else:
                    store(whiteners, (ridge, i, i), 1 / root(entry + shift))
            for j in range(i):
                entry = spread(0)
                for k in range(j, i):
                    entry -= load(factor, (i, k)) * load(whiteners, (ridge, k, j))
                store(whiteners, (ridge, i, j), entry * load(whiteners, (ridge, i, i)))
        # The ridge weights are the eigenvalues of I - shift × inverse.
        first = second = spread(0)
        for i in range(width):
            for j in range(i + 1):
                entry = spread(0)
                for k in range(i, width):
                    entry -= load(whiteners, (ridge, k, i)) * load(whiteners, (ridge, k, j))
                entry *= shift
                if j < i:
                    second += 2 * entry * entry
                else:
                    first, second = first + (1 + entry), second + (1 + entry) * (1 + entry)
        store(out, (1, ridge), first)
        store(out, (2, ridge), second)


@kernel
def _scan(
    record: Singles,
    triples: Integers,
    factors: Singles,
    whiteners: Singles,
    contrasts: Singles,
    out: Singles,
) -> None:
    width = record.shape[1]
    for ridge in range(len(whiteners)):
        store(out, (0, ridge), 0)
    for first in range(0, len(triples), TOGETHER):
        for row in range(first, first + TOGETHER):
            for j in range(width):
                store(contrasts, (row - first, j), _contrast(record, triples, factors, row, j))
        for ridge in range(len(whiteners)):
            form_a = form_b = form_c = form_d = spread(0)
            for i in range(width):
                a = b = c = d = spread(0)
                for j in range(i + 1):
                    entry = load(whiteners, (ridge, i, j))
                    a += entry * load(contrasts, (0, j))
                    b += entry * load(contrasts, (1, j))
                    c += entry * load(contrasts, (2, j))
                    d += entry * load(contrasts, (3, j))
                form_a, form_b = form_a + a * a, form_b + b * b
                form_c, form_d = form_c + c * c, form_d + d * d
            centre, peak = load(out, (1, ridge)), load(out, (0, ridge))
            for row, form in enumerate((form_a, form_b, form_c, form_d)):
                peak = larger(peak, centre + factors[first + row, 3] * (form - centre))
            store(out, (0, ridge), peak)
