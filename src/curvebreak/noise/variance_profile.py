"""Stretches in which the curves vary more, or less, than elsewhere."""

import math

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics import cusum
from curvebreak.numerics.layers import seeded_splits
from curvebreak.numerics.ridge import ridge_family
from curvebreak.numerics.robust import squared_lengths, winsorized_axes

_SHORTEST = 4
_RIDGE = 0.02
_OVERLAP = 2  # neighbouring curves share a difference, and so count about half each
_FLARE = 0.25  # the most that the log of the weights rises from one row to the next


def variance_profile(scores: Floats) -> Floats:
    """Each curve's noise variance over the record's: all ones, unless it plainly changes."""
    count, whitened = len(scores), _whitened(scores)
    energies, flat = _energies(whitened, 1), np.broadcast_to(1.0, count)
    typical = np.median(energies)
    if count < 4 * _SHORTEST or typical <= 1e-12 * energies.max():
        return flat
    # A steep flank makes large differences too, but no large second ones.
    bends = np.pad(squared_lengths(np.diff(whitened, 2, axis=0)), 1, constant_values=np.inf)
    logs = np.log(np.minimum(energies, bends / 3) + typical / 2)[:, None]
    variance = _OVERLAP * np.mean((logs[3:] - logs[:-3]) ** 2) / 2 + 1e-6
    family = ridge_family(np.array([variance]), [0])
    form = (math.sqrt(2 * math.log(count)) + 1) ** 2
    edges = seeded_splits(cusum.partial_sums(logs), family, _SHORTEST, (form - 1) / math.sqrt(2))
    if not edges:
        return flat
    # A persistent stretch moves little from one curve to the next, and yet is not quiet.
    both = np.column_stack([energies, _energies(whitened, _SHORTEST)])
    lengths = np.diff([0, *edges, count])
    levels = np.repeat(np.add.reduceat(both, [0, *edges]).max(axis=1) / lengths, lengths)
    levels = np.maximum(levels, typical / 4)  # a stuck sensor must not get all the weight
    return np.asarray(levels / levels.mean())


def row_weights(profile: Floats) -> Floats:
    """A loud stretch has unsure ends, and its noise lingers. So the rows near it count less too."""
    logs, slope = np.log(profile), _FLARE * np.arange(len(profile))
    after = np.maximum.accumulate(logs + slope) - slope
    before = np.maximum.accumulate((logs - slope)[::-1])[::-1] + slope
    return np.asarray(np.exp(-np.maximum(before, after)))


def contrast_variances(
    sums: Floats, start: int | Integers, split: Integers, end: int | Integers
) -> Floats:
    """Those of ``cusum.contrasts``, for independent rows with such sums of variances."""
    before, after = (split - start)[:, None], (end - split)[:, None]
    both = (sums[split] - sums[start]) / before**2 + (sums[end] - sums[split]) / after**2
    return np.asarray(both * before * after / (before + after))


def _whitened(scores: Floats) -> Floats:
    # Loud curves would shape the metric to themselves, and look ordinary in it.
    variances, axes = winsorized_axes(np.diff(scores, axis=0), 0.5)
    if not variances.any():
        return np.zeros((len(scores), 1))
    return np.asarray(scores @ (axes * np.sqrt(ridge_family(variances, [_RIDGE]).precisions[0])))


def _energies(series: Floats, lag: int) -> Floats:
    """Squared distances to the nearer of the two curves at this lag, which a step leaves alone."""
    distances = np.pad(squared_lengths(series[lag:] - series[:-lag]), lag, constant_values=np.inf)
    return np.asarray(np.minimum(distances[lag:], distances[:-lag]))
