"""From bare splits to what a user needs beside them. Every method shares this."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from curvebreak.analysis.dates import dated, find_onsets
from curvebreak.analysis.episodes import episodes
from curvebreak.analysis.holes import dilution, step_in_holes
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.medians import date_slack
from curvebreak.analysis.results import Change
from curvebreak.analysis.results.background import Background
from curvebreak.analysis.sizes import agreeing, measure
from curvebreak.analysis.verdict import SAME_CHANGE, Reading, judge, read
from curvebreak.analysis.warnings import episode_warnings, finding_warnings
from curvebreak.arrays import Floats, read_only
from curvebreak.aspects.protocol import Watched
from curvebreak.background.protocol import Fit
from curvebreak.estimates import dating
from curvebreak.methods.protocol import Found
from curvebreak.model.fit import fit_model
from curvebreak.model.fitted import Model
from curvebreak.model.nearby import around
from curvebreak.model.steps import far_from
from curvebreak.noise.outliers import without
from curvebreak.numerics import cusum
from curvebreak.numerics.regressors import Regressors
from curvebreak.records import Record

_AVERAGE = ("level_shift", "level_interval", "percent", "percent_interval")


def describe(
    problem: Problem,
    model: Model | None,
    found: Sequence[Found],
    significant: bool,
    steps: Sequence[int] = (),
    critical: float | None = None,
    single: bool = True,
) -> tuple[tuple[Change, ...], dict[str, Any]]:
    """The changes in full, and the fields that both kinds of result hold.

    ``model`` is what the method tested. One that fits none gets it here, for the verdict alone.
    ``steps`` are all the changes that a search found, which may be more than it reports.
    ``critical`` is the height that the default method's statistic needed.
    """
    indices, outliers = [change.index for change in found], model.outliers if model else ()
    weights = model.source.weights if model else None
    if significant and model is None:
        model = fit_model(problem.scores, problem.known)
    if single and significant and model:
        steps = sorted(model.sure_dates + model.lacking)
    marks = sorted({*indices, *far_from(steps, indices, SAME_CHANGE)}) if significant else []
    reading = read(problem, model, marks, steps)

    # A split that only stands for a drift, or for nothing, must not bend the background.
    fitted = problem.expected.beside(problem.fitted, reading.steps, reading.drift, outliers)
    between = model.path.straddling if model and marks and problem.method.informed else ()
    onsets = find_onsets(problem, fitted.rest, reading, (*outliers, *between))
    blamed = onsets.outliers(outliers)
    outliers = tuple(sorted({*blamed, *onsets.straddling}))  # these belong to no segment
    if onsets.straddling:
        fitted = problem.expected.beside(
            problem.fitted, reading.steps, reading.drift + onsets.terms, blamed
        )
    series = without(onsets.completed(problem.scores), blamed)
    series = series - series.mean(axis=0) if onsets.straddling else series
    record = Watched(fitted.rest, problem.projection, series, problem.known, indices, problem.alpha)
    metric = _metric(problem, series, marks or indices, reading, weights)
    shown = record if significant else replace(record, changes=())
    judged = judge(problem, shown, fitted, metric, reading, blamed, critical, onsets.completed)
    if not significant:
        record = replace(
            record, values=problem.expected.beside(fitted, indices, reading.drift, blamed).rest
        )
    means, sizes = _sizes(problem, record, reading, outliers, onsets.terms)

    changes = []
    for change in found:
        is_local = reading.abrupt.get(change.index) or not single
        rows = around(change.index, marks if is_local else (), len(series))
        interval = _date_interval(problem, record, metric, rows, outliers)
        fields = sizes[change.index] | {
            "interval": interval,
            "abrupt": reading.abrupt.get(change.index),
        }
        fields |= dated(problem, change.index, interval, onsets)
        if single and problem.tolerance is None:  # else the p-value is not about zero
            fields |= agreeing(problem, fields, change.pvalue)
        own = problem.aspect.describe(record, around(change.index, indices, len(series)))
        changes.append(_change(problem, change, fields | dict(own)))
    warnings = list(finding_warnings(problem, record, metric, changes, blamed, judged, single))
    if single and model and not significant:
        warnings += episode_warnings(problem, model)
    own_fields = {}
    if not single:
        own_fields["episodes"] = episodes(
            problem, record.values, reading, changes, blamed, onsets.straddling
        )
    return tuple(changes), own_fields | {
        "curves": problem.curves,
        "means": read_only(means),
        "levels": read_only(means @ problem.projection.weights),
        "outliers": blamed,
        "warnings": tuple(warnings),
        "verdict": judged.verdict,
        "trend": judged.trend,
        "gradual": judged.gradual,
        "detectable": judged.detectable,
        "watched": read_only(judged.watched),
        "background": _background(problem, fitted.parts),
    }


def _sizes(
    problem: Problem,
    record: Watched,
    reading: Reading,
    outliers: tuple[int, ...],
    apart: Regressors,
) -> tuple[Floats, dict[int, dict[str, Any]]]:
    """The segments' means, and each change's size. ``apart`` spans the half-changed rows."""
    background, values, steps = problem.expected.terms(), record.values, reading.steps
    if not reading.drift and len(steps) > len(record.changes):
        # Steps that go unreported are in the segments' means, but are no noise about those.
        values = values - cusum.residuals(values, record.changes) + cusum.residuals(values, steps)
    means, sizes = measure(problem, replace(record, values=values), outliers, background)
    if reading.drift and steps and problem.aspect.shifts_level:
        # On a drift, the means of two segments differ by more than the step between them.
        level = replace(
            record, values=(reading.drift + apart).removed(values, steps), changes=steps
        )
        drift = (values - level.values) @ problem.projection.weights
        sizes |= measure(problem, level, outliers, background + reading.drift, drift)[1]
        # The jump at a given date is not what that date did overall.
        if (at := problem.known.at) and at in steps:
            plain = measure(
                problem, replace(record, values=problem.fitted.rest), outliers, background
            )
            average = {k: x for k, x in plain[1][at].items() if k in _AVERAGE}
            sizes[at]["details"] = {"average": average}
    return means, sizes


def _metric(
    problem: Problem,
    series: Floats,
    indices: Sequence[int],
    reading: Reading,
    weights: Floats | None,
) -> dating.Metric | None:
    if not series.any():
        return None
    about, terms = partial(dating.noise_metric, series, weights=weights), problem.known.terms
    if any(reading.abrupt.values()):
        return about(reading.steps, terms + reading.drift)
    metric = about(indices, terms)
    if len(indices) <= 1 and not problem.known.at:
        # A change that was misplaced, or not significant, would stay in the noise.
        best = (dating.profile(metric, 0, len(series)).best(),)
        metric = metric if best == metric.changes else about(best, terms)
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
    if problem.weighs_holes:
        weights = problem.projection.weights
        if step := step_in_holes(problem.curves, record.values, rows, outliers, weights):
            (low, high), slack = (start + split for split in step.splits(problem.alpha)), 0
    if problem.method.winsorize:  # its series has drawn each curve towards its own side of the date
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


def _background(problem: Problem, fits: Mapping[str, Fit]) -> Background | None:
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
