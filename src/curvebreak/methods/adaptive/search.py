"""The adaptive search: drop and add changes until they agree with the noise between them."""

import bisect
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress, pairwise

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.estimates import dating
from curvebreak.methods.adaptive.evidence import Evidence
from curvebreak.methods.adaptive.statistic import (
    ScanDesign,
    Series,
    Studentised,
    scale_emphasis,
)
from curvebreak.model.fitted import Model
from curvebreak.noise.model import NoiseSource
from curvebreak.numerics import cusum
from curvebreak.numerics.regressors import Regressors

_MOST_LEFTOVERS = 5

Span = tuple[int, int]
Spanning = Callable[[int, int], Integers]


@dataclass(frozen=True, eq=False)
class Settled:
    """
    Attributes:
        changes: Each change's index, and its statistic between its neighbours.
        leftovers: The same for the strongest splits that did not pass.
    """

    changes: dict[int, float]
    leftovers: dict[int, float]
    record: Studentised


@dataclass(frozen=True, eq=False)
class _Heights:
    """The statistic of every triple. Triples are sorted by their split.

    Attributes:
        whole: Gives the triples of one whole span, if those are to be tried too.
    """

    record: Studentised
    design: ScanDesign
    steps: list[int]
    values: Floats
    whole: Spanning | None

    def best(self, start: int, end: int) -> tuple[float, Span]:
        """The highest statistic within the curves start..end-1, and the interval that gave it."""
        first, last = np.searchsorted(self.design.triples[:, 1], [start, end])
        triples, values = self.design.triples[first:last], self.values[first:last]
        inside = (triples[:, 0] >= start) & (triples[:, 2] <= end)
        triples, values = triples[inside], values[inside]
        count = len(self.record.sums) - 1
        if self.whole and end - start < count and len(more := self.whole(start, end)):
            triples, values = np.vstack([triples, more]), np.append(values, self._of(more))
        if not values.size:
            return -np.inf, (start, end)
        row = cusum.first_maximum(values)
        return float(values[row]), (int(triples[row, 0]), int(triples[row, 2]))

    def supports(self, changes: list[int]) -> list[float]:
        """For each change, the highest statistic between its two neighbours."""
        edges = np.array([0, *changes, len(self.record.sums) - 1])
        triples = np.column_stack([edges[:-2], edges[1:-1], edges[2:]])
        within = [self.best(start, end)[0] for start, _, end in triples.tolist()]
        return np.maximum(within, self._of(triples)).tolist() if changes else []

    def _of(self, triples: Integers) -> Floats:
        emphasis = scale_emphasis(triples, len(self.record.sums) - 1)
        design = replace(self.design, triples=triples, emphasis=emphasis)
        return np.asarray(self.record.paths(design).max(axis=1))


def stepwise(
    model: Model,
    series: Series,
    design: ScanDesign,
    whole: Spanning | None,
    min_size: int,
    evidence: Evidence,
    threshold: float,
    start: list[int],
) -> Settled:
    """From the changes ``start``."""
    background = model.known.terms
    relocate = partial(_relocate, model.source, design.terms, min_size)

    def supports(heights: _Heights, changes: list[int]) -> list[float]:
        """The model may be sure of a step that the CUSUM hardly sees, as in a slow series."""
        bounds = [evidence.height_of(model.log_odds_of(change, changes)) for change in changes]
        if design.terms is not background and any(fine := [k in model.fine for k in changes]):
            # The drift is flexible enough to blur them, but they were found without it.
            alone = _measure(series, changes, replace(design, terms=background), changes)
            bounds = np.maximum(bounds, np.where(fine, alone.supports(changes), -np.inf)).tolist()
        return list(map(max, heights.supports(changes), bounds))

    def without_weak(heights: _Heights, changes: list[int]) -> list[int]:
        """Weakest first, since each loss gives the neighbours more room."""
        kept = list(changes)
        while kept and min(own := supports(heights, kept)) <= threshold:
            del kept[int(np.argmin(own))]
        return kept

    heights = _measure(series, start or series.first_look(design), design, start, whole)
    changes, glimpse = without_weak(heights, start), None
    # Add the changes that are too faint for the model. No fixed interval may fit between two
    # changes, so each whole segment is tried in place of those that straddle them.
    while glimpse := _glimpse(series, changes, design, whole):
        if not (faint := _bests(model.source, glimpse, changes, threshold, min_size)):
            break
        changes = sorted([*changes, *faint])
        heights = _measure(series, changes, design, changes, whole)
        changes = relocate(heights, changes, model.sharp_dates)
    changes = relocate(heights, changes, model.sharp_dates)
    # A later find, or a neighbour's new date, may explain an earlier change.
    if len(changes) > 1 and (kept := without_weak(heights, changes)) != changes:
        changes = without_weak(heights, relocate(heights, kept, model.sharp_dates))
    found = dict(zip(changes, supports(heights, changes), strict=True))
    leftovers: dict[int, float] = {}
    if glimpse and not changes:  # a near miss is no edge to test from
        glimpse = replace(glimpse, whole=None)
    while glimpse and len(leftovers) < _MOST_LEFTOVERS:
        edges = sorted([*changes, *leftovers])
        if not (more := _bests(model.source, glimpse, edges, evidence.usual_height, min_size)):
            break
        leftovers |= more
    ranked = sorted(leftovers.items(), key=lambda pair: -pair[1])
    near = {split: height for split, height in ranked[:_MOST_LEFTOVERS] if height <= threshold}
    return Settled(found, near, heights.record)


def highest_left(series: Series, design: ScanDesign, changes: list[int]) -> float:
    """The highest statistic within the segments that these changes leave."""
    if not (glimpse := _glimpse(series, changes, design, None)):
        return -np.inf
    return max(glimpse.best(*span)[0] for span in pairwise([0, *changes, len(series.values)]))


def reportable(
    settled: Settled, design: ScanDesign, threshold: float, min_size: int, most: int | None
) -> list[int]:
    """The strongest changes that keep to the user's limits.

    The limits come last, since a change that the search had to ignore would pass for noise and
    hide the others.
    """
    count = len(settled.record.sums) - 1
    edges = [0, count]
    for change in sorted(settled.changes, key=settled.changes.__getitem__, reverse=True):
        place = bisect.bisect(edges, change)
        if min(change - edges[place - 1], edges[place] - change) >= min_size:
            edges.insert(place, change)
    kept = edges[1:-1]
    if 0 < len(kept) < len(settled.changes):  # one edge of a merged excursion is no change
        triples = np.column_stack([edges[:-2], kept, edges[2:]])
        design = replace(design, triples=triples, emphasis=np.ones(len(kept)))
        paths = settled.record.paths(design)
        kept = list(compress(kept, paths.max(axis=1) > threshold))
    return sorted(sorted(kept, key=settled.changes.__getitem__, reverse=True)[:most])


def _measure(
    series: Series,
    steps: list[int],
    design: ScanDesign,
    changes: list[int],
    whole: Spanning | None = None,
) -> _Heights:
    record = series.studentised(steps, design, changes)
    return _Heights(record, design, steps, record.paths(design).max(axis=1), whole)


def _glimpse(
    series: Series, changes: list[int], design: ScanDesign, whole: Spanning | None
) -> _Heights | None:
    """The statistic with one more split kept out of the noise, as it is in the draws."""
    if np.ptp(design.terms.residuals(series.values, changes)) <= 1e-10 * np.ptp(series.values):
        return None
    steps = sorted({*changes, *series.first_look(design, changes)})
    return _measure(series, steps, design, changes, whole)


def _bests(
    source: NoiseSource, heights: _Heights, changes: list[int], least: float, min_size: int
) -> dict[int, float]:
    """The best split of each segment and its statistic, where that is above the least."""
    bests = (heights.best(start, end) for start, end in pairwise([0, *changes, len(source.scores)]))
    if not (passing := [(height, span) for height, span in bests if height > least]):
        return {}
    metric = dating.noise_metric(source.scores, heights.steps, heights.design.terms, source.weights)
    metric, found = replace(metric, changes=tuple(changes)), {}
    for height, (start, end) in passing:
        found[dating.profile(metric, start, end).best(start + min_size, end - min_size)] = height
    return found


def _relocate(
    source: NoiseSource,
    terms: Regressors,
    min_size: int,
    heights: _Heights,
    changes: list[int],
    fixed: Container[int],
) -> list[int]:
    """Date each change that is not fixed on the unfiltered record, to the row."""
    if not changes:
        return changes
    metric = dating.noise_metric(source.scores, changes, terms, source.weights)
    edges = [0, *changes, len(source.scores)]
    for number in range(1, len(edges) - 1):
        start, end = edges[number - 1], edges[number + 1]
        if edges[number] in fixed or end - start < 2 * min_size:
            continue
        # A brief excursion, whose other edge was not found, shows only in a shorter window.
        spans = dict.fromkeys([(start, end), heights.best(start, end)[1]])
        whole, *parts = (dating.profile(metric, *span) for span in spans)
        fit = next((part for part in parts if part.surprise > 1.25 * whole.surprise), whole)
        edges[number] = fit.best(fit.start + min_size, fit.end - min_size)
    return edges[1:-1]
