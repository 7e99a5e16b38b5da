"""The test and the search, with a second look for the changes that the noise model absorbs.

Whatever is not a plain step makes the fitted noise more persistent, and so hides itself. The
second looks rarely find anything in noise, and each is held to a fifth of the false-alarm rate.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.methods.adaptive.many_changes import step_search
from curvebreak.methods.adaptive.one_change import step_test
from curvebreak.methods.adaptive.plain_changes import pilot
from curvebreak.methods.adaptive.settings import Adaptive, default_min_size
from curvebreak.methods.protocol import (
    NOTHING_KNOWN,
    Found,
    Known,
    Method,
    Outcome,
    Partition,
    Search,
)
from curvebreak.noise.drift import drift_pvalue, has_jump
from curvebreak.noise.model import Source, principal_series
from curvebreak.noise.outliers import without
from curvebreak.numerics.components import fewest_coordinates
from curvebreak.numerics.dependence import lag_one
from curvebreak.numerics.terms import spline_columns, terms_of
from curvebreak.running.draws import Simulation

_PRICE = 5  # of a second look, as a factor on its p-value
_PERSISTENT = 0.4  # a lag-one autocorrelation below which the noise has absorbed nothing large
_PATHS = (1, 4)  # degrees of freedom of the paths on which steps are sought
_CAUTION = 1.5
_EXCEEDANCES = 20  # that the draws behind a long-memory p-value expect at alpha
_GLANCE = 5  # the same, for draws that only say whether more are worth making


def test(
    scores: Floats,
    settings: Adaptive,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Outcome:
    scores = fewest_coordinates(scores)
    outcome = _test(scores, settings, alpha, simulation, known)
    if outcome.pvalue > alpha:
        return outcome
    doubted = outcome
    if settings.memory != "long":
        fewer = _fewer(simulation, _EXCEEDANCES / alpha)
        doubted = _test(scores, replace(settings, memory="long"), alpha, fewer, known)
    return replace(outcome, long_memory_pvalue=max(outcome.pvalue, doubted.pvalue))


def search(
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Partition:
    scores = fewest_coordinates(scores)
    partition = _search(scores, settings, options, alpha, simulation, known)
    if partition.pvalue is None or not partition.changes:
        return partition
    doubted = partition
    if settings.memory != "long":
        fewer = _fewer(simulation, _EXCEEDANCES / alpha)
        doubted = _search(scores, replace(settings, memory="long"), options, alpha, fewer, known)
    return replace(partition, long_memory_pvalue=max(partition.pvalue, doubted.pvalue or 0))


def _test(
    scores: Floats, settings: Adaptive, alpha: float, simulation: Simulation, known: Known
) -> Outcome:
    outcome = step_test(scores, settings, alpha, simulation, known)
    if known.at or outcome.pvalue <= _floor(simulation):
        return outcome
    tamed = without(scores, outcome.outliers)
    if (drift := _drift(tamed, known)) is None:
        return outcome
    if (pvalue := max(_PRICE * drift, _floor(simulation))) < outcome.pvalue:
        outcome = _overruled(outcome, pvalue, "smooth path")
    if outcome.pvalue <= alpha:
        return outcome
    paths = [known, *_sloping(known, len(scores))]
    second = _search_beside(paths, tamed, settings, Search(), alpha, simulation)
    if second is None or second.pvalue is None:
        return outcome
    strongest = max(second.changes, key=lambda change: change.statistic)
    outcome = replace(outcome, index=strongest.index, steps=second.steps)
    return _overruled(outcome, second.pvalue, "search")


def _overruled(outcome: Outcome, pvalue: float, look: str) -> Outcome:
    details = {**outcome.details, "second_look": look, "first_pvalue": outcome.pvalue}
    scan = replace(outcome.scan, critical_values=None)
    return replace(outcome, pvalue=pvalue, scan=scan, details=details)


def _search(
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known,
) -> Partition:
    partition = step_search(scores, settings, options, alpha, simulation, known)
    if partition.steps or partition.pvalue is None or isinstance(options.intervals, np.ndarray):
        return partition
    tamed = without(scores, partition.outliers)
    if (drift := _drift(tamed, known)) is None:
        if partition.pvalue > 0.5:
            return partition
        drift = 1.0
    elif second := _search_beside(
        _sloping(known, len(scores)), tamed, settings, options, alpha, simulation
    ):
        return replace(second, outliers=partition.outliers)

    # A single test spends nothing on short intervals, and so may see what the search cannot.
    glance = _fewer(simulation, _GLANCE / alpha)
    single = step_test(scores, settings, alpha, glance, known)
    if _PRICE * drift > alpha >= single.pvalue and glance.count < simulation.count:
        single = step_test(scores, settings, alpha, simulation, known)
    pvalue = max(_PRICE * min(drift, single.pvalue), _floor(simulation))
    if pvalue > alpha:
        return partition
    count, edge = len(scores), partition.search.min_size or 1
    shortest = min(edge, default_min_size(count))
    index = min(max(single.index, shortest), count - shortest)
    changes = (Found(index, single.statistic, pvalue),) if edge <= index <= count - edge else ()
    return replace(partition, changes=changes, pvalue=pvalue, steps=(index,), candidates=())


def _drift(scores: Floats, known: Known) -> float | None:
    """The p-value of a smooth change; None if the noise is too brief to have absorbed anything."""
    series = principal_series(known.terms.removed(scores))
    return drift_pvalue(series) if lag_one(series).max(initial=0) >= _PERSISTENT else None


def _sloping(known: Known, count: int) -> Iterator[Known]:
    """What is known, with each of the paths that it does not hold already."""
    given = [known.terms.columns] if known.terms else []
    times = np.arange(float(count)) if known.times is None else known.times
    for freedom in _PATHS:
        terms = terms_of(*given, spline_columns(times, freedom))
        if known.terms.columns.shape[1] < terms.columns.shape[1] < count / 8:
            yield replace(known, terms=terms)


def _search_beside(
    paths: Iterable[Known],
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
) -> Partition | None:
    """The first search that finds steps, among the paths beside which the pilot sees any."""
    for known in paths if has_jump(principal_series(scores)) else ():
        source = Source(scores, known.terms, settings.memory)
        if pilot(source, default_min_size(len(scores)), _CAUTION)[0]:
            found = step_search(scores, settings, options, alpha / _PRICE, simulation, known)
            if found.changes:
                changes = tuple(replace(one, pvalue=_priced(one.pvalue)) for one in found.changes)
                return replace(found, changes=changes, pvalue=_priced(found.pvalue), candidates=())
    return None


def _priced(pvalue: float | None) -> float | None:
    return pvalue and min(1.0, _PRICE * pvalue)


def _floor(simulation: Simulation) -> float:
    return 1 / (simulation.count + 1)


def _fewer(simulation: Simulation, enough: float) -> Simulation:
    return replace(simulation, count=min(simulation.count, math.ceil(enough) - 1))


def _informed(known: Known) -> Method[Adaptive]:
    return replace(METHOD, test=partial(test, known=known), search=partial(search, known=known))


METHOD: Method[Adaptive] = Method(
    "adaptive",
    "ridge CUSUM test, calibrated on this record's own noise",
    Adaptive,
    test,
    search,
    1,
    _informed,
)
