"""A dated record as it was read, which curves keep because folding loses some of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak._stored import stable
from curvebreak.arrays import Floats, Times, weighted


@stable
@dataclass(frozen=True, eq=False)
class Measurements:
    """Every value of one variable, in time order and in its own unit. None is filled.

    Attributes:
        stamps: On the clock by which the curves were cut.
        ending: Whether each stamp marks the end of its interval.
        ends: For totals, where each one's period ends. It starts at its stamp.
    """

    stamps: Times
    values: Floats
    name: str | None = None
    unit: str | None = None
    ending: bool = False
    ends: Times | None = None


@stable
@dataclass(frozen=True, eq=False)
class Original:
    """The measurements of each variable, and what is needed to cut them another way.

    ``dataclasses.replace`` hands this on to curves with other values, of which it is no longer
    true. So it holds a checksum for each of the curves that were made from it.

    Attributes:
        log: Whether the curves hold logarithms.
        folding: The notes and warnings that speak only of the way it was cut.
    """

    variables: tuple[Measurements, ...]
    log: bool
    folding: frozenset[str]
    labels: tuple[Any, ...]
    checksums: Floats

    def made(self, labels: tuple[Any, ...], values: NDArray[Any]) -> bool:
        """Whether each of these curves was made from it, and is unaltered."""
        places = {label: row for row, label in enumerate(self.labels)}
        rows = np.array([places.get(label, -1) for label in labels])
        is_same = np.allclose(self.checksums[rows], checksums(values), rtol=1e-12, atol=0)
        return bool(rows.min() >= 0 and is_same)


def checksums(values: NDArray[Any]) -> Floats:
    return weighted(values, np.linspace(1, 2, values.shape[1], dtype=np.float64))
