"""What is known of a record before it is fitted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors


@dataclass(frozen=True, eq=False)
class Known:
    """
    Attributes:
        terms: A background, which the record and the draws are both to be fitted with.
        at: The only split to test.
        times: Each curve's place in time; evenly spaced if None.
        shortest: The fewest curves in a segment by default, where a few would not do.
        level: The scores of a curve that is 1 everywhere, if they have such a direction.
        little_memory: Whether the background takes out the slow swings, as neighbours do.
    """

    terms: Regressors = NO_REGRESSORS
    at: int | None = None
    times: Floats | None = None
    shortest: int = 0
    level: Floats | None = None
    little_memory: bool = False

    def agrees_with(self, other: "Known") -> bool:
        """In all that a fit reads."""
        own: list[tuple[Any, ...]] = [
            (x.terms.columns, x.at, x.times, x.shortest, x.level, x.little_memory)
            for x in (self, other)
        ]
        return all(map(np.array_equal, *own))

    def times_of(self, count: int) -> Floats:
        return np.arange(float(count)) if self.times is None else self.times


NOTHING_KNOWN = Known()
