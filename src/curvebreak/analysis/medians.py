"""For the robust method: values on which the usual fits and sizes resist heavy tails."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from curvebreak.arrays import Floats, chunks
from curvebreak.background.joint import Expected
from curvebreak.numerics.robust import median_size, running_median

_SIDE = 4  # a running median over so many on each side follows the shortest segment
_FENCE = 4.0  # median departures; about three deviations of normal noise
_ROUNDS = 3


def resistant(expected: Expected) -> Expected:
    """The same background, on curves whose wild values are drawn in towards their neighbours."""
    curves, explained = expected.curves, np.zeros(())
    for _ in range(_ROUNDS if expected.sources else 1):
        values = explained + _clipped(curves.values - explained)
        expected = replace(expected, curves=replace(curves, values=values))
        explained = values - expected.fit()[0]  # what it explains is not wild
    return expected


def about_medians(values: Floats, changes: Sequence[int]) -> Floats:
    """Values whose mean in each segment is the median, and is as uncertain as the median is.

    Each is the median plus its own influence on it: its sign, over twice the density there.
    """
    result = np.empty(values.shape)
    for start, end in pairwise([0, *changes, len(values)]):
        count = end - start
        skipped = int(count * max(0.25, 0.5 - count ** (-1 / 3)))
        for columns in chunks(values.shape[1], count):
            block = values[start:end, columns]
            ordered = np.sort(block, axis=0)
            medians = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
            spacing = (ordered[-1 - skipped] - ordered[skipped]) / max(1, count - 1 - 2 * skipped)
            signs = np.sign(block - medians)
            result[start:end, columns] = (
                medians + (signs - signs.mean(axis=0)) * spacing * count / 2
            )
    return result


def date_slack(values: Floats, index: int, alpha: float) -> int:
    """How many curves in a row could look, by heavy tails alone, like those across the change."""
    before, after = np.median(values[:index], axis=0), np.median(values[index:], axis=0)
    looks_later = (values - (before + after) / 2) @ (after - before) > 0
    share = np.mean(looks_later != (np.arange(len(values)) >= index))
    # Chernoff's bound on the chance that most of k curves mislead.
    probabilities = (2 * np.sqrt(share * (1 - share))) ** np.arange(1, _SIDE + 1)
    return int(np.count_nonzero(probabilities > alpha))


def _clipped(values: Floats) -> Floats:
    count, result = len(values), np.empty(values.shape)
    for columns in chunks(values.shape[1], count * (2 * _SIDE + 1)):
        series = values[:, columns]
        centres = running_median(series, _SIDE)
        fences = _FENCE * median_size(series - centres)
        result[:, columns] = np.clip(series, centres - fences, centres + fences)
    return result
