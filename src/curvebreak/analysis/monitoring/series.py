"""The aspects that can be followed curve by curve, and the series that each one charts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvebreak.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Rows of which none depends on a later one, apart from those of the history.

    Attributes:
        values: Their mean changes when the aspect does.
        terms: The background that could pass for such a change.
        times: Each row's place in time.
        learnt: The rows of the history.
    """

    values: Floats
    terms: Floats
    times: Floats
    learnt: int

    def columns(self) -> Floats:
        return on_history(self.terms, self.learnt)

    def departures(self, wild: Sequence[int]) -> "Series":
        """Less what the history predicts, when its wild rows have no say."""
        rows, columns = np.setdiff1d(np.arange(self.learnt), wild), self.columns()
        values = self.values - self.values[rows[0]]
        effects = np.linalg.lstsq(columns[rows], values[rows])[0]
        return replace(self, values=values - columns @ effects)


@dataclass(frozen=True)
class Follower:
    """An aspect, as it is followed.

    Attributes:
        pose: From the scores to the series that is charted.
        gauge: From curves and their weights to one number a curve, in the data's units.
        shortest: The fewest rows of the series in which one wild curve cannot pass for a change.
    """

    pose: Callable[[Series], Series]
    gauge: Callable[[Series, Floats], Floats]
    shortest: int


def on_history(terms: Floats, learnt: int) -> Floats:
    """The span of the terms and a constant, in columns that are orthonormal over the history."""
    columns = np.column_stack([np.ones(len(terms)), terms])
    lengths = np.linalg.norm(columns[:learnt], axis=0)
    columns /= np.where(lengths, lengths, 1)
    _, singular, right = np.linalg.svd(columns[:learnt], full_matrices=False)
    held = singular > 1e-8
    return np.asarray(columns @ (right[held].T / singular[held]))


def _squared_steps(series: Series) -> Floats:
    """Noise, from the step between curves, which a change of the mean hardly touches."""

    def halved(rows: Floats) -> Floats:
        return np.asarray(np.diff(rows, axis=0, prepend=rows[1:2]) ** 2 / 2)

    # A background makes the rows that it was fitted to look quieter, and later ones louder.
    leverage = halved(series.columns()).sum(axis=1, keepdims=True)
    leverage[: series.learnt] *= -1
    return np.asarray(halved(series.values) / np.maximum(1 + leverage, 0.1))


def _loudness(scores: Series) -> Series:
    """The steps' energy, as it is and with all scores alike. Its cube root is nearly normal."""
    squares, learnt = _squared_steps(scores), scores.learnt
    usual = np.mean(np.sqrt(squares[:learnt]), axis=0) ** 2
    alike = squares @ (1 / (usual + 1e-3 * usual.mean() + 1e-300))
    energies = np.cbrt(np.column_stack([squares.sum(axis=1), alike]))
    energies /= energies[:learnt].mean(axis=0) + 1e-300
    return Series(energies, scores.terms[:, :0], scores.times, learnt)


FOLLOWERS = {
    "mean": Follower(lambda scores: scores, lambda curves, weights: curves.values @ weights, 3),
    "variance": Follower(
        _loudness, lambda curves, weights: (_squared_steps(curves) @ weights) ** 0.5, 6
    ),
}
