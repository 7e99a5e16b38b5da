"""Find the breaks of each station in a network, by what the other stations say.

Every station is the common weather, plus a level for each of its own segments, plus noise. A
step is given to the station whose step explains most, so the odd one out is outvoted.
"""

import math
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.numerics import cusum

_MOST_BREAKS = 8  # a station, on average
_SWEEPS = 3
_FENCE = 16  # median squares: 2.7 deviations of normal noise
_PRICE = 2.5  # of a break, times the logarithm of the rows, on the scale of chi-square


@dataclass(frozen=True, eq=False)
class Network:
    """
    Attributes:
        series: A few summaries of each curve, the level first: (stations, rows, summaries).
        shares: How much of each curve was observed, from 0 to 1: (stations, rows).
    """

    series: Floats
    shares: Floats


def segment_numbers(breaks: list[list[int]], rows: int) -> Integers:
    """Each station's segment at each row, counted through the whole network."""
    firsts = np.cumsum([0, *(len(own) + 1 for own in breaks)])
    own = [np.searchsorted(each, np.arange(rows), "right") for each in breaks]
    return np.asarray(own + firsts[:-1, None])


def segment_levels(series: Floats, weights: Floats, segments: Integers) -> Floats:
    """Least squares for every segment, with the weather of each row free: (segments, ...)."""
    count, totals = int(segments.max()) + 1, np.maximum(weights.sum(axis=0), 1e-300)
    departures = series - np.einsum("sr,srk->rk", weights / totals, series)
    normal = np.diag(np.bincount(segments.ravel(), weights.ravel(), count))
    pairs = segments[:, None] * count + segments
    products = weights[:, None] * weights / totals
    normal -= np.bincount(pairs.ravel(), products.ravel(), count**2).reshape(count, count)
    sums = np.zeros((count, series.shape[2]))
    np.add.at(sums, segments, weights[:, :, None] * departures)
    ridge = 1e-9 * weights.max() * np.eye(count)  # the weather takes up any common constant
    return np.asarray(np.linalg.solve(normal + ridge, sums))


def find_breaks(network: Network) -> list[list[int]]:
    stations = len(network.series)
    breaks: list[list[int]] = [[] for _ in range(stations)]
    weights = network.shares / _variances(network)[:, None]
    for _ in range(_SWEEPS):
        before = [list(own) for own in breaks]
        for _ in range(_MOST_BREAKS * stations - sum(map(len, breaks))):
            judge = _Judge(network, weights, breaks)
            gain, station, row = max(judge.best_new(station) for station in range(stations))
            if gain <= 0:
                break
            station = judge.owner(station, row)
            breaks[station] = sorted([*breaks[station], row])
        judge = _Judge(network, weights, breaks)
        for station in range(stations):
            if (revised := judge.revised(station)) != breaks[station]:
                breaks[station] = revised
                judge = _Judge(network, weights, breaks)
        if breaks == before:
            break
    return breaks


def _variances(network: Network) -> Floats:
    """Of each station's own noise in level, from differences, which steps hardly touch."""
    steps = np.diff(network.series[:, :, 0], axis=1)
    present = np.minimum(network.shares[:, 1:], network.shares[:, :-1]) > 0
    common, shared = np.zeros(steps.shape[1]), present.any(axis=0)
    common[shared] = np.nanmedian(np.where(present, steps, np.nan)[:, shared], axis=0)
    own = (each[seen, None] for each, seen in zip(steps - common, present, strict=True))
    squares = np.array([_usual_square(each)[0] if len(each) else 0.0 for each in own])
    return np.asarray(squares + 0.2 * np.median(squares) + 1e-12 * squares.max() + 1e-200)


class _Judge:
    """Each station less the others, whose known breaks are taken out."""

    def __init__(self, network: Network, weights: Floats, breaks: list[list[int]]) -> None:
        self.series, self.weights, self.breaks = network.series, weights, breaks
        segments = segment_numbers(breaks, weights.shape[1])
        self.even = self.series - segment_levels(self.series, weights, segments)[segments]
        self.total = np.einsum("sr,srk->rk", weights, self.even)
        self.floor = 1e-20 * np.mean(self.series**2) + 1e-200
        self.price = _PRICE * math.log(weights.shape[1])
        self.differences = [self._sums(station) for station in range(len(breaks))]

    def best_new(self, station: int) -> tuple[float, int, int]:
        sums, weights, _ = self.differences[station]
        edges = np.array([0, *self.breaks[station], len(weights) - 1])
        splits = np.arange(1, edges[-1])
        sides = np.searchsorted(edges, splits, "right")
        gains = self._gains(sums, weights, edges[sides - 1], splits, edges[sides])
        return float(gains.max()), station, int(splits[gains.argmax()])

    def owner(self, finder: int, row: int) -> int:
        """The station whose step in level here explains most, with all on one scale.

        A station with many breaks looks noisy, so its own show first in its quiet neighbours.
        """
        squares = np.zeros(len(self.breaks))
        for station, own in enumerate(self.breaks):
            if row not in own:
                sums, weights, scales = self.differences[station]
                edges = np.array([0, *own, len(weights) - 1])
                side = np.searchsorted(edges, [row], "right")
                rows = edges[side - 1], np.array([row]), edges[side]
                if np.isfinite(scales[0]):
                    squares[station] = scales[0] * _squares(sums, weights, *rows)[0, 0]
        return int(squares.argmax()) if squares.max() > squares[finder] + self.price else finder

    def revised(self, station: int) -> list[int]:
        """Each break moved to its best place between its neighbours, or dropped."""
        sums, weights, _ = self.differences[station]
        kept = [0]
        for end in [*self.breaks[station], len(weights) - 1][1:]:
            splits = np.arange(kept[-1] + 1, end)
            starts, ends = np.full_like(splits, kept[-1]), np.full_like(splits, end)
            if (
                splits.size
                and (gains := self._gains(sums, weights, starts, splits, ends)).max() > 0
            ):
                kept.append(int(splits[gains.argmax()]))
        return kept[1:]

    def _sums(self, station: int) -> tuple[Floats, Floats, Floats]:
        """Partial sums of the difference in units of its noise, those of its weights, the noise."""
        own = self.weights[station]
        others = np.maximum(self.weights.sum(axis=0) - own, 0)
        shared = (own > 0) & (others > 1e-9 * own)
        weights = np.where(shared, own * others / np.maximum(own + others, 1e-300), 0)
        rest = (self.total - own[:, None] * self.even[station]) / np.where(shared, others, 1)[
            :, None
        ]
        noise = ((self.even[station] - rest) * np.sqrt(weights)[:, None])[shared]
        scales = _long_run_variances(noise) + self.floor * own.max()
        difference = (self.series[station] - rest) * weights[:, None] / np.sqrt(scales + 1e-200)
        return cusum.partial_sums(difference), np.append(0, weights.cumsum()), scales

    def _gains(
        self, sums: Floats, weights: Floats, starts: Integers, splits: Integers, ends: Integers
    ) -> Floats:
        """Above zero where a step in the level, or in the whole shape, pays its price."""
        squares = _squares(sums, weights, starts, splits, ends)
        extra = squares.shape[1] - 1
        whole = squares.sum(axis=1) - extra - 1.5 * math.sqrt(extra * self.price)
        return np.asarray(np.maximum(squares[:, 0], whole) - self.price)


def _squares(
    sums: Floats, weights: Floats, starts: Integers, splits: Integers, ends: Integers
) -> Floats:
    """What a step explains of each summary; nothing where one side was not observed."""
    before, after = weights[splits] - weights[starts], weights[ends] - weights[splits]
    valid = np.minimum(before, after) > 1e-9 * weights[-1]
    before, after = (np.where(valid, side, 1)[:, None] for side in (before, after))
    steps = (sums[ends] - sums[splits]) / after - (sums[splits] - sums[starts]) / before
    return np.asarray(valid[:, None] * steps**2 * before * after / (before + after))


def _usual_square(steps: Floats) -> Floats:
    """The mean square of each column, in which the few steps across breaks count for little."""
    squares = steps**2
    return np.asarray(np.minimum(squares, _FENCE * np.median(squares, axis=0)).mean(axis=0))


def _long_run_variances(noise: Floats) -> Floats:
    """From differences at lags one and two, so that unknown steps do not pass for persistence."""
    if len(noise) < 10:
        return np.full(noise.shape[1], np.inf)
    near, far = (_usual_square(noise[lag:] - noise[:-lag]) / 2 for lag in (1, 2))
    rho = np.clip(far / (near + 1e-300) - 1 - 1.5 / math.sqrt(len(noise)), 0, 0.8)
    return np.asarray(near * (1 + rho) / (1 - rho) ** 2)
