"""From bare splits to what a user needs beside them. Every method shares this."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from curvebreak.analysis.doubts import doubts
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.results import Change
from curvebreak.arrays import Floats, Integers, read_only
from curvebreak.methods.protocol import Found
from curvebreak.numerics import dating
from curvebreak.numerics.bands import Levels, segment_levels
from curvebreak.numerics.outliers import without


def describe(
    problem: Problem,
    found: Sequence[Found],
    outliers: tuple[int, ...],
    significant: bool,
    steps: Sequence[int] = (),
) -> tuple[tuple[Change, ...], dict[str, Any]]:
    """The changes in full, and the fields that both kinds of result hold.

    ``steps`` are the changes that a single test noticed, of which it reports only one.
    """
    indices = [change.index for change in found]
    rows = _ordinary_rows(len(problem.curves), indices, outliers)
    levels = segment_levels(problem.curves.values, indices, rows, problem.alpha)
    scores = without(problem.scores, outliers)
    metric = _metric(scores, steps if len(steps) > 1 else indices)
    intervals = _date_intervals(metric, indices, len(scores), problem.alpha)
    changes = tuple(
        _change(problem, change, interval, levels, number)
        for number, (change, interval) in enumerate(zip(found, intervals, strict=True))
    )
    return changes, {
        "curves": problem.curves,
        "means": read_only(levels.means),
        "levels": read_only(levels.means @ problem.projection.weights),
        "outliers": outliers,
        "warnings": tuple(doubts(problem, scores, metric, changes, outliers, significant)),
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


def _date_intervals(
    metric: dating.Metric | None, indices: list[int], count: int, alpha: float
) -> list[tuple[int, int]]:
    edges = [0, *indices, count]
    spans = list(zip(edges, edges[2:], strict=False))
    if metric is None:
        return [(start + 1, end - 1) for start, end in spans]
    bounds = (dating.date_interval(metric, dating.profile(metric, *span), alpha) for span in spans)
    return [
        (min(low, index), max(high, index))
        for index, (low, high) in zip(indices, bounds, strict=True)
    ]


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
