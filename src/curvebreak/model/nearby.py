"""One change by the rows around it, where the whole record's blocks are too coarse to see it."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.known import Known
from curvebreak.model.paths import SHORTEST, Family, Path
from curvebreak.model.posterior import Rows, posterior_of
from curvebreak.noise.model import NoiseSource
from curvebreak.numerics.cusum import block_means

_BLOCKS_A_SIDE = 32
_FEWEST_BLOCKS = 8  # on the shorter side, if it has so many rows


@dataclass(frozen=True, eq=False)
class Witness:
    """What a part of the record says of one step.

    Attributes:
        factors, liberal: Log Bayes factors, as those of a ``Posterior``.
    """

    factors: Floats
    liberal: Floats
    is_jump: bool


def around(date: int, changes: Sequence[int], count: int) -> Rows:
    """The date between its two neighbours, or the ends of the record. ``changes`` are in order."""
    earlier, later = bisect.bisect_left(changes, date), bisect.bisect_right(changes, date)
    before = changes[earlier - 1] if earlier else 0
    return before, date, changes[later] if later < len(changes) else count


def witness_nearby(scores: Floats, source: NoiseSource, known: Known, rows: Rows) -> Witness | None:
    """What these rows alone say of the date among them; None if they are too few."""
    (start, date, end), count = rows, len(scores)
    if (shorter := min(date - start, end - date)) < max(SHORTEST, known.shortest):
        return None
    size = max(1, min(-(-(end - start) // (2 * _BLOCKS_A_SIDE)), shorter // _FEWEST_BLOCKS))
    before, after = (min(side // size, _BLOCKS_A_SIDE) for side in (date - start, end - date))
    window, blocks = slice(date - before * size, date + after * size), before + after
    series = block_means(scores[window], size)
    times = np.arange(window.start, window.stop) if known.times is None else known.times[window]
    local = Known(times=times.reshape(blocks, size).mean(axis=1), level=known.level)
    family, start_path = Family(blocks, max(SHORTEST, known.shortest // size)), Path((before,))
    profile = source.variance_profile[window][size // 2 :: size]
    posterior = posterior_of(
        series, local, family, source.memory, profile / profile.mean(), start_path, thorough=False
    )
    # The window is one of as many as there are rows.
    factors = posterior.log_factors() - math.log(count)
    return Witness(factors, posterior.liberal_log_factors(), posterior.jumps((0, before, blocks)))
