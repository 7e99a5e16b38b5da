"""Each break's p-value, and the intervals for its date and size.

The statistic is the Bayes factor for the break, averaged over every date at which it could have
been found, with the noise integrated out. Its null law comes from draws of the station's noise,
which are scanned in the same way. A documented break is judged at its own date alone.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import gammainc, stdtrit

from curvebreak.arrays import Floats
from curvebreak.network.fit import NetworkFit, Runner
from curvebreak.network.kalman import JUMPS
from curvebreak.network.search import Search, log_sum
from curvebreak.network.series import Series, variance_of_mean

_DRAWS = 199
_FOUND = 3  # standard errors, at which a break begins to be found
_TAIL = 10  # draws; beyond so few, the tail is carried on by its bound


@dataclass(frozen=True, eq=False)
class Break:
    """
    Attributes:
        step: The first one after the break, with the first and last that it could be.
        jump: The level after less that before, and likewise the cosine and sine.
        margin: Half the width of the level's interval.
        rival: The only neighbour that was measured across the break, if it could be that one's.
    """

    step: int
    first: int
    last: int
    jump: Floats
    margin: float
    pvalue: float
    documented: bool
    seasonal: bool
    rival: int | None


def judge(fit: NetworkFit, alpha: float, seeds: list[int], run: Runner = map) -> list[list[Break]]:
    """The breaks of each station. ``seeds`` has one for each."""
    broken = [s for s, own in fit.searches.items() if own.breaks]
    tasks = ((fit.series[s], fit.searches[s], seeds[s]) for s in broken)
    breaks: list[list[Break]] = [[] for _ in seeds]
    for s, draws in zip(broken, run(_null_draws, tasks), strict=True):
        inflation = fit.sizes.inflation(fit.stations, s)
        breaks[s] = [_judged(fit, s, k, inflation[k], own, alpha) for k, own in enumerate(draws)]
    return breaks


def tail_probability(log_factor: float, draws: Floats) -> float:
    """Beyond the draws, the chance of a factor B is taken to fall as 1/B, like Markov's bound."""
    beyond = int(np.count_nonzero(draws >= log_factor))
    excess = max(0.0, log_factor - np.sort(draws)[-_TAIL])
    return (max(beyond, _TAIL) + 1) / (len(draws) + 1) * math.exp(-min(excess, 700))


def _judged(
    fit: NetworkFit, station: int, number: int, inflation: float, draws: Floats, alpha: float
) -> Break:
    series, search = fit.series[station], fit.searches[station]
    found, jump = search.breaks[number], fit.sizes.jumps[station][number]
    documented = found.step in series.documented
    log_factor = found.log_odds - series.log_odds[found.step]
    log_factor -= 0 if documented else math.log(len(series.values))
    # The search took the neighbours' sizes as known, though they were fitted beside this one.
    log_factor -= found.discount(inflation)

    start, _, end = [0, *search.steps, len(series.values)][number : number + 3]
    variance = _size_variance(series, search, start, found.step, end) * inflation
    margin = stdtrit(max(series.counts[-1] / 4, 3), 1 - alpha / 2) * math.sqrt(variance)
    dates = (found.step, found.step) if documented else found.interval(1 - alpha, inflation)
    pvalue, rival = tail_probability(log_factor, draws), fit.rival(station, number)
    return Break(found.step, *dates, jump, float(margin), pvalue, documented, found.seasonal, rival)


def _posterior(series: Series, likelihoods: Floats) -> Floats:
    terms = likelihoods + np.log(series.prior.noises.ravel())
    return np.asarray(np.exp(terms - log_sum(terms)))


def _size_variance(series: Series, search: Search, start: int, split: int, end: int) -> float:
    """Of the difference between the means of two segments."""
    weights, total = ~np.isnan(series.values) / series.spread**2, 0.0
    probabilities, level = _posterior(series, search.noises), series.prior.level
    for side in (weights[start:split], weights[split:end]):
        count = int(np.count_nonzero(side))
        variances = [variance_of_mean(noise, count) for noise in series.noises]
        noise = probabilities @ variances * series.scale**2 / side.sum()
        # The segment may hide a break too small to find. On average a third of its square then
        # separates the segment's mean from the level at its end.
        hidden = level**2 * gammainc(1.5, (_FOUND * 2) ** 2 * noise / (2 * level**2))
        total += noise + series.prior.rate * count * hidden / 3
    return float(total)


def _null_draws(task: tuple[Series, Search, int]) -> Floats:
    """For each break, its log Bayes factor in records of noise alone: (breaks, draws)."""
    series, search, seed = task
    generator, count = np.random.default_rng(seed), len(series.values)
    steps, draws = search.steps, np.empty((len(search.steps), _DRAWS))
    documented, free = np.isin(steps, series.documented), np.delete(np.arange(count), steps)
    spread = np.where(np.isnan(series.values), np.nan, series.spread)
    # If the weakest break is chance, it is part of the noise.
    weakest = min(search.breaks, key=lambda each: each.log_odds).step
    likelihoods = series.smooth([step for step in steps if step != weakest]).log_likelihood
    noises = generator.choice(len(series.noises), _DRAWS, p=_posterior(series, likelihoods))
    for draw, noise in enumerate(noises):
        values = spread * _noise(series.noises[noise], generator.standard_normal((3, count)))
        creep = generator.normal(0, math.sqrt(series.jumps[JUMPS]), (count, JUMPS)).cumsum(axis=0)
        values += np.einsum("tj,tj->t", creep, series.design[:, :JUMPS])
        factors = series.smooth(steps, noise, values).log_factors()[0]
        anywhere = log_sum(factors[free]) - math.log(count)
        draws[:, draw] = np.where(documented, -factors[steps], anywhere)
    return draws


def _noise(noise: Floats, shocks: Floats) -> Floats:
    total = math.sqrt(noise[0]) * shocks[0]
    for variance, decay, own in zip(noise[1:3], noise[3:], shocks[1:], strict=True):
        own[1:] *= math.sqrt(1 - decay**2)
        total += math.sqrt(variance) * lfilter([1.0], [1.0, -decay], own)
    return np.asarray(total)
