"""One station less its neighbours, and what is believed beforehand about its breaks and noise."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.network.kalman import Smoothed, smooth
from curvebreak.network.neighbours import deviation
from curvebreak.numerics.dependence import variance_inflation

# The noise is white, plus a brief and a lasting AR(1). These are their variances, over the white.
BRIEF = (0.0, 0.2, 0.6, 2.5)
LASTING = (0.0, 0.01, 0.025, 0.06, 0.15, 0.4, 1.2)
_BRIEF_COEFFICIENT = 0.6
# Neighbours' breaks that were too small to find make the difference creep. This is the variance
# that they add for each break that was found, over that of the noise.
_HIDDEN = 0.05
_WIDER = 1.5  # most waves are nil and a few are large, and a narrow prior would split those in two
_POOLED = 30  # steps' worth of belief that every season is as noisy as the others


@dataclass(frozen=True, eq=False)
class Prior:
    """What the network as a whole says of any one station.

    Attributes:
        rate: The chance of an undocumented break at a step.
        level, wave: The deviations of a break's size, and of each coefficient of its seasonal wave.
        noises: The probability of each noise: (brief, lasting).
    """

    rate: float
    level: float
    wave: float
    noises: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """
    Attributes:
        values: The difference from the corrected neighbours, in units of ``scale``.
        spread: The deviation of the noise at each step, near 1.
        documented: The steps at which the station's history has an event.
    """

    values: Floats
    spread: Floats
    scale: float
    seasons: int
    documented: tuple[int, ...]
    prior: Prior

    @cached_property
    def design(self) -> Floats:
        return np.column_stack([waves(len(self.values), self.seasons), self.spread, self.spread])

    @cached_property
    def jumps(self) -> Floats:
        level = max(self.prior.level / self.scale, 1.0)
        wave = _WIDER * level * self.prior.wave / self.prior.level
        return np.array([level**2, wave**2, wave**2, _HIDDEN * self.prior.rate])

    @cached_property
    def noises(self) -> Floats:
        return noise_table(len(self.values))

    @cached_property
    def counts(self) -> Floats:
        """How many values come before each step, and before the end."""
        return np.append(0, np.cumsum(~np.isnan(self.values)))

    @cached_property
    def log_odds(self) -> Floats:
        """Of a break at each step. A documented event is as likely as not to have made one."""
        odds = np.full(len(self.values), math.log(self.prior.rate))
        odds[list(self.documented)] = 0
        return odds

    def smooth(
        self, breaks: list[int], noise: int | None = None, values: Floats | None = None
    ) -> Smoothed:
        """Under one noise, or under all. A draw's ``values`` may stand in for the station's."""
        noises = self.noises if noise is None else self.noises[noise : noise + 1]
        return smooth(
            self.values if values is None else values, self.design, breaks, self.jumps, noises
        )


def standardised(
    difference: Floats, variance: Floats, seasons: int
) -> tuple[Floats, Floats, float]:
    """The values, spread and scale of a ``Series``, judged by first differences."""
    seen = np.flatnonzero(~np.isnan(difference))
    usual = variance[seen].mean()
    relative = np.where(np.isnan(difference), 1, variance / usual)
    steps = np.diff(difference[seen]) / np.sqrt(relative[seen[1:]] + relative[seen[:-1]])
    # The floor keeps the sums exact where a record has breaks and next to no noise.
    scale = max(deviation(steps), 1e-3 * np.std(difference[seen]), 1e-3 * math.sqrt(usual))
    squares = np.tile(np.minimum((steps / scale) ** 2, 16), 2)
    season = np.append(seen[1:], seen[:-1]) % seasons
    profile = (np.bincount(season, squares, seasons) + _POOLED) / (
        np.bincount(season, minlength=seasons) + _POOLED
    )
    spread = np.sqrt(relative * np.resize(profile, len(difference)))
    return (difference - difference[seen].mean()) / scale, spread, float(scale)


def waves(count: int, seasons: int) -> Floats:
    """A constant, and the cosine and sine of the time of year: (steps, 3)."""
    return wave_at((np.arange(count) + 0.5) / seasons) * [1, seasons > 2, seasons > 2]


def wave_at(phases: Floats) -> Floats:
    angles = 2 * np.pi * phases
    return np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])


def noise_table(count: int) -> Floats:
    """Every noise as ``kalman.smooth`` takes it, with first differences of variance 2.

    The lasting noise forgets in √count steps: midway, by ratio, between one step and the record.
    """
    brief, lasting = (each.ravel() for each in np.meshgrid(BRIEF, LASTING, indexing="ij"))
    fast, slow = _BRIEF_COEFFICIENT, math.exp(-1 / math.sqrt(count))
    white = 1 / (1 + brief * (1 - fast) + lasting * (1 - slow))
    coefficients = np.tile([fast, slow], (len(white), 1))
    return np.column_stack([white, white * brief, white * lasting, coefficients])


def variance_of_mean(noise: Floats, length: float) -> float:
    """The variance of the mean of so many steps of one noise, times their number."""
    variances, decay = noise[1:3], noise[3:]
    ends = 2 * decay * (1 - decay**length) / (length * (1 - decay) ** 2)
    return float(noise[0] + variances @ (variance_inflation(decay) - ends))
