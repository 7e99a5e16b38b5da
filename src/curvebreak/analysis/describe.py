"""From bare splits to what a user needs beside them. Every method shares this."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.analysis.doubts import doubts
from curvebreak.analysis.holes import dilution
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.medians import date_slack
from curvebreak.analysis.results import Change
from curvebreak.analysis.results.background import Background
from curvebreak.analysis.sizes import measure
from curvebreak.analysis.verdict import judge
from curvebreak.arrays import Floats, read_only
from curvebreak.aspects.protocol import Watched
from curvebreak.background.protocol import Fit
from curvebreak.estimates import dating
from curvebreak.methods.protocol import Found
from curvebreak.noise.outliers import without
from curvebreak.numerics.terms import terms_of
from curvebreak.records import Record

_SAME_CHANGE = 4  # a plain step this near the reported one is that one


def describe(
    problem: Problem,
    found: Sequence[Found],
    outliers: tuple[int, ...],
    significant: bool,
    steps: Sequence[int] = (),
    whole: bool = True,
    critical: float | None = None,
) -> tuple[tuple[Change, ...], dict[str, Any]]:
    """The changes in full, and the fields that both kinds of result hold.

    ``steps`` are all the changes that the method noticed, which may be more than it reports.
    A single test dates its change on the ``whole`` record, and a search between those steps.
    ``critical`` is the height that the default method's statistic needed.
    """
    indices = [change.index for change in found]
    others = [k for k in steps if all(abs(k - index) > _SAME_CHANGE for index in indices)]
    marks = sorted({*indices, *others})
    values, fits = problem.expected.fit(marks)
    series = without(problem.scores, outliers)
    record = Watched(values, problem.projection, series, problem.known, indices, problem.alpha)
    metric = _metric(problem, series, steps if len(steps) > len(indices) else indices)

    edges = sorted({0, *indices, *(() if whole else steps), len(series)})
    spans = dict(zip(edges[1:], zip(edges, edges[2:], strict=False), strict=False))
    means, sizes = measure(problem, record, outliers, problem.expected.terms())
    shown = record
    if fits and not significant:  # a step that is not there must not bend the background
        values, fits = problem.expected.fit()
        shown = replace(record, values=values, changes=())
    judged = judge(problem, shown, fits, metric, marks if significant else [], outliers, critical)
    jumps = [split for split, abrupt in judged.abrupt.items() if abrupt]
    if judged.drift is not None and jumps and problem.aspect.name == "mean":
        # On a drift, the means of two segments differ by more than the step between them.
        drift = terms_of(judged.drift)
        level = replace(record, values=drift.removed(record.values, jumps), changes=jumps)
        sizes |= measure(problem, level, outliers, drift)[1]
    changes = []
    for change in found:
        start, end = spans[change.index]
        interval = _date_interval(problem, record, metric, (start, change.index, end), outliers)
        fields = sizes[change.index] | {
            "interval": interval,
            "abrupt": judged.abrupt.get(change.index),
        }
        own = problem.aspect.describe(record, (start, change.index, end))
        changes.append(_change(problem, change, fields | dict(own)))
    warnings = doubts(problem, record, metric, changes, outliers, judged, whole)
    return tuple(changes), {
        "curves": problem.curves,
        "means": read_only(means),
        "levels": read_only(means @ problem.projection.weights),
        "outliers": outliers,
        "warnings": tuple(warnings),
        "verdict": judged.verdict,
        "trend": judged.trend,
        "gradual": judged.gradual,
        "detectable": judged.detectable,
        "watched": read_only(judged.watched),
        "background": _background(problem, fits),
    }


def _metric(problem: Problem, series: Floats, indices: Sequence[int]) -> dating.Metric | None:
    terms = problem.known.terms
    if not series.any():
        return None
    metric = dating.noise_metric(series, indices, terms)
    if len(indices) <= 1 and not problem.known.at:
        # A change that was misplaced, or not significant, would stay in the noise.
        best = (dating.profile(metric, 0, len(series)).best(),)
        metric = metric if best == metric.changes else dating.noise_metric(series, best, terms)
    return metric


def _date_interval(
    problem: Problem,
    record: Watched,
    metric: dating.Metric | None,
    rows: tuple[int, int, int],
    outliers: tuple[int, ...],
) -> tuple[int, int]:
    start, index, end = rows
    first, last = start + 1, end - 1
    if problem.known.at:
        return index, index
    if metric is None:
        return first, last
    # Filled values repeat what the measured ones say of the date, and look surer than they are.
    fit, thin = dating.profile(metric, start, end), dilution(problem.curves, index)
    low, high = dating.date_interval(metric, fit, problem.alpha, thin**2)
    slack = round(thin) - 1
    if problem.method.tame:  # its series has drawn each curve towards its own side of the date
        slack += date_slack(record.values[start:end], index - start, problem.alpha)
    low, high = max(first, min(low, index) - slack), min(last, max(high, index) + slack)
    # A wild curve could belong to either side.
    while low > first and low - 1 in outliers:
        low -= 1
    while high < last and high in outliers:
        high += 1
    return low, high


def _change(problem: Problem, found: Found, fields: dict[str, Any]) -> Change:
    labels, (low, high) = problem.curves.labels, fields["interval"]
    if "details" in fields:
        fields = fields | {"details": Record(fields["details"])}
    return Change(
        index=found.index,
        last_before=labels[found.index - 1],
        first_after=labels[found.index],
        interval_labels=(labels[low], labels[high]),
        statistic=float(found.statistic),
        pvalue=found.pvalue,
        **fields,
    )


def _background(problem: Problem, fits: dict[str, Fit]) -> Background | None:
    if not fits:
        return None
    values = np.sum([fit.values for fit in fits.values()], axis=0)
    return Background(
        read_only(values),
        read_only(values @ problem.projection.weights),
        tuple(note for fit in fits.values() for note in fit.notes),
        Record({name: value for fit in fits.values() for name, value in fit.details.items()}),
        problem.given if len(problem.given) > len(problem.curves) else None,
    )
