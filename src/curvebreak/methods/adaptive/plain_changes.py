"""A quick, cautious list of the changes that are plain enough to take out of the noise.

Noise that is fitted with changes left in looks persistent, and then hides them. So this starts
from too many changes, and drops those that the noise fitted between them can explain.
"""

import math
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.estimates.dating import RIDGES
from curvebreak.noise.model import NoiseFit, fit_noise
from curvebreak.numerics import cusum, window_scan
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.intervals import seeded_intervals, windows
from curvebreak.numerics.ridge import RidgeFamily, form_at_score, ridge_family
from curvebreak.numerics.terms import NO_TERMS, Terms

_ROUNDS = 8


def plain_changes(
    scores: Floats, min_size: int, caution: float, terms: Terms = NO_TERMS
) -> tuple[list[int], NoiseFit]:
    """Changes whose normal score is ``caution`` above the largest of n chance ones."""
    count = len(scores)
    height = math.sqrt(2 * math.log(count)) + caution
    changes = _candidates(terms.removed(scores), min_size, height)
    while True:
        noise = fit_noise(scores, changes, terms)
        if noise.model is None or not changes:
            return changes, noise
        variances = np.maximum(noise.model.long_run_variances(), noise.residuals.var(axis=0))
        family = _scaled_to(variances, height, count - len(changes))
        kept = _prune(noise, family, np.array(changes), terms)
        if len(kept) == len(changes):
            return changes, noise
        changes = kept.tolist()


def _candidates(scores: Floats, min_size: int, height: float) -> list[int]:
    """Split by the variance of successive differences, which steps hardly touch."""
    count = len(scores)
    tried = windows(seeded_intervals(count, 2 * min_size), 0, min_size)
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
        family, sums = _scaled_to(variances, height, count / 1.5), cusum.partial_sums(scores @ axes)
        changes = list(
            window_scan.split_recursively(
                window_scan.window_peaks(sums, family, tried), count, 1, None
            )
        )
        changes = _settle(sums, family, changes, min_size)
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


def _prune(noise: NoiseFit, family: RidgeFamily, changes: Integers, terms: Terms) -> Integers:
    """Drop changes below 1, the weakest of each neighbourhood first."""
    sums = cusum.partial_sums(noise.series)
    # Where the curves are noisier than usual, a step must be that much larger.
    energy = (
        np.diff(noise.residuals, axis=0, prepend=noise.residuals[1:2]) ** 2 @ family.precisions.T
    )
    loudness = cusum.partial_sums(energy / (energy.mean(axis=0) + 1e-300))
    while changes.size:
        edges = np.concatenate([[0], changes, [len(sums) - 1]])
        lengths = np.diff(edges)[:, None]
        local = np.diff(loudness[edges], axis=0) / lengths**2
        inflation = np.maximum((local[:-1] + local[1:]) / (1 / lengths[:-1] + 1 / lengths[1:]), 1)
        if terms:
            sums = cusum.partial_sums(terms.removed(noise.series, changes.tolist()))
        sides = edges[:-2], changes, edges[2:]
        contrasts = cusum.contrasts(sums, *sides) * terms.scales(changes.tolist(), *sides)
        forms = contrasts**2 @ family.precisions.T
        heights = ((forms / inflation - family.centres) / family.spreads).max(axis=1)
        around = np.pad(heights, 1, constant_values=np.inf)
        weak = (heights <= 1) & (heights < around[:-2]) & (heights <= around[2:])
        if not weak.any():
            break
        changes = changes[~weak]
    return changes


def _scaled_to(variances: Floats, height: float, freedom: float) -> RidgeFamily:
    """Ridges whose paths all reach 1 at the same normal score."""
    family = ridge_family(variances, RIDGES)
    forms = form_at_score(height, family.centres, family.spreads**2 / 2, freedom)
    return replace(family, spreads=forms - family.centres)
