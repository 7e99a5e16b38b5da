"""Size every break of every station in one sparse least-squares fit.

This is the two-factor model of Caussinus and Mestre (2004) with the weather eliminated, which
leaves the differences between stations. Only neighbours are compared, so the weather need be
common only locally, and the equations are sparse.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from curvebreak.arrays import Floats, Mask
from curvebreak.network.kalman import JUMPS
from curvebreak.network.search import Candidate, Search
from curvebreak.network.series import Prior, waves
from curvebreak.network.stations import Stations

Blocks = dict[tuple[int, int], Floats]
_ANCHOR = 0.1  # its weight, beside that of the neighbours


@dataclass(frozen=True, eq=False)
class Sizes:
    """
    Attributes:
        means, paths: Each station's seasonal means, and the sum of its breaks: (stations, steps).
        jumps: For each station, each break's level, cosine and sine.
        blocks: The normal equations, by pairs of stations.
    """

    means: Floats
    paths: Floats
    jumps: list[Floats]
    blocks: Blocks

    def inflation(self, stations: Stations, station: int) -> Floats:
        """For each break, how many times its variance grows as the neighbours' sizes are fitted."""
        if not len(self.jumps[station]):
            return np.empty(0)
        group = [station, *stations.neighbours[station].stations]
        widths = {each: len(self.blocks[each, each]) for each in group}
        normal = np.block(
            [
                [self.blocks.get((a, b), np.zeros((widths[a], widths[b]))) for b in group]
                for a in group
            ]
        )
        levels = stations.seasons + np.arange(len(self.jumps[station]))
        alone = np.linalg.inv(self.blocks[station, station])[levels, levels]
        together = np.linalg.solve(normal, np.eye(len(normal))[:, levels])[levels].diagonal()
        return np.asarray(np.maximum(together / alone, 1))


def fit_sizes(
    stations: Stations,
    precisions: Floats,
    searches: Mapping[int, Search],
    prior: Prior,
    anchors: Mapping[int, Floats] | None = None,
) -> Sizes:
    """
    Args:
        precisions: Of each station's difference from its neighbours, in the long run.
        anchors: Each station less the weather of the first guess. Where all stations have breaks,
            a missed one would tilt the whole network. A slight pull towards these prevents that.
    """
    (size, count), seasons = stations.values.shape, stations.seasons
    breaks = [searches[s].breaks if s in searches else [] for s in range(size)]
    designs = _Designs(count, seasons, breaks)
    blocks, sides = _normal_equations(stations, precisions, designs)
    for station, own in enumerate(breaks):
        block = blocks[station, station]
        # The priors settle what the data cannot: a mean or a break that all stations share.
        ridge = np.full(len(block), 1e-7 * block.diagonal().max() or 1.0)
        found = np.abs(np.reshape([each.jump for each in own], (-1, JUMPS)))
        deviations = np.maximum(found, [prior.level, prior.wave, prior.wave])
        ridge[seasons:] = deviations.T[designs.fitted(station)] ** -2
        block += np.diag(ridge)
    anchored = dict(blocks)  # the anchors are no further data, so the error bars go without them
    for station, anchor in (anchors or {}).items():
        levels = slice(seasons, seasons + len(breaks[station]))
        weights = _ANCHOR * precisions[station] * ~np.isnan(anchor)
        steps = designs.matrix(station)[:, levels]
        steps = steps - weights @ steps / weights.sum()
        anchored[station, station] = blocks[station, station].copy()
        anchored[station, station][levels, levels] += (steps.T * weights) @ steps
        sides[station][levels] += (weights * np.nan_to_num(anchor)) @ steps
    means, paths = np.empty((2, size, count))
    jumps = [np.zeros((len(own), JUMPS)) for own in breaks]
    for station, solution in enumerate(_solve(anchored, sides)):
        means[station] = np.resize(solution[:seasons], count)
        paths[station] = designs.matrix(station)[:, seasons:] @ solution[seasons:]
        jumps[station].T[designs.fitted(station)] = solution[seasons:]
    return Sizes(means, paths, jumps, blocks)


class _Designs:
    """A station's columns: a mean for each season, each break's level, and then their waves."""

    def __init__(self, count: int, seasons: int, breaks: Sequence[Sequence[Candidate]]) -> None:
        self.steps, self.breaks = np.arange(count), breaks
        self.means = np.eye(seasons)[self.steps % seasons]
        self.waves = waves(count, seasons)

    def fitted(self, station: int) -> Mask:
        """Which of the level, cosine and sine (rows) of each break (columns) have a column."""
        seasonal = [each.seasonal for each in self.breaks[station]]
        return np.array([[True] * len(seasonal), seasonal, seasonal], dtype=bool)

    def matrix(self, station: int) -> Floats:
        parts, numbers = np.nonzero(self.fitted(station))
        firsts = np.array([each.step for each in self.breaks[station]], dtype=np.int64)[numbers]
        return np.hstack([self.means, self.waves[:, parts] * (self.steps[:, None] >= firsts)])


def _normal_equations(
    stations: Stations, precisions: Floats, designs: _Designs
) -> tuple[Blocks, list[Floats]]:
    blocks: Blocks = {}
    degrees, pulls = np.zeros((2, *precisions.shape))
    for station in stations.linked:
        own, others = designs.matrix(station), stations.neighbours[station].stations
        weights, gaps = stations.links(station, precisions)
        degrees[station] += weights.sum(axis=0)
        degrees[others] += weights
        pulls[station] += gaps.sum(axis=0)
        pulls[others] -= gaps
        for other, link in zip(others.tolist(), weights, strict=True):
            block = blocks.get((station, other), 0) - (own.T * link) @ designs.matrix(other)
            blocks[station, other], blocks[other, station] = block, block.T
    sides = []
    for station in range(len(precisions)):
        own = designs.matrix(station)
        blocks[station, station] = (own.T * degrees[station]) @ own
        sides.append(pulls[station] @ own)
    return blocks, sides


def _solve(blocks: Blocks, sides: list[Floats]) -> list[Floats]:
    """By conjugate gradients, with each station's own equations as the preconditioner."""
    starts = np.cumsum([0, *map(len, sides)])
    rows: list[list[int]] = [[] for _ in sides]
    for station, other in blocks:
        rows[station].append(other)
    entries = [np.hstack([blocks[a, b] for b in row]) for a, row in enumerate(rows)]
    columns = [np.concatenate([np.arange(starts[b], starts[b + 1]) for b in row]) for row in rows]
    normal = sparse.csr_array(
        (
            np.concatenate([each.ravel() for each in entries]),
            np.concatenate(
                [np.tile(own, len(side)) for own, side in zip(columns, sides, strict=True)]
            ),
            np.append(0, np.cumsum(np.repeat([len(each) for each in columns], np.diff(starts)))),
        )
    )
    inverse = sparse.block_diag([np.linalg.inv(blocks[a, a]) for a in range(len(sides))], "csr")
    solution = cg(normal, np.concatenate(sides), rtol=1e-7, M=inverse)[0]
    return np.split(solution, starts[1:-1])
