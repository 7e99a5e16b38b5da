"""The test for one bend, and the search for several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.bends import bent, date_bend, hinge_contrasts
from curvebreak.methods import adaptive
from curvebreak.methods.adaptive.evidence import Evidence
from curvebreak.methods.kink.statistic import Blocks
from curvebreak.methods.protocol import (
    Found,
    Method,
    Outcome,
    Partition,
    Scan,
    Search,
    nothing_to_split,
    nothing_varies,
    require_splits,
)
from curvebreak.model.fit import fit_model
from curvebreak.model.fitted import Model
from curvebreak.model.known import Known
from curvebreak.model.search import MOST_DATES
from curvebreak.noise.resampling import Resampler
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.lanes import LANES, lane_array
from curvebreak.numerics.regressors import Regressors
from curvebreak.numerics.ridge import ridge_family
from curvebreak.running.draws import Simulation, per_thread

_RIDGES = (0.001, 0.02, 1.0)
_MOST_SPLITS = 40
_FURTHER = 0.2  # beside other bends, a new one has more shapes to choose from


@dataclass(frozen=True, eq=False)
class _Record:
    """Scores on the axes of their differences, which no bend turns."""

    series: Floats
    times: Floats
    terms: Regressors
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
    count, model = len(scores), fit_model(scores, known, settings.memory, bends=True)
    every = np.array([known.at]) if known.at else cusum.trimmed_splits(count, settings.trim)
    if (record := _record(model, max(2, int(min(every[0], count - every[-1]))))) is None:
        flat = replace(nothing_varies(count, settings), model=model)
        return replace(flat, index=known.at or flat.index)
    every = every if known.at else require_splits(record.room([]), count)
    splits = _thinned(every)
    path, evidence = record.evidence([], splits), _evidence(model, record, splits, simulation)
    height, critical = float(path.max()), evidence.critical_value(alpha)
    statistic, bends = max(height, evidence.height_of(model.log_factor)), _plain_bends(model)
    if len(bends) > 1 and not known.at:
        index = bends[int(np.argmax(record.heights(bends)))]
    else:
        guess = int(splits[path.argmax()])
        index = date_bend(record.series, record.times, record.terms, every, guess)[0]
    line = None if statistic > critical >= height else np.array([critical])
    return Outcome(
        statistic,
        evidence.pvalue(height, model.log_factor),
        index,
        Scan(splits, path[None], ("bend",), line),
        settings,
        {"critical_value": critical, "log_bayes_factor": model.log_factor},
        model,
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
    count, model = len(scores), fit_model(scores, known, settings.memory, bends=True)
    plain = _plain_bends(model)
    usual = min([max(min(5, count // 4), count // 15), *np.diff([0, *plain, count]).tolist()])
    options = replace(options, min_size=options.min_size or usual)
    if (record := _record(model, max(2, options.min_size or 0))) is None:
        return replace(nothing_to_split(settings, options), model=model)
    splits = _thinned(require_splits(record.room([]), count))
    evidence, threshold, pvalue = Evidence(np.empty(0), 0), options.threshold, None
    peak = float(record.evidence([], splits).max())
    if threshold is None:
        evidence = _evidence(model, record, splits, simulation)
        threshold, pvalue = evidence.critical_value(alpha), evidence.pvalue(peak, model.log_factor)
    peak, bends = max(peak, evidence.height_of(model.log_factor)), []
    if peak > threshold or (plain and pvalue is None):
        bends = _bends(model, record, evidence, threshold, options.max_changes or count)
    heights = _heights(model, record, evidence, bends) if len(bends) != 1 else [peak]
    found = tuple(
        Found(bend, height, pvalue and max(pvalue, evidence.pvalue(height, -np.inf)))
        for bend, height in zip(bends, heights, strict=True)
    )
    details = {"log_bayes_factor": model.log_factor}
    return Partition(found, threshold, pvalue, settings, options, details, model)


def _bends(
    model: Model, record: _Record, evidence: Evidence, threshold: float, most: int
) -> list[int]:
    """The model's bends that there is room for and any fainter ones; at least one."""
    bends: list[int] = []
    for bend in _plain_bends(model):
        bends += [bend] * (bend in record.room(bends))
    bends = record.settled(bends or [record.best([])])
    while len(bends) < MOST_DATES and record.room(bends).size:
        more = [*bends, record.best(bends)]
        if record.heights(more)[-1] - _FURTHER <= threshold:
            break
        bends = record.settled(more)
    while len(bends) > 1:
        if (
            min(heights := _heights(model, record, evidence, bends)) > threshold
            and len(bends) <= most
        ):
            break
        bends = record.settled(_but(bends, bends[int(np.argmin(heights))]))
    return bends


def _heights(model: Model, record: _Record, evidence: Evidence, bends: list[int]) -> list[float]:
    bounds = (evidence.height_of(model.log_odds_of(bend, bends)) for bend in bends)
    return list(map(max, record.heights(bends), bounds))


def _record(model: Model, gap: int) -> _Record | None:
    """None if the scores lie on a straight line."""
    scores, terms, times = model.source.scores, model.known.terms, model.known.times_of(model.count)
    if not model.posterior.terms:
        return None
    rest = terms.residuals(scores, ())
    steps = np.diff(rest, axis=0)
    variances, axes = positive_part(steps.T @ steps)
    busy = variances > 1e-9 * variances[0]
    blocks = Blocks(times, terms, ridge_family(variances[busy], _RIDGES))
    return _Record(rest @ axes[:, busy], times, terms, blocks, gap)


def _plain_bends(model: Model) -> list[int]:
    return model.dates if model.is_plain else []


def _evidence(model: Model, record: _Record, splits: Integers, simulation: Simulation) -> Evidence:
    """From the highest score of straight records with the model's noise."""
    noise = model.source.noise([], model.terms if model.is_plain else None)
    if noise.model is None:
        return Evidence(np.zeros(simulation.count), simulation.count)
    count, width = noise.residuals.shape
    family = ridge_family(np.diff(noise.residuals, axis=0).var(axis=0), _RIDGES)
    blocks, fill = replace(record.blocks, family=family), Resampler(noise.model)
    rivals, buffers = blocks.rivals([], splits), per_thread(lambda: lane_array(count + 1, width))

    def block(generator: np.random.Generator) -> Floats:
        fill(generator, sums := buffers())
        return np.asarray(rivals.scores(blocks.of(sums)).max(axis=0))

    draws = simulation.draw(block, size=LANES, memory=4 * LANES * count * (width + 1))
    return Evidence(np.sort(draws), simulation.count)


def _thinned(splits: Integers) -> Integers:
    places = np.linspace(0, len(splits) - 1, _MOST_SPLITS).round().astype(np.int64)
    return splits[np.unique(places)]


def _but(bends: Sequence[int], unwanted: int) -> list[int]:
    return [bend for bend in bends if bend != unwanted]


def _informed(known: Known) -> Method[adaptive.Adaptive]:
    return replace(METHOD, test=partial(test, known=known), search=partial(search, known=known))


METHOD: Method[adaptive.Adaptive] = replace(adaptive.METHOD, informed=_informed)
