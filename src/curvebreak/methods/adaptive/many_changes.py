"""The search for several changes, from its options to its partition."""

import math
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.methods.adaptive.null import batches, out_of_reach
from curvebreak.methods.adaptive.plain_changes import pilot
from curvebreak.methods.adaptive.search import Settled, reportable, scale_emphasis, stepwise
from curvebreak.methods.adaptive.settings import (
    Adaptive,
    default_min_size,
    design_for,
    details_of,
    filled_in,
)
from curvebreak.methods.protocol import (
    Found,
    Known,
    Partition,
    Search,
    nothing_to_split,
    require_splits,
)
from curvebreak.noise.model import Source
from curvebreak.noise.outliers import wild_rows, without
from curvebreak.numerics import cusum
from curvebreak.numerics.intervals import sparse_triples, windows
from curvebreak.running.draws import Simulation, exceedance

_CAUTION = 1.0
_RESERVE = 1.2  # a factor on p-values, which leaves room for the second looks of method.py


def step_search(
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known,
) -> Partition:
    count, terms = len(scores), known.terms
    needed = min(known.shortest, count // 4)
    min_size = options.min_size or needed or default_min_size(count, settings.memory)
    intervals = "seeded" if options.intervals is None else options.intervals
    options = replace(options, intervals=intervals, min_size=min_size)
    shortest = min(min_size, needed or default_min_size(count))
    pairs = replace(options, min_size=shortest).pairs(count, simulation)
    tried = require_splits(windows(pairs, settings.trim, shortest), count)
    triples = sparse_triples(tried, count)

    def whole(start: int, end: int) -> Integers:
        return sparse_triples(windows(np.array([[start, end]]), settings.trim, shortest), count)

    outliers = wild_rows(scores, shortest)
    scores = without(scores, outliers)
    if not scores.any():
        return replace(nothing_to_split(settings, options), outliers=outliers)
    source = Source(scores, terms, settings.memory)
    plain, noise = pilot(source, shortest, _CAUTION)
    # A change that no interval reaches must not stay in the noise either.
    if unreached := [k for k in plain if not ((tried[:, 2] <= k) & (k <= tried[:, 3])).any()]:
        source = replace(source, scores=_levelled(terms.removed(scores, plain), plain, unreached))
        plain = [change for change in plain if change not in unreached]
        noise = source.noise(plain)
    design = design_for(triples, scale_emphasis(triples, count), settings, source, noise)
    spanning = None if isinstance(intervals, np.ndarray) else whole
    floor = 1 / (simulation.count + 1)
    level = max(alpha / _RESERVE, min(alpha, floor))
    for batch in batches(simulation, scores.size):
        settled = stepwise(
            source, (plain, noise), design, spanning, shortest, options.threshold, level, batch
        )
        if _beyond_doubt(settled, alpha):
            break

    def pvalue(height: float) -> float | None:
        if settled.draws is None:
            return None
        share = exceedance(settled.draws, height)
        is_least = share <= floor or height > out_of_reach(settled.draws)
        return floor if is_least else min(1.0, _RESERVE * share)

    reported = reportable(settled, min_size, options.max_changes)
    return Partition(
        tuple(Found(k, settled.changes[k], pvalue(settled.changes[k])) for k in reported),
        settled.threshold,
        pvalue(settled.peak),
        filled_in(settings, design),
        options,
        details_of(settled.record, design)
        | {"n_draws": 0 if settled.draws is None else batch.count},
        outliers,
        tuple(sorted({*settled.changes, *unreached})),
        candidates=tuple(
            Found(k, height, pvalue(height)) for k, height in settled.leftovers.items()
        ),
    )


def _beyond_doubt(settled: Settled, alpha: float) -> bool:
    """Whether more draws would leave every change in, at the least p-value, and the rest out."""
    if settled.draws is None:
        return True
    expected = alpha * (len(settled.draws) + 1)
    nearest = max(settled.leftovers.values(), default=-math.inf)
    return bool(
        expected >= 1
        and min(settled.changes.values(), default=math.inf) > out_of_reach(settled.draws)
        and np.count_nonzero(settled.draws >= nearest) >= expected + 3 * math.sqrt(expected)
    )


def _levelled(scores: Floats, changes: list[int], unwanted: list[int]) -> Floats:
    means = scores - cusum.residuals(scores, changes)
    jumps = np.zeros_like(scores)
    jumps[unwanted] = np.diff(means, axis=0, prepend=0)[unwanted]
    return cusum.residuals(scores - np.cumsum(jumps, axis=0), [])
