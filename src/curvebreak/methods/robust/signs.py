"""Scores in which no curve pulls harder than an ordinary one.

Each curve keeps its direction from the centre of its segment, and loses most of its length. These
spatial signs are scaled so that their mean moves as the centre does, and the centres are added
back. So the result is in the data's units, and a large change does not hide a small one.
"""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.known import Known
from curvebreak.model.steps import plain_steps
from curvebreak.noise.model import NoiseSource
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.regressors import Regressors, regressors_of

_RIDGE = 0.01  # of the trace, in measuring a curve's length
_SOFTNESS = 0.25  # of the median squared length, below which a curve keeps its length
_ROUNDS, _NEWTON_STEPS = 3, 3


def winsorize(scores: Floats, known: Known) -> Floats:
    if not scores.any():
        return scores
    # Signs about a constant would turn a steady drift into a step.
    times = known.times_of(len(scores))
    followed = regressors_of(times[:, None], *[known.terms.columns] * bool(known.terms))
    changes: list[int] = []
    centre = np.median(scores, axis=0)
    series = _about(scores, centre + _signs(scores - centre), followed, changes)
    for _ in range(_ROUNDS):
        found = plain_steps(NoiseSource(series, known.terms))
        if len(found) <= len(changes):
            break
        series = _about(scores, series, followed, found)
        changes = _redated(scores, series - followed.residuals(series, found), found)
        if changes != found:
            series = _about(scores, series, followed, changes)
    return np.asarray(series - series.mean(axis=0))


def _redated(scores: Floats, centres: Floats, changes: list[int]) -> list[int]:
    """Each change where its curves lie nearest to their centres, on a logarithmic scale.

    A curve on the wrong side of a date is drawn to the wrong centre, and would confirm that date.
    """
    noise, edges = scores - centres, [0, *changes, len(scores)]
    if not noise.any():
        return changes
    axes, scales = _shape(noise)
    usual = _usual(((noise @ axes / scales) ** 2).sum(axis=1))
    for number, change in enumerate(changes, 1):
        rows = np.arange(edges[number - 1] + 1, edges[number + 1] - 1)
        jump = centres[change] - centres[change - 1]
        from_earlier = noise[rows] + np.outer(rows >= change, jump)
        early, late = (
            np.log(usual + ((each @ axes / scales) ** 2).sum(axis=1))
            for each in (from_earlier, from_earlier - jump)
        )
        edges[number] = int(rows[0] + np.cumsum(np.append(0, early - late)).argmin())
    return edges[1:-1]


def _about(scores: Floats, series: Floats, terms: Regressors, changes: list[int]) -> Floats:
    """Newton's steps from an earlier series. From a wild mean they would not come back."""
    for _ in range(_NEWTON_STEPS):
        centres = series - terms.residuals(series, changes)
        if np.abs(scores - centres).max() <= 1e-9 * np.abs(scores).max():
            return scores
        series = centres + _signs(scores - centres)
    return series


def _shape(noise: Floats) -> tuple[Floats, Floats]:
    """The axes of the curves' directions, and a scale for each."""
    lengths = (noise**2).sum(axis=1, keepdims=True)
    variances, axes = positive_part(noise.T @ (noise / (lengths + _usual(lengths))))
    return axes, np.sqrt(variances + _RIDGE * variances.sum())


def _signs(noise: Floats) -> Floats:
    if not noise.any():
        return noise
    axes, scales = _shape(noise)
    rounded = noise @ axes / scales
    lengths = (rounded**2).sum(axis=1, keepdims=True)
    weights = (lengths + _SOFTNESS * _usual(lengths)) ** -0.5
    signs = rounded * weights
    slope = weights.mean() * np.eye(len(scales)) - signs.T @ (signs * weights) / len(noise)
    return np.asarray(signs @ np.linalg.solve(slope, (axes * scales).T))


def _usual(lengths: Floats) -> float:
    return float(max(np.median(lengths), 1e-6 * lengths.mean()))
