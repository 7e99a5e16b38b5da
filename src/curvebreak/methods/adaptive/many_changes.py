"""The search for several changes, from its options to its partition."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.methods.adaptive.long_draws import seeded_scan
from curvebreak.methods.adaptive.one_change import single_date
from curvebreak.methods.adaptive.search import (
    Settled,
    Spanning,
    highest_left,
    reportable,
    stepwise,
)
from curvebreak.methods.adaptive.settings import Adaptive, default_min_size, details_of, filled_in
from curvebreak.methods.adaptive.statistic import ScanDesign, scale_emphasis
from curvebreak.methods.adaptive.weighing import Weighed, long_memory_pvalue, weigh
from curvebreak.methods.protocol import Found, Partition, Search, nothing_to_split, require_splits
from curvebreak.model.fit import fit_model
from curvebreak.model.known import NOTHING_KNOWN, Known
from curvebreak.numerics.intervals import edge_triples, sparse_triples, windows
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.running.draws import Simulation


def search(
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Partition:
    count, given = len(scores), options
    needed = min(known.shortest, count // 4)
    min_size = options.min_size or needed or default_min_size(count, settings.memory)
    intervals = "seeded" if options.intervals is None else options.intervals
    options = replace(options, intervals=intervals, min_size=min_size)
    shortest = min(min_size, needed or default_min_size(count))
    tried = None  # the windows, unless they are too many to list
    if count >= LONG_RECORD and isinstance(intervals, str):
        scan = seeded_scan(count, settings.trim, shortest)
    else:
        pairs = replace(options, min_size=shortest).pairs(count, simulation)
        tried = require_splits(windows(pairs, settings.trim, shortest), count)
        triples = sparse_triples(tried, count)
        scan = ScanDesign(triples, scale_emphasis(triples, count))

    def whole(start: int, end: int) -> Integers:
        even = sparse_triples(windows(np.array([[start, end]]), settings.trim, shortest), count)
        if count < LONG_RECORD:
            return even
        # The other edge of a brief episode lies close to the one that was found.
        return np.vstack([even, edge_triples(start, end, shortest)])

    model = fit_model(scores, known, settings.memory, min(shortest, default_min_size(count)))
    if not model.source.scores.any():
        return replace(nothing_to_split(settings, options), model=model)
    terms, drawn = model.terms if model.stands_alone else known.terms, options.threshold is None
    scan = replace(scan, terms=terms)
    weighed = weigh(model, scan, settings, alpha, simulation if drawn else None, _is_done)
    evidence, design = weighed.evidence, weighed.design
    threshold = evidence.critical_value(alpha) if options.threshold is None else options.threshold
    spanning = None if isinstance(intervals, np.ndarray) else whole
    settled = _settled(weighed, spanning, shortest, threshold)
    steps = tuple(settled.changes) if model.stands_alone or not model.drifts else ()
    if weighed.statistic > threshold and not settled.changes:  # a drift, or steps too faint
        splits = np.array([shortest, count - shortest])
        date = int(np.clip(single_date(weighed, splits), *splits))
        settled = replace(settled, changes={date: weighed.statistic})
    if given.min_size is None and not needed:  # the model resolves briefer segments than the CUSUM
        min_size = min([min_size, *np.diff([0, *settled.changes, count]).tolist()])
    reached = {
        index: height
        for index, height in settled.changes.items()
        if spanning or tried is None or ((tried[:, 2] <= index) & (index <= tried[:, 3])).any()
    }
    reported = reportable(
        replace(settled, changes=reached), design, threshold, min_size, options.max_changes
    )

    def found(index: int, height: float) -> Found:
        if not drawn:
            return Found(index, height, None)
        if [*settled.changes] == [index]:
            if not (steps and model.drifts):
                return Found(index, weighed.statistic, weighed.pvalue)
            # The record's Bayes factor is for the drift. The step passed by the CUSUM or its odds.
            height = max(height, float(weighed.paths.max()), math.nextafter(threshold, math.inf))
        own = evidence.pvalue(height, model.log_odds_of(index, list(settled.changes)))
        return Found(index, height, max(own, weighed.pvalue))

    return Partition(
        tuple(found(index, settled.changes[index]) for index in reported),
        threshold,
        weighed.pvalue if drawn else None,
        filled_in(settings, design),
        replace(options, min_size=min_size),
        details_of(settled.record, design, model) | {"n_draws": len(weighed.peaks)},
        model,
        steps,
        long_memory_pvalue(weighed, settings, alpha, simulation) if drawn and reported else None,
        tuple(found(*near) for near in settled.leftovers.items() if near[1] <= threshold),
    )


def _settled(weighed: Weighed, whole: Spanning | None, shortest: int, threshold: float) -> Settled:
    """Only a record that has changed at all gets changes, so alpha is the chance of any."""
    model, evidence = weighed.model, weighed.evidence
    search = partial(stepwise, model, weighed.series, weighed.design, whole, shortest, evidence)
    if weighed.statistic <= threshold:
        return search(math.inf, [])
    return search(threshold, model.dates if model.is_plain or model.log_factor > 0 else [])


def _is_done(weighed: Weighed) -> bool:
    """Whether more draws would leave every date in, at the least p-value, and all else out."""
    model, evidence, dates = weighed.model, weighed.evidence, weighed.model.sure_dates
    if len(dates) > 1:  # a single change has the record's p-value
        dates = [date for date in dates if evidence.settles(model.log_odds_of(date, model.dates))]
    return evidence.is_common(highest_left(weighed.series, weighed.design, dates))
