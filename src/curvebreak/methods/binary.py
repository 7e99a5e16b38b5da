"""Binary segmentation: repeat a whole test on each side of every split that it finds."""

import heapq
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.methods.protocol import Found, Outcome, Partition, Search
from curvebreak.numerics.cusum import first_maximum
from curvebreak.running.draws import Simulation

_SHORTEST = 10  # as for a whole record
_SEGMENT_STREAM = 98


def binary_segmentation(
    test: Callable[[Floats, Any, float, Simulation], Outcome],
    scores: Floats,
    settings: Any,
    options: Search,
    alpha: float,
    simulation: Simulation,
    shortest: int = 0,
) -> Partition:
    """Split until no segment is significant, the smallest p-value first.

    ``test`` must scan every split. Segments of fewer than ``shortest`` curves are left whole.
    """
    _refuse_wild_options(options, type(settings).__name__.lower())
    count, min_size = len(scores), options.min_size or 1
    shortest = max(shortest, _SHORTEST, 2 * min_size)
    rounding = 1e-13 * np.abs(scores).max()
    waiting: list[tuple[float, float, int, int, int]] = []

    def queue(outcome: Outcome, start: int, end: int) -> None:
        if outcome.pvalue <= alpha:
            allowed = outcome.scan.paths[0, min_size - 1 : end - start - min_size]
            split = start + min_size + first_maximum(allowed)
            heapq.heappush(waiting, (outcome.pvalue, -outcome.statistic, split, start, end))

    def retest(start: int, end: int) -> None:
        piece = scores[start:end] - scores[start]
        if len(piece) >= shortest and np.abs(piece).max() > rounding:
            # A segment's draws depend on its ends, and not on the order of the search.
            seeds = simulation.generator(_SEGMENT_STREAM, start * count + end)
            own = replace(simulation, seed=int(seeds.integers(2**53)))
            queue(test(piece - piece.mean(axis=0), whole.settings, alpha, own), start, end)

    whole = test(scores, settings, alpha, simulation)
    queue(whole, 0, count)
    changes: list[Found] = []
    while waiting:
        pvalue, depth, split, start, end = heapq.heappop(waiting)
        changes.append(Found(split, -depth, pvalue))
        if len(changes) == options.max_changes:
            break
        retest(start, split)
        retest(split, end)
    changes.sort(key=lambda change: change.index)
    options = replace(options, min_size=min_size)
    return Partition(tuple(changes), None, whole.pvalue, whole.settings, options, whole.details)


def _refuse_wild_options(options: Search, method: str) -> None:
    for name in ("intervals", "threshold"):
        if getattr(options, name) is not None:
            raise CurvebreakError(
                f"The method {method} tests each segment afresh at the level alpha, and so takes "
                f'no {name}. Leave {name} out, or choose the method "adaptive" or "rht".'
            )
