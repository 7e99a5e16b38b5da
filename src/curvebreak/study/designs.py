"""The cells of the paper's four studies (its section 5), and one replication of a cell."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal

import numpy as np

from curvebreak.analysis.detect import run_test
from curvebreak.analysis.inputs import prepare, running
from curvebreak.analysis.segment import run_search
from curvebreak.arrays import Floats
from curvebreak.methods.protocol import Search
from curvebreak.methods.rht import RHT
from curvebreak.study.noise_designs import Noise
from curvebreak.study.simulate import simulate

ALPHA = 0.05
DRAWS = 1999
_SPECTRA: tuple[Literal["finite", "fast", "slow"], ...] = ("finite", "fast", "slow")
_RHT = {"IID": RHT(bandwidth=3, spacing=6), "FAR": RHT(bandwidth=5, spacing=10)}
_NOISES = list(product(_RHT, (1, 2, 3)))
_SIGNALS = (0.0, 0.003, 0.005, 0.006, 0.0075, 0.009, 0.01)


@dataclass(frozen=True)
class Cell:
    """One design. With no changes it has no directions either."""

    errors: str
    setting: int
    n: int = 200
    p: int = 21
    directions: int = 0
    snr: float = 0.0
    changes: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        """Seeds and checkpoints rest on this text, so it must never change."""
        signal = f" directions={self.directions} snr={self.snr:g}" if self.changes else ""
        return f"n={self.n} p={self.p} {self.errors} setting={self.setting}{signal}"

    def scores(self, seed: int) -> Floats:
        far = 0.5 if self.errors == "FAR" else 0.0
        noise = Noise(spectrum=_SPECTRA[self.setting - 1], size=self.p, far=far)
        snr = self.snr if self.changes else None
        return simulate(
            self.n, noise, changes=self.changes, snr=snr, directions=self.directions, rng=seed
        ).scores

    def without_changes(self) -> "Cell":
        return replace(self, directions=0, snr=0.0, changes=())


@dataclass(frozen=True)
class Design:
    cells: tuple[Cell, ...]
    replications: int


def _changed(changes: tuple[int, ...], signals: tuple[float, ...]) -> tuple[Cell, ...]:
    return tuple(
        Cell(*noise, directions=directions, snr=snr, changes=changes)
        for noise, directions, snr in product(_NOISES, (5, 20), signals)
    )


_SIZES = tuple(Cell(*noise, n, p) for n, p, noise in product((200, 400), (21, 41), _NOISES))
STUDIES = {
    "size": Design(_SIZES, 1000),
    "power": Design(_changed((100,), _SIGNALS), 100),
    "location": Design(_changed((100,), (0.1,)), 100),
    "multiple": Design(_changed((70, 130), (0.1,)), 100),
}


@dataclass(frozen=True)
class Batch:
    """Some replications of one method in one cell: the unit of work and of a checkpoint."""

    study: str
    cell: Cell
    method: str
    replications: range
    n_resamples: int
    seed: int


def run_batch(batch: Batch) -> tuple[Batch, list[dict[str, Any]]]:
    return batch, [_replicate(batch, number) for number in batch.replications]


def _replicate(batch: Batch, number: int) -> dict[str, Any]:
    # The method has no part in the seeds, so all methods see the same records.
    place = f"{batch.study} {batch.cell.name} {number}".encode()
    sequence = np.random.SeedSequence(batch.seed, spawn_key=tuple(place))
    data_seed, test_seed = map(int, sequence.generate_state(2, np.uint64))
    method = _RHT[batch.cell.errors] if batch.method == "rht" else batch.method
    # SN uses one set of draws for every record, so their error would not average out.
    draws = max(batch.n_resamples, DRAWS) if batch.method == "sn" else batch.n_resamples
    problem = prepare(batch.cell.scores(data_seed), method, "none", ALPHA, draws, test_seed, 1)
    with running(problem, False) as simulation:
        if batch.study == "multiple":
            found = run_search(problem, Search(), simulation).changes
            return {"indices": [int(change.index) for change in found]}
        outcome = run_test(problem, simulation)
    return {"pvalue": outcome.pvalue, "statistic": outcome.statistic, "index": int(outcome.index)}
