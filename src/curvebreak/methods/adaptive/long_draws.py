"""Draws for a long record, at a cost that hardly grows with its length.

Only the first 16 are made curve by curve, and give the covariance that the statistic estimates.
Long windows then need only the sums of blocks, which get new signs and a new spectrum in every
draw. The brief windows are far too many for that, but they have their peaks in every stretch of
those 16 records, and the highest of these give the law of the largest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.methods.adaptive.block_spectra import BlockSpectra
from curvebreak.methods.adaptive.kernel import TOGETHER, Workspace, factors_of, pack, peak_scores
from curvebreak.methods.adaptive.statistic import ScanDesign, scale_emphasis
from curvebreak.model.blocks import MOST_BLOCKS, cosines
from curvebreak.noise.model import NoiseModel
from curvebreak.noise.resampling import Resampler
from curvebreak.numerics.cusum import partial_sums
from curvebreak.numerics.intervals import is_brief
from curvebreak.numerics.lanes import LANES
from curvebreak.numerics.layers import LONG_RECORD, seeded_layers
from curvebreak.running.draws import Simulation

_STRETCHES = 16
_TAIL = 24  # the highest peaks, of all stretches and lanes, that give the law of the largest
_UNAFFECTED = 1000  # a background takes nothing from windows so many times shorter than the record
_HUGE, _PARTS, _RUN = 400_000, 4, 64  # from so many curves, the first draws are made in parts
_SHORTEST_SIDE = 1 / 11  # of the record: the default trim, less what the move to a block takes
_FIRST_STREAM, _TAIL_STREAM = 7, 8


def seeded_scan(count: int, trim: float, min_size: int) -> ScanDesign:
    """The long windows on the edges of blocks, and the brief ones as layers."""
    layers = seeded_layers(count, trim, min_size)
    brief = tuple(layer for layer in layers if is_brief(layer.length, count))
    long = [layer.triples(layer.starts) for layer in layers if layer not in brief]
    triples = on_blocks(np.vstack(long), count)
    return ScanDesign(triples, scale_emphasis(triples, count), layers=brief)


def on_blocks(triples: Integers, count: int) -> Integers:
    """Moved to the nearest edges of blocks, so that record and draws make the same comparisons."""
    moved = np.unique(_edges(count)[_blocks_of(triples, count)], axis=0)
    return moved[(np.diff(moved) > 0).all(axis=1)]


def can_draw_blocks(design: ScanDesign, count: int) -> bool:
    """Not for a small trim, a date near an end or the user's own intervals, which blocks blur."""
    is_coarse = np.diff(design.triples).min() >= _SHORTEST_SIDE * count
    return count >= LONG_RECORD and bool(design.layers or is_coarse)


class LongDraws:
    def __init__(self, model: NoiseModel, design: ScanDesign, simulation: Simulation) -> None:
        count, width = model.innovations.shape
        self._ridges, design = len(design.ridges), design.without_notable()
        if width == 1:  # every ridge then gives the same test
            design = replace(design, ridges=design.ridges[:1])
        self._design, self._count, self._packed = design, count, pack(design)
        self._cosines = cosines(MOST_BLOCKS).astype(np.float32)
        self._summing = _summing(design, count)

        generator, brief, lanes = simulation.generator(_FIRST_STREAM), [], None
        # Quantiles, since 16 spectra drawn at random would make the answer depend on the seed.
        shapes = generator.permuted(model.posterior.quantile_shapes(LANES), axis=1)
        for part, own in _parts(model, design):  # any one part serves the long windows
            resampler, rows = Resampler(part), len(part.innovations)
            lanes = Workspace(rows, width, pack(own), lanes.record if lanes else None)
            resampler.shuffle(generator, lanes.record)
            self._shocks = _block_sums(lanes.record[1:]) * math.sqrt(count / rows)
            resampler.colour(lanes.record, shapes)
            lanes.studentise()
            if not design.layers:
                break
            brief.append(_brief_peaks(lanes, own, count))
        assert lanes is not None
        del lanes.record  # by far the largest array of a long record's analysis
        self._lanes, self._brief = lanes, np.vstack(brief) if brief else None
        self._spectra = BlockSpectra(model, shapes, lanes.correlations, design.bandwidth)

    def long_peaks(self, simulation: Simulation) -> Floats:
        """Each ridge's highest normal score among the long windows: (draws, ridges)."""
        shocks, factors = self._shocks, self._packed.factors
        triples = _blocks_of(self._packed.triples, self._count)

        def block(generator: np.random.Generator) -> Singles:
            signs = np.copysign(1, generator.random((len(shocks), 1, LANES), np.float32) - 0.5)
            waves = (signs * shocks).reshape(len(shocks), -1).T @ self._cosines.T
            waves *= self._spectra.gains(generator)
            sums = (self._summing @ waves.T).reshape(len(shocks) + 1, -1, LANES)
            return self._lanes.scan(sums, triples, factors)

        peaks = peak_scores(simulation.draw(block, size=LANES), self._design, self._count)
        return np.broadcast_to(peaks, (len(peaks), self._ridges))

    def with_brief(self, peaks: Floats) -> Floats:
        """These draws, as high at least as their lanes' brief windows. Enough for their bulk."""
        if self._brief is None:
            return peaks
        lanes = np.arange(len(peaks)) % LANES
        return np.asarray(np.maximum(peaks, self._brief.max(axis=0)[lanes]))

    def brief_highest(self, boosts: Floats, simulation: Simulation) -> Floats:
        """Draws of the highest statistic of any brief window.

        High squares come as a Poisson process with exponential excesses, so the largest follows
        Gumbel's law (Weissman, 1978). Each draw has its own scale and rate, from their posterior.
        """
        if self._brief is None:
            return np.full(simulation.count, -np.inf)
        peaks = np.maximum((self._brief * boosts).max(axis=2), 0)
        base, *highest = np.sort(peaks**2, axis=None)[-_TAIL - 1 :]
        generator, shapes = simulation.generator(_TAIL_STREAM), [_TAIL, _TAIL + 1, 1]
        scales, rates, waits = generator.gamma(shapes, size=(simulation.count, 3)).T
        excess = np.sum(highest - base) / scales * np.log(rates / LANES / waits)
        return np.asarray(np.sqrt(np.maximum(base + excess, 0)))


def _parts(model: NoiseModel, design: ScanDesign) -> Iterator[tuple[NoiseModel, ScanDesign]]:
    """A huge record's runs of rows are dealt out in turn, so that each part resembles the whole."""
    if (count := len(model.innovations)) < _HUGE:
        yield model, design
        return
    dealt = np.arange(count - count % (_PARTS * _RUN)).reshape(-1, _PARTS, _RUN)
    triples, sums = design.triples * dealt[:, 0].size // count, design.variance_sums
    for rows in map(np.ravel, dealt.swapaxes(0, 1)):
        own = None if sums is None else partial_sums(sums[rows + 1] - sums[rows])
        shorter = replace(design.without_terms(), triples=triples, variance_sums=own)
        yield replace(model, innovations=model.innovations[rows]), shorter


def _brief_peaks(lanes: Workspace, design: ScanDesign, count: int) -> Floats:
    """Normal scores (stretches, LANES, ridges), in this part of a record of so many curves."""
    rows, peaks = len(lanes.record) - 1, []
    for layer in design.layers:
        own = design if layer.length * _UNAFFECTED > count else design.without_terms()
        within = layer.starts[layer.starts + layer.length <= rows]
        stretches = np.array_split(within, round(_STRETCHES * rows / count))
        usual = factors_of(layer.pattern, scale_emphasis(layer.pattern, count))
        usual, forms = np.tile(usual, (len(stretches[0]) + TOGETHER, 1)), []
        for starts in stretches:
            triples = layer.triples(np.append(starts, np.full(-len(starts) % TOGETHER, starts[-1])))
            factors = usual[: len(triples)]
            if own.terms or own.variance_sums is not None:
                factors = factors.copy()
                factors[:, :3] *= own.scales_of(triples)
            forms.append(lanes.scan(lanes.record, triples, factors))
        peaks.append(peak_scores(np.array(forms, np.float64), design, rows))
    return np.asarray(np.max(peaks, axis=0))


def _edges(count: int) -> Integers:
    return np.linspace(0, count, MOST_BLOCKS + 1).round().astype(np.int64)


def _blocks_of(rows: Integers, count: int) -> Integers:
    return np.asarray(np.rint(rows * (MOST_BLOCKS / count)), np.int64)


def _block_sums(rows: Singles) -> Singles:
    blocks = np.split(rows.reshape(len(rows), -1), _edges(len(rows))[1:-1])
    sums = np.array([np.ones(len(block), block.dtype) @ block for block in blocks])
    return sums.reshape(len(sums), -1, LANES)


def _summing(design: ScanDesign, count: int) -> Singles:
    """From cosines to the partial sums that the background leaves at the blocks' edges."""
    waves = cosines(MOST_BLOCKS).T
    if design.terms:
        columns = np.diff(design.terms.sums[_edges(count)], axis=0) / np.sqrt(count / MOST_BLOCKS)
        waves = waves - columns @ (columns.T @ waves)
    return partial_sums(waves).astype(np.float32)
