"""A quick, cautious list of the changes that are plain enough to take out of the noise.

Noise that is fitted with changes left in looks persistent, and then hides them. So this starts
from too many changes, and drops those that the noise fitted between them can explain.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.noise.model import NoiseFit, NoiseSource
from curvebreak.noise.variance_profile import contrast_variances
from curvebreak.numerics import cusum, window_scan
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.intervals import windows
from curvebreak.numerics.layers import seeded_splits
from curvebreak.numerics.regressors import Regressors
from curvebreak.numerics.ridge import RIDGES, RidgeFamily, form_at_score, ridge_family

_ROUNDS = 8


def plain_steps(source: NoiseSource, shortest: int = 5) -> list[int]:
    """Those whose normal score is 1 above the largest of n chance ones, in any direction."""
    count, terms = len(source.scores), source.terms
    height = math.sqrt(2 * math.log(count)) + 1
    changes = _candidates(source.scores, terms, min(shortest, count // 4), height)
    while changes and (noise := source.noise(changes)).model is not None:
        variances = np.maximum(noise.model.long_run_variances(), noise.residuals.var(axis=0))
        family = _scaled_to(variances, height, (count - len(changes)) * source.evenness)
        kept = _prune(noise, variances, family, np.array(changes), terms)
        if len(kept) == len(changes):
            break
        changes = kept.tolist()
    return changes


def far_from(steps: Iterable[int], dates: Sequence[int], reach: int) -> list[int]:
    """The steps that have none of these dates within reach."""
    return [step for step in steps if all(abs(step - date) > reach for date in dates)]


def _candidates(given: Floats, terms: Regressors, min_size: int, height: float) -> list[int]:
    """Split by the variance of successive differences, which steps hardly touch."""
    count, scores = len(given), terms.removed(given)
    changes: list[int] = []
    previous = math.inf
    for _ in range(_ROUNDS):
        steps = np.diff(cusum.residuals(scores, changes), axis=0)
        variances, axes = positive_part(steps.T @ steps / (2 * len(steps)))
        if variances.sum() > 0.8 * previous:  # no giant step was still inflating them
            break
        previous = variances.sum()
        if previous <= 1e-20 * np.mean(scores**2):
            break
        family = _scaled_to(variances, height, count / 1.5)
        if terms:  # A trend takes up part of a step, unless it is fitted beside the sudden ones.
            sums = cusum.partial_sums(scores.dot(axes))
            sudden = seeded_splits(sums, family, min_size, 1, longest=3 * min_size)
            scores = terms.removed(given, sudden)
        sums = cusum.partial_sums(scores.dot(axes))
        changes = _settle(sums, family, seeded_splits(sums, family, min_size, 1), min_size)
    return changes


def _settle(sums: Floats, family: RidgeFamily, changes: list[int], min_size: int) -> list[int]:
    """Move each change to the best split between its neighbours, the even ones and then the odd."""
    edges = np.array([0, *changes, len(sums) - 1])
    for first in (1, 2):
        which = np.arange(first, len(edges) - 1, 2)
        if which.size:
            spans = windows(np.column_stack([edges[which - 1], edges[which + 1]]), 0, min_size)
            edges[which] = window_scan.window_peaks(sums, family, spans).splits
    return [int(edge) for edge in edges[1:-1]]


def _prune(
    noise: NoiseFit, variances: Floats, family: RidgeFamily, changes: Integers, terms: Regressors
) -> Integers:
    """Drop changes below 1, the weakest of each neighbourhood first."""
    sums = cusum.partial_sums(noise.series)
    # Where the curves are noisier than usual, a step must be that much larger.
    steps = np.diff(noise.residuals, axis=0, prepend=noise.residuals[1:2])
    energies = cusum.partial_sums(np.square(steps, out=steps))
    usual = family.precisions @ energies[-1] / len(steps) + 1e-300
    covariance = _slow_correlations(noise.residuals) * np.sqrt(np.outer(variances, variances))
    while changes.size:
        edges = np.concatenate([[0], changes, [len(sums) - 1]])
        if terms:
            sums = cusum.partial_sums(terms.removed(noise.series, changes.tolist()))
        sides = edges[:-2], changes, edges[2:]
        contrasts = cusum.contrasts(sums, *sides) * terms.scales(changes.tolist(), *sides)
        forms = contrasts**2 @ family.precisions.T
        # Axes that swing together make a step along their common direction that much cheaper.
        directions = contrasts[:, None] * family.precisions
        shared = np.sum(directions @ covariance * directions, axis=2)
        inflation = np.maximum(shared / (directions**2 @ variances + 1e-300), 1)
        inflation *= np.maximum(
            contrast_variances(energies, *sides) @ family.precisions.T / usual, 1
        )
        heights = ((forms / inflation - family.centres) / family.spreads).max(axis=1)
        around = np.pad(heights, 1, constant_values=np.inf)
        weak = (heights <= 1) & (heights < around[:-2]) & (heights <= around[2:])
        if not weak.any():
            break
        changes = changes[~weak]
    return changes


def _slow_correlations(residuals: Floats) -> Floats:
    sums = cusum.moving_sums(residuals, round(len(residuals) ** (1 / 3)))
    sums /= np.linalg.norm(sums, axis=0) + 1e-300
    return np.asarray(sums.T @ sums)


def _scaled_to(variances: Floats, height: float, degrees_of_freedom: float) -> RidgeFamily:
    """Ridges whose paths all reach 1 at the same normal score."""
    family = ridge_family(variances, RIDGES if len(variances) > 1 else RIDGES[-1:])
    forms = form_at_score(height, family.centres, family.spreads**2 / 2, degrees_of_freedom)
    return replace(family, spreads=forms - family.centres)
