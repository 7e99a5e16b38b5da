"""The stretches of a record in which a segmentation looks for a change.

An interval (s, e) holds the curves ``values[s:e]``. A *window* adds the first and the last
split to try in it: (s, e, first, last).
"""

import math

import numpy as np

from curvebreak.arrays import Integers
from curvebreak.numerics.cusum import margin


def random_intervals(count: int, wanted: int, generator: np.random.Generator) -> Integers:
    """Uniform draws, with replacement, from all intervals of two or more curves."""
    # Two distinct numbers below count match the pairs (s, e - 1) one to one.
    one = generator.integers(count, size=wanted)
    other = (one + generator.integers(1, count, size=wanted)) % count
    return np.column_stack([np.minimum(one, other), np.maximum(one, other) + 1])


def seeded_intervals(count: int, shortest: int) -> Integers:
    """Layers of half-overlapping intervals, each layer √2 times shorter than the last.

    Every change then has an interval nearly to itself, at a total cost near count × log count
    (the seeded intervals of Kovács, Bühlmann, Li and Munk).
    """
    layers = math.ceil(2 * math.log2(max(1, count / shortest))) + 1
    lengths = {max(shortest, round(count / 2 ** (layer / 2))) for layer in range(layers)}
    intervals = []
    for length in sorted(lengths, reverse=True):
        number = math.ceil(2 * (count - length) / length) + 1
        starts = np.linspace(0, count - length, number).round().astype(np.int64)
        intervals.append(np.column_stack([starts, starts + length]))
    return np.concatenate(intervals)


def windows(intervals: Integers, trim: float, min_size: int) -> Integers:
    """The intervals that still hold a split once their ends are trimmed, in their given order."""
    starts, ends = intervals.T
    lengths, which = np.unique(ends - starts, return_inverse=True)
    margins = np.array([max(min_size, margin(int(length), trim)) for length in lengths])[which]
    table = np.column_stack([starts, ends, starts + margins, ends - margins])
    return table[table[:, 2] <= table[:, 3]]
