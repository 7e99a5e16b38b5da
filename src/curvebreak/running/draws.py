"""Seeded blocks of draws on a thread pool, and what a batch of draws says."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats

Block = Callable[[np.random.Generator], NDArray[np.floating[Any]]]
_MEMORY = 600_000_000  # bytes that the blocks in progress may hold together
_QUEUED = 256
_Buffers = TypeVar("_Buffers")


@dataclass(frozen=True)
class Simulation:
    """How to simulate.

    Attributes:
        seed: The root of every generator.
        count: Draws in a batch (B in the paper).
        workers: Threads.
        report: Called with the draws done and wanted, as each batch goes on.
        stride: A reference law that is a limit, as those of RHT and ARS are, is drawn only at
            every so many splits.
    """

    seed: int
    count: int
    workers: int = 1
    report: Callable[[int, int], None] | None = None
    stride: int = 1

    def generator(self, stream: int, block: int = 0) -> np.random.Generator:
        """Generators of different streams, or blocks, are independent."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(stream, block))
        return np.random.Generator(np.random.SFC64(sequence))

    def draw(self, block: Block, *, size: int, stream: int = 0, memory: int = 1) -> Floats:
        """``count`` rows from a function that gives ``size`` rows and holds ``memory`` bytes.

        Each block has its own generator, so the rows do not depend on the number of workers,
        and a longer batch begins with the rows of a shorter one.
        """
        blocks = range(math.ceil(self.count / size))
        rows = []
        with _mapper(min(self.workers, len(blocks), _MEMORY // memory)) as mapper:
            for first in blocks[::_QUEUED]:
                queued = blocks[first : first + _QUEUED]
                for drawn in mapper(lambda number: block(self.generator(stream, number)), queued):
                    rows.append(drawn)
                    if self.report:
                        self.report(min(len(rows) * size, self.count), self.count)
        return np.concatenate(rows, dtype=np.float64)[: self.count]


def per_thread(make: Callable[[], _Buffers]) -> Callable[[], _Buffers]:
    """Make buffers once on each thread, for all the blocks that it runs."""
    local = threading.local()

    def buffers() -> _Buffers:
        if not hasattr(local, "made"):
            local.made = make()
        return cast(_Buffers, local.made)

    return buffers


def available_cores() -> int:
    """The cores that this process may use, within its affinity and a container's CPU quota."""
    from joblib import cpu_count

    return int(cpu_count())


def exceedance(draws: Floats, observed: float) -> float:
    """The p-value (b + 1) / (B + 1), which is never zero and is valid for any B."""
    return (int(np.count_nonzero(draws >= observed)) + 1) / (len(draws) + 1)


def critical_value(draws: Floats, alpha: float) -> float:
    """The value that a statistic exceeds exactly when its p-value is at most alpha."""
    allowed = math.floor(Fraction(str(float(alpha))) * (len(draws) + 1))
    return float(np.sort(draws)[-allowed]) if allowed else math.inf


@contextmanager
def _mapper(workers: int) -> Iterator[Callable[..., Iterator[Any]]]:
    if workers <= 1:
        yield map
        return
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)  # on Ctrl-C, drop the blocks not yet begun
