"""The settings, the test and the search."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats, Integers
from curvebreak.errors import number_between, one_of, whole_number
from curvebreak.estimates import dating
from curvebreak.methods.adaptive.null import bootstrap_peaks
from curvebreak.methods.adaptive.plain_changes import plain_changes
from curvebreak.methods.adaptive.search import reportable, stepwise
from curvebreak.methods.adaptive.statistic import Design, Studentised, first_look, studentise
from curvebreak.methods.protocol import (
    NOTHING_KNOWN,
    Found,
    Known,
    Method,
    Outcome,
    Partition,
    Scan,
    Search,
    check_trim,
    nothing_to_split,
    nothing_varies,
    positive_numbers,
    require_splits,
)
from curvebreak.noise.model import NoiseFit, fit_noise
from curvebreak.noise.outliers import wild_rows, without
from curvebreak.numerics import cusum
from curvebreak.numerics.intervals import sparse_triples, windows
from curvebreak.numerics.ridge import ridge_family
from curvebreak.numerics.terms import Terms
from curvebreak.running.draws import Simulation, critical_value, exceedance

_RIDGES = (0.001, 0.02, 1.0)
_MIN_SIZE = 5
_MOST_SPLITS = 400  # in a longer record, the splits between these add nothing to the test
_SCALE_SOFTNESS = 5
# The search checks the pilot's changes by simulation. The single test takes them on trust.
_SEARCH_CAUTION, _TEST_CAUTION = 1.0, 1.5
_RIDGE_RANGE = (5e-5, 200)  # beyond it, float32 draws lose their accuracy


@stable
@dataclass(frozen=True, kw_only=True)
class Adaptive:
    """Settings of the default method. docs/method.md explains it.

    Attributes:
        ridges: The ridge grid, in units of the covariance's trace. By default 0.001, 0.02 and 1,
            with the small ones raised where the sample is too short for them.
        bandwidth: Curves in each sum of the long-run covariance; near n^(1/3) / 2 by default.
        trim: The share of each end where no split is tested.
        memory: What the noise may be. "short" allows for dependence that dies away
            geometrically, "long" also for slower swings, and "none" takes the curves as
            independent.
    """

    ridges: tuple[float, ...] | None = None
    bandwidth: int | None = None
    trim: float = 0.1
    memory: Literal["short", "none", "long"] = "short"

    def __post_init__(self) -> None:
        one_of("memory", self.memory, ("short", "none", "long"))
        if self.bandwidth is not None:
            whole_number("bandwidth", self.bandwidth, 1)
        check_trim(self.trim)
        if self.ridges is not None:
            object.__setattr__(self, "ridges", positive_numbers("ridges", self.ridges))
            for ridge in self.ridges:
                number_between("An entry of ridges", ridge, *_RIDGE_RANGE)


def test(
    scores: Floats,
    settings: Adaptive,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Outcome:
    count, terms = len(scores), known.terms
    splits = np.array([known.at]) if known.at else cusum.trimmed_splits(count, settings.trim)
    require_splits(splits, count)
    splits = splits[np.unique(np.linspace(0, len(splits) - 1, _MOST_SPLITS).round().astype(int))]
    triples = np.column_stack([np.zeros_like(splits), splits, np.full_like(splits, count)])
    emphasis = (4 * splits * (count - splits) / count**2) ** 0.5 if len(splits) > 1 else np.ones(1)

    outliers = wild_rows(scores, int(min(splits[0], count - splits[-1])))
    scores = without(scores, outliers)
    if not scores.any():
        return replace(nothing_varies(count, settings), outliers=outliers)
    if known.at:  # Other changes stay in the noise, or else they would make any date stand out.
        plain, noise = [known.at], fit_noise(scores, [known.at], terms)
    else:
        plain, noise = plain_changes(scores, _default_min_size(count), _TEST_CAUTION, terms)
    design = _design(triples, emphasis, settings, noise, terms)
    steps = plain or first_look(noise.series, design)
    record = studentise(noise.series, steps, design)
    paths = record.paths(design).T
    observed, draws = paths.max(axis=1), bootstrap_peaks(noise, design, simulation)
    statistic, reference = float(observed.max()), draws.max(axis=1)
    critical, chosen = critical_value(reference, alpha), int(observed.argmax())

    details = _details(record, design) | {
        "critical_value": critical,
        "ridge": design.ridges[chosen],
        "ridge_statistics": observed,
        "ridge_pvalues": np.array(list(map(exceedance, draws.T, observed))),
    }
    names = tuple(f"ridge {ridge:g}" for ridge in design.ridges)
    return Outcome(
        statistic,
        exceedance(reference, statistic),
        known.at or dating.best_split(scores, steps, splits[0], splits[-1], terms),
        Scan(splits, paths, names, np.full(len(names), critical), chosen),
        replace(settings, ridges=design.ridges, bandwidth=design.bandwidth),
        details,
        outliers,
        tuple(plain),
    )


def search(
    scores: Floats,
    settings: Adaptive,
    options: Search,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Partition:
    count, terms = len(scores), known.terms
    min_size = options.min_size or _default_min_size(count)
    intervals = "seeded" if options.intervals is None else options.intervals
    options = replace(options, intervals=intervals, min_size=min_size)
    shortest = min(min_size, _default_min_size(count))
    pairs = replace(options, min_size=shortest).pairs(count, simulation)
    tried = require_splits(windows(pairs, settings.trim, shortest), count)
    triples = sparse_triples(tried, count)
    start, split, end = triples.T
    # The rarer a comparison of this weight, the fewer chances it has to stand out by luck.
    weight = 4 * (split - start) * (end - split) / (end - start)
    emphasis = 1 / (1 + np.log(count / weight) / _SCALE_SOFTNESS)

    outliers = wild_rows(scores, shortest)
    scores = without(scores, outliers)
    if not scores.any():
        return replace(nothing_to_split(settings, options), outliers=outliers)
    plain, noise = plain_changes(scores, shortest, _SEARCH_CAUTION, terms)
    # A change that no interval reaches must not stay in the noise either.
    if unreached := [k for k in plain if not ((tried[:, 2] <= k) & (k <= tried[:, 3])).any()]:
        scores = _levelled(terms.removed(scores, plain), plain, unreached)
        plain = [change for change in plain if change not in unreached]
        noise = fit_noise(scores, plain, terms)
    design = _design(triples, emphasis, settings, noise, terms)
    settled = stepwise(
        scores, (plain, noise), design, shortest, options.threshold, alpha, simulation
    )

    def pvalue(height: float) -> float | None:
        return None if settled.draws is None else exceedance(settled.draws, height)

    reported = reportable(settled, design, min_size, options.max_changes)
    return Partition(
        tuple(Found(k, settled.changes[k], pvalue(settled.changes[k])) for k in reported),
        settled.threshold,
        pvalue(settled.peak),
        replace(settings, ridges=design.ridges, bandwidth=design.bandwidth),
        options,
        _details(settled.record, design),
        outliers,
        tuple(sorted({*settled.changes, *unreached})),
    )


def _levelled(scores: Floats, changes: list[int], unwanted: list[int]) -> Floats:
    means = scores - cusum.residuals(scores, changes)
    jumps = np.zeros_like(scores)
    jumps[unwanted] = np.diff(means, axis=0, prepend=0)[unwanted]
    return cusum.residuals(scores - np.cumsum(jumps, axis=0), [])


def _design(
    triples: Integers, emphasis: Floats, settings: Adaptive, noise: NoiseFit, terms: Terms
) -> Design:
    count = len(noise.series)
    bandwidth = settings.bandwidth or max(1, round(count ** (1 / 3) / 2))
    whole_number(f"With {count} curves, bandwidth", bandwidth, 1, count // 4)
    design = Design(triples, emphasis, settings.ridges or _RIDGES, bandwidth, terms)
    if settings.ridges or noise.model is None:
        return design
    # A ridge that lets through nearly as many directions as there are curves only overfits.
    ladder = _RIDGES[0] * 2.0 ** np.arange(10)
    directions = ridge_family(noise.residuals.var(axis=0), ladder.tolist()).centres
    least = float(ladder[directions > design.freedom(count) / 2].max(initial=0) * 2)
    return replace(design, ridges=tuple(sorted({max(ridge, least) for ridge in _RIDGES})))


def _default_min_size(count: int) -> int:
    return min(_MIN_SIZE, count // 4)


def _details(record: Studentised, design: Design) -> dict[str, Any]:
    return {
        "n_comparisons": len(design.triples),
        "eigenvalues": record.eigenvalues,
        "ridge_weights": record.family.weights,
        "filter_coefficients": record.correlations,
    }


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
