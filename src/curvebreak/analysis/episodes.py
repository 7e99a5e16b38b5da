"""Departures that return: shutdowns, faults, fires and lockdowns, read from the fitted path."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.percents import is_proportional, percent_fields
from curvebreak.analysis.results.change import Change, Episode
from curvebreak.analysis.verdict import Reading
from curvebreak.arrays import Floats, Integers, weighted
from curvebreak.estimates.margins import interval, slow_noise
from curvebreak.estimates.returns import Excursion, excursions
from curvebreak.noise.model import NoiseFit
from curvebreak.noise.outliers import winsorized, without


def episodes(
    problem: Problem,
    values: Floats,
    reading: Reading,
    changes: Sequence[Change],
    outliers: tuple[int, ...],
    halved: Collection[int],
) -> tuple[Episode, ...]:
    """``values`` are the curves less the background. ``halved`` ones changed in their course."""
    dated = [change for change in changes if change.index in reading.steps]
    if not problem.aspect.shifts_level or not dated or (len(dated) == 1 and not reading.drift):
        return ()
    is_mixed = bool(problem.question.scale or problem.curves.variables) and values.shape[1] > 1
    if is_mixed:  # an average over units means nothing, so follow the largest change
        series = problem.scores @ max((each.coefficients for each in dated), key=np.linalg.norm)
    else:
        series = weighted(values, problem.projection.weights)
        dated = [each for each in dated if each.level_interval and np.prod(each.level_interval) > 0]
    level = without((series - series.mean())[:, None], outliers)
    path = (level - reading.drift.residuals(level, reading.steps))[:, 0]
    sure = {*reading.sudden, *(change.index for change in dated if change.abrupt)}
    # Any slight step on the crest of a drift would seem to recover.
    found = [
        each
        for each in excursions(path, [change.index for change in dated], reading.steps)
        if each.start in sure or not each.is_gradual
    ]
    bare = [_episode(problem, each) for each in found]
    if is_mixed or not found:
        return tuple(bare)
    noise = slow_noise(level, reading.steps, reading.drift)
    parts = winsorized(values, outliers), problem.curves.values - values
    return tuple(map(partial(_sized, problem, *parts, noise, halved), bare, found))


def _episode(problem: Problem, found: Excursion) -> Episode:
    labels = problem.curves.labels
    last = None if found.end is None else labels[found.end - 1]
    return Episode(found.start, found.end, labels[found.start], last, found.is_gradual)


def _sized(
    problem: Problem,
    values: Floats,
    backgrounds: Floats,
    noise: NoiseFit,
    halved: Collection[int],
    episode: Episode,
    found: Excursion,
) -> Episode:
    """Against the ordinary curves on both sides.

    A half-changed curve at an edge counts in the total, but shows neither the depth nor the usual.
    """
    curves, end = problem.curves, found.end or len(values)
    levels, rows = weighted(values, problem.projection.weights), np.arange(found.start, end)
    edges = [row for row in (found.start - 1, end) if row in halved]
    ordinary, whole = (_apart_from(each, halved) for each in (found.ordinary, rows))

    def over(rows: Integers) -> tuple[float, float, float, dict[str, Any]]:
        """The mean depth, the total, its margin, and the fields in per cent."""
        length, points, weights = len(rows), len(curves.grid), np.zeros(len(levels))
        weights[ordinary] = -length / len(ordinary)
        weights[rows] += 1
        low, high = interval(levels, noise, problem.alpha, weights)
        depth, reach = float(weights @ levels) / length, (high - low) / 2 / length
        share = length / (length + len(ordinary))
        if curves.transform:  # a sum of logarithms is no total
            usual = np.exp(backgrounds[rows]).sum(axis=0) @ np.exp(values[ordinary]).mean(axis=0)
            measured = np.exp(backgrounds[rows] + values[rows]).sum()
            base, shift = np.log(usual / length / points), np.log(measured / usual)
            total = measured - usual
            margin = reach * np.sqrt(share * usual**2 + (1 - share) * measured**2)
        else:
            expected = weighted(backgrounds[rows], problem.projection.weights).mean()
            base, shift = expected + levels[ordinary].mean(), depth
            total, margin = length * points * depth, length * points * reach
        shares = percent_fields(float(base), float(shift), reach, curves.transform, share)
        return depth, float(total), float(margin), shares if is_proportional(curves) else {}

    depth, total, margin, shares = over(whole)
    if edges or len(whole) < len(rows):
        _, total, margin, _ = over(np.append(rows, edges).astype(np.int64))
    return replace(
        episode,
        depth=found.depth if found.is_gradual else depth,
        total=total,
        total_interval=(total - margin, total + margin),
        percent=shares.get("percent"),
        percent_interval=shares.get("percent_interval"),
    )


def _apart_from(rows: Integers, others: Collection[int]) -> Integers:
    """Unless that leaves none."""
    return rest if (rest := rows[~np.isin(rows, list(others))]).size else rows
