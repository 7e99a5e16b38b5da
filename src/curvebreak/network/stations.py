"""The stations made ready to compare: less their seasonal means and outliers, with neighbours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.arrays import Floats
from curvebreak.network.neighbours import FEWEST_STEPS, Neighbours, choose_neighbours, deviation

_OUTLIER = 5.0  # deviations from the running median
_REACH = 3  # of that median, on each side


@dataclass(frozen=True, eq=False)
class Stations:
    """
    Attributes:
        values: A row for each station, and a column for each step.
        outliers: How many of each station's values were set aside.
    """

    values: Floats
    seasons: int
    neighbours: list[Neighbours]
    outliers: list[int]

    @cached_property
    def linked(self) -> list[int]:
        """The stations that can be compared with others."""
        differences = (near.difference(self.values, s)[0] for s, near in enumerate(self.neighbours))
        return [s for s, own in enumerate(differences) if np.sum(~np.isnan(own)) >= FEWEST_STEPS]

    def links(self, station: int, precisions: Floats) -> tuple[Floats, Floats]:
        """The weight of its difference from each neighbour, and that difference times its weight.

        Most pairs are met from both ends, so each end brings half.
        """
        near, own = self.neighbours[station], self.values[station]
        weights = near.shares(self.values) * precisions[station] * ~np.isnan(own) / 2
        return weights, weights * np.nan_to_num(own - self.values[near.stations])

    def witnesses(self, station: int, start: int, split: int, end: int) -> list[int]:
        """The neighbours that were measured with the station on both sides of a split."""
        near = self.neighbours[station].stations
        both = ~np.isnan(self.values[near, start:end] + self.values[station, start:end])
        sides = both[:, : split - start].any(axis=1) & both[:, split - start :].any(axis=1)
        return list(near[sides].tolist())


def prepare(values: Floats, seasons: int) -> Stations:
    curves = values.reshape(len(values), -1, seasons)
    counts = np.count_nonzero(~np.isnan(curves), axis=1, keepdims=True)
    means = np.nansum(curves, axis=1, keepdims=True) / np.where(counts > 1, counts, np.nan)
    anomalies = (curves - means).reshape(values.shape)
    neighbours = choose_neighbours(anomalies)
    heights = np.array(
        [_strays(*near.difference(anomalies, s)) for s, near in enumerate(neighbours)]
    )
    # An outlier shows in the neighbours too, so it is the station's in which it shows most.
    rivals = np.array([heights[near.stations].max(axis=0, initial=0) for near in neighbours])
    outliers = (heights > _OUTLIER) & (heights >= 0.99 * rivals)
    kept = np.where(outliers, np.nan, anomalies)
    return Stations(kept, seasons, neighbours, outliers.sum(axis=1).tolist())


def _strays(difference: Floats, variance: Floats) -> Floats:
    """How many deviations each value lies from the running median, which follows breaks."""
    heights, seen = np.zeros_like(difference), np.flatnonzero(~np.isnan(difference))
    if len(seen) > _REACH:
        windows = sliding_window_view(np.pad(difference[seen], _REACH, "reflect"), 2 * _REACH + 1)
        strays = (difference[seen] - np.median(windows, axis=1)) / np.sqrt(variance[seen])
        heights[seen] = np.abs(strays) / max(deviation(strays), 0.5)
    return heights
