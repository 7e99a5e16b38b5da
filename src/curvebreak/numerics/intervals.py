"""The stretches of a record in which a segmentation looks for a change.

An interval (s, e) holds the curves ``values[s:e]``. A *window* adds the first and the last
split to try in it: (s, e, first, last).
"""

import math
from collections.abc import Iterator

import numpy as np

from curvebreak.arrays import Integers, Mask
from curvebreak.numerics.cusum import margin

_MOST_SPLITS, _FEWEST_SPLITS = 16, 5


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
    layers = seeded_starts(count, shortest)
    return np.concatenate([np.column_stack([starts, starts + length]) for length, starts in layers])


def seeded_starts(count: int, shortest: int) -> Iterator[tuple[int, Integers]]:
    """Each layer's length, and the rows at which its intervals start."""
    layers = math.ceil(2 * math.log2(max(1, count / shortest))) + 1
    lengths = {max(shortest, round(count / 2 ** (layer / 2))) for layer in range(layers)}
    for length in sorted(lengths, reverse=True):
        number = math.ceil(2 * (count - length) / length) + 1
        yield length, np.linspace(0, count - length, number).round().astype(np.int64)


def windows(intervals: Integers, trim: float, min_size: int) -> Integers:
    """The intervals that still hold a split once their ends are trimmed, in their given order."""
    starts, ends = intervals.T
    lengths, which = np.unique(ends - starts, return_inverse=True)
    margins = np.array([max(min_size, margin(int(length), trim)) for length in lengths])[which]
    table = np.column_stack([starts, ends, starts + margins, ends - margins])
    return table[table[:, 2] <= table[:, 3]]


def is_brief(lengths: Integers | int, count: int) -> Mask:
    """Such windows are the many, and the cost."""
    return np.asarray(lengths * 32 < count)


def sparse_triples(windows: Integers, count: int) -> Integers:
    """Rows (s, k, e) with evenly spread splits, at most 16 a window, sorted by k.

    Nearby splits of a long window say nearly the same, and with so few the cost of a scan over
    seeded intervals is linear in the record's length.
    """
    room = windows[:, 3] - windows[:, 2]
    brief = is_brief(windows[:, 1] - windows[:, 0], count)
    counts = np.minimum(room + 1, np.where(brief, _FEWEST_SPLITS, _MOST_SPLITS))
    rows = np.repeat(np.arange(len(windows)), counts)
    steps = np.arange(len(rows)) - np.searchsorted(rows, rows)
    splits = windows[rows, 2] + steps * room[rows] // np.maximum(counts[rows] - 1, 1)
    triples = np.column_stack([windows[rows, 0], splits, windows[rows, 1]])
    return triples[np.argsort(splits, kind="stable")]


def edge_triples(start: int, end: int, min_size: int) -> Integers:
    """Rows (s, k, e) of one interval, whose splits crowd towards its two ends."""
    sides = np.unique(np.round(min_size * 2 ** np.arange(0, 12, 0.25))).astype(np.int64)
    sides = sides[2 * sides <= end - start]
    splits = np.append(start + sides, end - sides)
    return np.column_stack([np.full_like(splits, start), splits, np.full_like(splits, end)])
