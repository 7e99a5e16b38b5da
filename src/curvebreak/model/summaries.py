"""A few series that stand for all the scores: some to describe a path, and some to test it.

Directions that were chosen for their slow movement show a path best, but would also make one of
noise. So the evidence comes from directions that were chosen without regard to it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.noise.spectra import cosine_coefficients
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import NEGLIGIBLE

_MOST_CHOSEN, _MOST_AXES = 6, 3
_LEVEL = 0.25  # the prior weight of the level, against all the axes together
_SLOW = 5  # times the slow movement of white noise
_MOST_COSINES = 500
_RIDGE = 0.01  # of the trace. It keeps faint directions from outvoting those that users can see.


@dataclass(frozen=True, eq=False)
class Summaries:
    """
    Attributes:
        series: A column for each.
        chosen: How many of them, from the first, are the directions of slowest movement.
        log_weights: The prior weight of each of the last ones, which give the evidence.
        selection: The log of the factor that choosing a direction gains by chance.
    """

    series: Floats
    chosen: int
    log_weights: Floats
    selection: float = 0.0

    def pooled(self, logs: Floats) -> Floats:
        """From rows of log Bayes factors: the chosen series' together, and the others' average."""
        # A further direction counts only beyond what its choice could have gained.
        further = np.logaddexp(0, logs[:, 1 : self.chosen] - self.selection).sum(axis=1)
        watched = logs[:, -len(self.log_weights) :] + self.log_weights
        return np.array([logs[:, 0] + further, np.logaddexp.reduce(watched, axis=1)])


def summarise(
    scores: Floats, left: Floats, steps: Sequence[int], level: Floats | None, profile: Floats
) -> Summaries:
    """``left`` is what the background leaves of the scores, and ``level`` a direction to watch."""
    if (width := scores.shape[1]) == 1:
        return Summaries(scores, 1, np.zeros(1))
    # Axes fitted to a few loud curves would leave their mean in directions that seem quiet.
    left = (left - np.average(left, axis=0, weights=1 / profile)) / np.sqrt(profile)[:, None]
    differences = np.diff(left, axis=0)
    variances, axes = positive_part(differences.T @ differences / (2 * len(left)))
    # The quietest axes of a short record are quiet by chance.
    ridge = variances.sum() * (_RIDGE + min(1.0, (width / len(left)) ** 2) / width)
    axes, passed = axes / np.sqrt(variances + ridge), variances / (variances + ridge)
    whitened = left @ axes

    size = max(1, len(left) // (10 * _MOST_COSINES))  # such blocks keep the slow cosines
    slow = math.sqrt(size) * cosine_coefficients(cusum.block_means(whitened, size))
    slow = slow[1 : _MOST_COSINES + 1]
    emphasis = 1 / np.arange(1, len(slow) + 1)
    movement = slow.T @ (slow * emphasis[:, None])
    slowness = np.diag(movement) / (passed + NEGLIGIBLE) / emphasis.sum()  # 1 for white noise
    ranks = np.arange(1, width + 1)
    weights = (1 + 1 / width) / (ranks * (ranks + 1))
    # Among nearly as many axes as curves, the quiet ones are just the record's slow cosines.
    trusted = width if 3 * width <= len(left) else len(left) // 4
    watched = np.argsort(-(slowness * weights**0.25)[:trusted])[:_MOST_AXES]
    columns, weights = [axes[:, watched]], weights[watched]
    if level is not None and np.var(left @ level) > NEGLIGIBLE * (level @ level) * left.var():
        columns, weights = [*columns, level[:, None]], np.append((1 - _LEVEL) * weights, _LEVEL)

    if steps:  # a brief episode has little slow movement, however plain it is
        fitted = whitened - cusum.residuals(whitened, steps)
        movement = movement + fitted.T @ fitted / 4
    sizes, directions = positive_part(movement)
    # About the largest eigenvalue of noise that is as slow as most axes are.
    by_chance = emphasis.sum() + passed.sum() + 3 * math.sqrt(passed.sum() * np.sum(emphasis**2))
    by_chance *= max(1, np.sort(slowness[passed > NEGLIGIBLE])[np.sum(passed > NEGLIGIBLE) // 3])
    chosen = int(np.clip(np.count_nonzero(sizes > by_chance), 1, _MOST_CHOSEN))
    directions = directions[:, :chosen]
    # What users see first must not be outvoted by a smoother movement of the curves' shape.
    main = np.eye(width)[0] if level is None else np.linalg.solve(axes, level)
    main /= np.linalg.norm(main)
    is_slow = main @ movement @ main > _SLOW * emphasis.sum()
    if is_slow and np.sum((main @ directions) ** 2) < 0.5:
        directions = np.linalg.qr(np.column_stack([main, directions]))[0]
        directions = np.roll(directions, -1, axis=1)
    series = scores @ np.hstack([axes @ directions, *columns])
    return Summaries(series, directions.shape[1], np.log(weights), float(passed.sum() / 2))
