"""The law of the self-normalised statistic: a table, filled in as it is needed."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from curvebreak.arrays import Floats, read_only
from curvebreak.methods.sn.statistic import self_normalised_paths
from curvebreak.running.draws import Simulation

_LONGEST = 2000  # the law has settled by this length, so longer records share it
_BATCH = 32


@dataclass(frozen=True)
class _Entry:
    length: int
    dimension: int
    draws: int
    simulation: Simulation = field(compare=False)  # only for its threads and progress reports


def reference_length(count: int) -> int:
    """The length of the simulated records that stand for one of ``count`` curves."""
    return min(count, _LONGEST)


def self_normalised_maxima(count: int, dimension: int, simulation: Simulation) -> Floats:
    """Draws of the statistic on independent normal rows: (B,).

    The law owes nothing to the data, so it is simulated once. Its seed comes from the length and
    dimension, never from the caller: otherwise an answer would depend on who had asked first.
    """
    return _simulate(_Entry(reference_length(count), dimension, simulation.count, simulation))


@lru_cache(maxsize=2048)
def _simulate(entry: _Entry) -> Floats:
    shape = (entry.length, entry.dimension, _BATCH)

    def block(generator: np.random.Generator) -> Floats:
        return np.asarray(self_normalised_paths(generator.standard_normal(shape)).max(axis=0))

    simulation = replace(entry.simulation, seed=entry.length)
    memory = 4 * _BATCH * entry.length * (entry.dimension + 4) ** 2
    return read_only(simulation.draw(block, size=_BATCH, stream=entry.dimension, memory=memory))
