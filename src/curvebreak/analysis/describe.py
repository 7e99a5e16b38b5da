"""From bare splits to what a user needs beside them. Every method shares this."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from curvebreak.analysis.doubts import doubts
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.results import Change
from curvebreak.arrays import Floats, Integers, read_only
from curvebreak.estimates import dating
from curvebreak.estimates.bands import Levels, segment_levels
from curvebreak.methods.protocol import Found
from curvebreak.noise.outliers import without


def describe(
    problem: Problem,
    found: Sequence[Found],
    outliers: tuple[int, ...],
    significant: bool,
    steps: Sequence[int] = (),
    whole: bool = True,
) -> tuple[tuple[Change, ...], dict[str, Any]]:
    """The changes in full, and the fields that both kinds of result hold.

    ``steps`` are all the changes that the method noticed, which may be more than it reports.
    A single test dates its change on the ``whole`` record, and a search between those steps.
    """
    indices = [change.index for change in found]
    rows = _ordinary_rows(len(problem.curves), indices, outliers)
    levels = segment_levels(problem.curves.values, indices, rows, problem.alpha)
    scores = without(problem.scores, outliers)
    metric = _metric(scores, steps if len(steps) > len(indices) else indices)
    edges = sorted({0, *indices, *(() if whole else steps), len(scores)})
    spans = dict(zip(edges[1:], zip(edges, edges[2:], strict=False), strict=False))
    intervals = [_date_interval(metric, k, spans[k], outliers, problem.alpha) for k in indices]
    changes = tuple(
        _change(problem, change, interval, levels, number)
        for number, (change, interval) in enumerate(zip(found, intervals, strict=True))
    )
    return changes, {
        "curves": problem.curves,
        "means": read_only(levels.means),
        "levels": read_only(levels.means @ problem.projection.weights),
        "outliers": outliers,
        "warnings": tuple(doubts(problem, scores, metric, changes, outliers, significant, whole)),
    }


def _ordinary_rows(count: int, indices: list[int], outliers: tuple[int, ...]) -> Integers:
    ordinary = np.ones(count, dtype=bool)
    ordinary[list(outliers)] = False
    for segment in np.split(ordinary, indices):
        if not segment.any():
            segment[:] = True
    return np.flatnonzero(ordinary)


def _metric(scores: Floats, indices: Sequence[int]) -> dating.Metric | None:
    if not scores.any():
        return None
    metric = dating.noise_metric(scores, indices)
    if len(indices) <= 1:
        # A change that was misplaced, or not significant, would stay in the noise.
        best = (dating.profile(metric, 0, len(scores)).best(),)
        metric = metric if best == metric.changes else dating.noise_metric(scores, best)
    return metric


def _date_interval(
    metric: dating.Metric | None,
    index: int,
    span: tuple[int, int],
    outliers: tuple[int, ...],
    alpha: float,
) -> tuple[int, int]:
    first, last = span[0] + 1, span[1] - 1
    if metric is None:
        return first, last
    low, high = dating.date_interval(metric, dating.profile(metric, *span), alpha)
    low, high = min(low, index), max(high, index)
    # A wild curve could belong to either side.
    while low > first and low - 1 in outliers:
        low -= 1
    while high < last and high in outliers:
        high += 1
    return low, high


def _change(
    problem: Problem, found: Found, interval: tuple[int, int], levels: Levels, number: int
) -> Change:
    labels, weights = problem.curves.labels, problem.projection.weights
    difference, margin = levels.differences[number], levels.margins[number]
    coefficients = problem.projection.coefficients(difference)
    shift, size = float(difference @ weights), float(np.sqrt(difference**2 @ weights))
    variation = float(np.sqrt(levels.variances @ weights))
    return Change(
        index=found.index,
        last_before=labels[found.index - 1],
        first_after=labels[found.index],
        interval=interval,
        interval_labels=(labels[interval[0]], labels[interval[1]]),
        statistic=float(found.statistic),
        pvalue=found.pvalue,
        difference=read_only(difference),
        band=(read_only(difference - margin), read_only(difference + margin)),
        projection=read_only(problem.projection.curves(coefficients)),
        coefficients=read_only(coefficients),
        level_shift=shift,
        level_share=min(1.0, (shift / size) ** 2) if size else 0.0,
        size=size,
        relative_size=size / variation if variation > 1e-12 * size else None,
    )
