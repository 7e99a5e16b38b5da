"""Departures that return: shutdowns, faults, fires and lockdowns, read from the fitted path."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.percents import is_proportional, percent_fields
from curvebreak.analysis.results.change import Change, Episode
from curvebreak.analysis.verdict import Reading
from curvebreak.arrays import Floats, weighted
from curvebreak.estimates.margins import interval, slow_noise
from curvebreak.estimates.returns import Excursion, excursions
from curvebreak.noise.model import NoiseFit
from curvebreak.noise.outliers import without


def episodes(
    problem: Problem,
    values: Floats,
    reading: Reading,
    changes: Sequence[Change],
    outliers: tuple[int, ...],
) -> tuple[Episode, ...]:
    """``values`` are the curves less the background."""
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
    found = list(excursions(path, [change.index for change in dated], reading.steps))
    bare = [_episode(problem, each) for each in found]
    if is_mixed or not found:
        return tuple(bare)
    noise = slow_noise(level, reading.steps, reading.drift)
    return tuple(map(partial(_sized, problem, values, series, noise), bare, found))


def _episode(problem: Problem, found: Excursion) -> Episode:
    labels = problem.curves.labels
    last = None if found.end is None else labels[found.end - 1]
    return Episode(found.start, found.end, labels[found.start], last, found.is_gradual)


def _sized(
    problem: Problem,
    values: Floats,
    levels: Floats,
    noise: NoiseFit,
    episode: Episode,
    found: Excursion,
) -> Episode:
    """Against the ordinary curves on both sides."""
    curves, rows, weights = problem.curves, slice(found.start, found.end), np.zeros(len(levels))
    weights[rows] = 1
    length, points = float(weights.sum()), len(curves.grid)
    weights[found.ordinary] = -length / len(found.ordinary)
    low, high = interval(levels, noise, problem.alpha, weights)
    total = float(weights @ levels)
    margin, base_share = (high - low) / 2, length / (length + len(found.ordinary))
    episode = replace(episode, depth=float(found.depth if found.is_gradual else total / length))
    if curves.transform:  # a sum of logarithms is no total
        backgrounds = curves.values[rows] - values[rows]
        usual = np.exp(backgrounds).sum(axis=0) @ np.exp(values[found.ordinary]).mean(axis=0)
        measured, count = np.exp(curves.values[rows]).sum(), length * points
        sizes = np.log(usual / count), np.log(measured / usual), margin / length
        total = float(measured - usual)
        margin *= float(np.sqrt(base_share * usual**2 + (1 - base_share) * measured**2) / length)
    else:
        usual = weighted(curves.values[rows], problem.projection.weights).sum() - total
        sizes, total, margin = (usual, total, margin), points * total, points * margin
    base, shift, reach = map(float, sizes)
    shares = percent_fields(base, shift, reach, curves.transform, base_share)
    shares = shares if is_proportional(curves) else {}
    return replace(
        episode,
        total=total,
        total_interval=(total - margin, total + margin),
        percent=shares.get("percent"),
        percent_interval=shares.get("percent_interval"),
    )
