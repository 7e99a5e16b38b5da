"""The test for one bend, and the search for several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.bends import bent, date_bend, hinge_contrasts
from curvebreak.methods import adaptive
from curvebreak.methods.kink.statistic import Blocks
from curvebreak.methods.protocol import (
    Found,
    Known,
    Method,
    Outcome,
    Partition,
    Scan,
    Search,
    nothing_to_split,
    nothing_varies,
    require_splits,
)
from curvebreak.noise.model import Source
from curvebreak.noise.outliers import wild_rows, without
from curvebreak.noise.resampling import lane_filler
from curvebreak.noise.spectra import Memory
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.lanes import LANES, lane_array
from curvebreak.numerics.ridge import ridge_family
from curvebreak.numerics.terms import Terms
from curvebreak.running.draws import Simulation, critical_value, exceedance, per_thread

_RIDGES = (0.001, 0.02, 1.0)
_MOST_SPLITS, _MOST_BENDS = 40, 10
# Normal scores: for a bend to be kept out of the noise, and on top of that for each that needs
# another to show. Bends that move together can trace a swing of the noise.
_PLAIN, _TOGETHER = 3.8, 1.2
_FURTHER = 0.2  # beside other bends, a new one has more shapes to choose from


@dataclass(frozen=True, eq=False)
class _Record:
    """Scores on the axes of their differences, which no bend turns."""

    series: Floats
    times: Floats
    terms: Terms
    blocks: Blocks
    gap: int

    def evidence(self, bends: Sequence[int], splits: Integers) -> Floats:
        means = self.blocks.of(cusum.partial_sums(self.series))
        return self.blocks.rivals(bends, splits).scores(means)[:, 0]

    def heights(self, bends: Sequence[int]) -> list[float]:
        """Of each bend, given the others."""
        return [float(self.evidence(_but(bends, k), np.array([k]))[0]) for k in bends]

    def room(self, bends: Sequence[int]) -> Integers:
        splits = np.arange(self.gap, len(self.times) - self.gap + 1)
        clear = (np.abs(splits[:, None] - np.array(bends)) >= self.gap).all(axis=1)
        return np.asarray(splits[clear])

    def best(self, bends: Sequence[int]) -> int:
        """Where least squares puts one more bend."""
        room, terms = self.room(bends), bent(self.terms, self.times, bends)
        squares = hinge_contrasts(self.series, self.times, terms)[room - 1] ** 2
        return int(room[(squares @ self.blocks.family.precisions[1]).argmax()])

    def settled(self, bends: Sequence[int]) -> list[int]:
        moved = list(bends)
        for _ in range(8):
            before = list(moved)
            for number, bend in enumerate(before):
                moved[number] = self.best(_but(moved, bend))
            if moved == before:
                break
        return sorted(moved)


def test(
    scores: Floats, settings: adaptive.Adaptive, alpha: float, simulation: Simulation, known: Known
) -> Outcome:
    count = len(scores)
    every = np.array([known.at]) if known.at else cusum.trimmed_splits(count, settings.trim)
    record, outliers = _record(scores, known, max(2, int(min(every[0], count - every[-1]))))
    if record is None:
        flat = replace(nothing_varies(count, settings), outliers=outliers)
        return replace(flat, index=known.at or flat.index)
    every = every if known.at else require_splits(record.room([]), count)
    splits, plain = _thinned(every), [] if known.at else _plain_bends(record)
    path = record.evidence([], splits)
    guess = int(splits[path.argmax()])
    draws = _draws(record, plain, splits, settings.memory, simulation)
    statistic = max([float(path.max()), *record.heights(plain)])
    critical = critical_value(draws, alpha)
    return Outcome(
        statistic,
        exceedance(draws, statistic),
        date_bend(record.series, record.times, record.terms, every, guess)[0],
        Scan(splits, path[None], ("bend",), np.array([critical])),
        settings,
        {"critical_value": critical},
        outliers,
    )


def search(
    scores: Floats,
    settings: adaptive.Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known,
) -> Partition:
    if options.intervals is not None:
        raise CurvebreakError('The aspect "slope" searches no intervals. Leave them out.')
    count = len(scores)
    options = replace(options, min_size=options.min_size or max(min(5, count // 4), count // 15))
    record, outliers = _record(scores, known, max(2, options.min_size or 0))
    if record is None:
        return replace(nothing_to_split(settings, options), outliers=outliers)
    splits = _thinned(require_splits(record.room([]), count))
    plain, draws, threshold = _plain_bends(record), None, options.threshold
    if threshold is None:
        draws = _draws(record, plain, splits, settings.memory, simulation)
        threshold = critical_value(draws, alpha)
    bends = plain or [record.best([])]
    while len(bends) < _MOST_BENDS and record.room(bends).size:
        more = [*bends, record.best(bends)]
        if min(*record.heights(bends), record.heights(more)[-1] - _FURTHER) <= threshold:
            break
        bends = record.settled(more)
    most = options.max_changes or _MOST_BENDS
    while min(heights := record.heights(bends)) <= threshold or len(bends) > most:
        if not (bends := record.settled(_but(bends, bends[int(np.argmin(heights))]))):
            break

    def pvalue(height: float) -> float | None:
        return None if draws is None else exceedance(draws, height)

    found = tuple(Found(k, z, pvalue(z)) for k, z in zip(bends, heights, strict=False))
    return Partition(found, threshold, pvalue(max(heights)), settings, options, {}, outliers)


def _record(scores: Floats, known: Known, gap: int) -> tuple[_Record | None, tuple[int, ...]]:
    """None if the scores lie on a straight line."""
    assert known.times is not None
    rest = known.terms.residuals(scores, ())
    outliers = wild_rows(rest, min(gap, 5)) if rest.var() > 1e-20 * scores.var() else ()
    if (rest := without(rest, outliers)).var() <= 1e-20 * scores.var():
        return None, outliers
    steps = np.diff(rest, axis=0)
    variances, axes = positive_part(steps.T @ steps)
    busy = variances > 1e-9 * variances[0]
    blocks = Blocks(known.times, known.terms, ridge_family(variances[busy], _RIDGES))
    return _Record(rest @ axes[:, busy], known.times, known.terms, blocks, gap), outliers


def _plain_bends(record: _Record) -> list[int]:
    """Bends that are beyond doubt together, though one alone may explain little."""
    best: list[int] = []
    bends, lean = list(best), 0
    while len(bends) < _MOST_BENDS and lean < 3 and record.room(bends).size:
        bends, lean = record.settled([*bends, record.best(bends)]), lean + 1
        if min(record.heights(bends)) > _PLAIN + _TOGETHER * (lean - 1):
            best, lean = bends, 0
    return best


def _draws(
    record: _Record, bends: Sequence[int], splits: Integers, memory: Memory, simulation: Simulation
) -> Floats:
    """The highest score of straight records with this record's noise."""
    noise = Source(record.series, bent(record.terms, record.times, bends), memory).noise([])
    if noise.model is None:
        return np.zeros(simulation.count)
    count, width = noise.residuals.shape
    family = ridge_family(np.diff(noise.residuals, axis=0).var(axis=0), _RIDGES)
    blocks, fill = replace(record.blocks, family=family), lane_filler(noise.model)
    rivals, buffers = blocks.rivals([], splits), per_thread(lambda: lane_array(count + 1, width))

    def block(generator: np.random.Generator) -> Floats:
        fill(generator, sums := buffers())
        return np.asarray(rivals.scores(blocks.of(sums)).max(axis=0))

    return simulation.draw(block, size=LANES, memory=4 * LANES * count * (width + 1))


def _thinned(splits: Integers) -> Integers:
    places = np.linspace(0, len(splits) - 1, _MOST_SPLITS).round().astype(np.int64)
    return splits[np.unique(places)]


def _but(bends: Sequence[int], unwanted: int) -> list[int]:
    return [bend for bend in bends if bend != unwanted]


def _informed(known: Known) -> Method[adaptive.Adaptive]:
    return replace(METHOD, test=partial(test, known=known), search=partial(search, known=known))


METHOD: Method[adaptive.Adaptive] = replace(adaptive.METHOD, informed=_informed)
