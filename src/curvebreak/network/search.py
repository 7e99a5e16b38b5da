"""The breaks of one station, given its neighbours.

Breaks are proposed under a hopeful noise, and then must hold with the noise integrated out, so
that persistence does not pass for breaks nor breaks for persistence. A break stays if it is more
likely than not.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.network.kalman import JUMPS, Smoothed
from curvebreak.network.series import LASTING, Series, variance_of_mean
from curvebreak.numerics.cusum import partial_sums, residuals

SHORTEST = 3  # values in a segment
_MOST_ADDED = 12  # in one round
_SEASONAL = 9.21  # the 1% point of chi-square with two degrees of freedom
_PLAIN = 12.0  # log odds, past which a break is not tried again together with the next


@dataclass(frozen=True, eq=False)
class Candidate:
    """
    Attributes:
        step: The first one after the break.
        log_odds: That there is a break between the two beside it, with the noise integrated out.
        dates: The probability that it is at each step.
        jump, variance: The posterior of its level, cosine and sine, in the data's unit.
        seasonal: Whether the wave is beyond chance.
        square: The chi-square that its level is worth, with the noise integrated out.
    """

    step: int
    log_odds: float
    dates: Floats
    jump: Floats
    variance: Floats
    seasonal: bool
    square: float

    @property
    def strength(self) -> float:
        return float(np.sum(self.jump**2 / self.variance))

    def discount(self, inflation: float) -> float:
        """How much lower its log odds would be if its level had so many times the variance."""
        return float(max(0, self.square * (1 - 1 / inflation) - np.log(inflation)) / 2)

    def interval(self, level: float, inflation: float = 1.0) -> tuple[int, int]:
        """For the date, if the noise's variance were so many times larger."""
        probabilities = np.cumsum(self.dates ** (1 / inflation))
        low, high = np.searchsorted(
            probabilities / probabilities[-1], [(1 - level) / 2, (1 + level) / 2]
        )
        return min(int(low), self.step), max(int(high), self.step)


@dataclass(frozen=True, eq=False)
class Search:
    """
    Attributes:
        noises: The log likelihood of each noise, given these breaks.
        noise: The most probable one.
    """

    breaks: list[Candidate]
    noises: Floats
    noise: int

    @property
    def steps(self) -> list[int]:
        return [each.step for each in self.breaks]


def search(series: Series, steps: list[int], noise: int, adding: bool) -> Search:
    """Revise the breaks of the last round, when ``noise`` was the most probable."""
    if adding:
        steps = _proposed(series, steps, noise)
    while True:
        found = _assessed(series, steps)
        if not (weak := _weakest(series, found)):
            return found
        steps = _moved(series, [step for step in steps if step not in weak], found.noise, weak)


def _proposed(series: Series, steps: list[int], noise: int) -> list[int]:
    # Breaks that are not yet found look like lasting noise, so allow no more of it than is usual.
    brief, lasting = divmod(noise, len(LASTING))
    usual = int(np.searchsorted(np.cumsum(series.prior.noises.sum(axis=0)), 0.5))
    hopeful = brief * len(LASTING) + min(lasting, usual)
    steps = _moved(series, steps, hopeful)
    for _ in range(_MOST_ADDED):
        added = _one_more(series, steps, hopeful) or _two_more(series, steps, hopeful)
        if not added:
            break
        steps = _moved(series, sorted(steps + added), hopeful, near=added)
    return steps


def _assessed(series: Series, steps: list[int]) -> Search:
    """The evidence for each of these breaks, given the others."""
    smoothed = series.smooth(steps)
    posterior = smoothed.log_likelihood + np.log(series.prior.noises.ravel())
    noise = int(posterior.argmax())
    factors = log_sum(posterior) - log_sum(posterior[:, None] + smoothed.log_factors(steps))
    breaks = []
    for number, step in enumerate(steps):
        without, odds = _dating(series, steps, number, noise)
        total = log_sum(odds)
        # The factor is for this date, and the break may be at any other near it.
        elsewhere = 0 if step in series.documented else total - odds[step]
        log_odds = factors[number] + series.log_odds[step] + elsewhere
        breaks.append(
            _sized(series, without, step, factors[number], log_odds, np.exp(odds - total))
        )
    return Search(breaks, smoothed.log_likelihood, noise)


def log_sum(terms: Floats) -> Floats:
    """Of the exponentials, down the first axis. SciPy's takes ten times as long on so few."""
    top = terms.max(axis=0)
    return np.asarray(top + np.log(np.exp(terms - top).sum(axis=0)))


def room(series: Series, start: int, end: int) -> slice:
    """The steps at which a break would leave enough values on both sides."""
    first = np.searchsorted(series.counts, series.counts[start] + SHORTEST)
    return slice(int(first), int(np.searchsorted(series.counts, series.counts[end] - SHORTEST + 1)))


def _dating(series: Series, steps: list[int], number: int, noise: int) -> tuple[Smoothed, Floats]:
    """The fit without this break, and its log odds at each step between those beside it."""
    edges = [0, *steps, len(series.values)]
    without = series.smooth(steps[:number] + steps[number + 1 :], noise)
    odds, own = np.full(edges[-1], -np.inf), slice(steps[number], steps[number] + 1)
    for among in (room(series, edges[number], edges[number + 2]), own):
        odds[among] = without.log_factors(among)[0] + series.log_odds[among]
    return without, odds


def _date(odds: Floats) -> int:
    """The posterior median, which is nearer the truth than the mode on average."""
    probabilities = np.cumsum(np.exp(odds - odds.max()))
    return int(np.searchsorted(probabilities, probabilities[-1] / 2))


def _moved(
    series: Series, steps: list[int], noise: int, near: list[int] | None = None
) -> list[int]:
    """Each break dated afresh; or only those beside the steps ``near``."""
    steps = list(steps)
    places = np.searchsorted(steps, near or [])
    for number in range(len(steps)):
        if near is None or np.abs(places - number).min() <= 1:
            steps[number] = _date(_dating(series, steps, number, noise)[1])
    return steps


def _one_more(series: Series, steps: list[int], noise: int) -> list[int]:
    odds = series.smooth(steps, noise).log_factors()[0] + series.log_odds
    edges = [0, *steps, len(odds)]
    rooms = [room(series, *ends) for ends in pairwise(edges)]
    totals = [float(log_sum(odds[each])) if each.start < each.stop else -np.inf for each in rooms]
    best = rooms[int(np.argmax(totals))]
    return [best.start + int(odds[best].argmax())] if max(totals) > 0 else []


def _two_more(series: Series, steps: list[int], noise: int) -> list[int]:
    """A short stretch that is out of line, of which neither end shows alone."""
    seen = np.flatnonzero(~np.isnan(series.values))
    splits = sorted({int(series.counts[step]) for step in steps} - {0, len(seen)})
    sums = partial_sums(residuals(series.values[seen, None], splits) / series.spread[seen, None])
    edges, best, pair = np.array([0, *splits, len(seen)]), 0.0, []
    for length in np.unique(np.geomspace(SHORTEST, max(SHORTEST, len(seen) / 10), 10).astype(int)):
        starts = np.arange(SHORTEST, len(seen) - length - SHORTEST + 1)
        clear = (
            edges[np.searchsorted(edges, starts - SHORTEST, "right")] >= starts + length + SHORTEST
        )
        if (starts := starts[clear]).size:
            heights = (sums[starts + length, 0] - sums[starts, 0]) ** 2
            heights /= length * variance_of_mean(series.noises[noise], length)
            if heights.max() > best:
                best, start = heights.max(), starts[heights.argmax()]
                pair = [int(seen[start]), int(seen[start + length])]
    if not pair:
        return []
    before, after = (series.smooth(each, noise) for each in (steps, sorted(steps + pair)))
    gain = after.log_likelihood[0] - before.log_likelihood[0] + series.log_odds[pair].sum()
    return pair if gain > -2 else []


def _weakest(series: Series, found: Search) -> list[int]:
    """A break that is less likely than not; or else two that only hold each other up."""
    if not found.breaks:
        return []
    if (weakest := min(found.breaks, key=lambda each: each.log_odds)).log_odds < 0:
        return [weakest.step]
    steps, prior = found.steps, np.log(series.prior.noises.ravel())
    for one, other in pairwise(found.breaks):
        if one.jump[0] * other.jump[0] < 0 and min(one.log_odds, other.log_odds) < _PLAIN:
            pair = [one.step, other.step]
            without = series.smooth([step for step in steps if step not in pair])
            factor = log_sum(found.noises + prior) - log_sum(without.log_likelihood + prior)
            elsewhere = -np.log(one.dates[one.step] * other.dates[other.step] + 1e-300)
            if factor + series.log_odds[pair].sum() + elsewhere < 0:
                return pair
    return []


def _sized(
    series: Series, without: Smoothed, step: int, factor: float, odds: float, dates: Floats
) -> Candidate:
    score, information = without.scores[step], without.information[step]
    covariance = np.linalg.inv(information + np.diag(1 / series.jumps[:JUMPS]))
    jump = covariance @ score
    scale = max(without.squares[0] - without.gains[0, step], 1e-12) / without.degrees_of_freedom
    # The wave is tested without its prior, which is slight where most breaks have none.
    free = np.linalg.solve(information + 1e-9 * np.eye(len(score)), score) @ score
    seasonal = (free - score[0] ** 2 / (information[0, 0] + 1e-9)) / scale > _SEASONAL
    variance = np.diag(covariance) * scale * series.scale**2
    # Twice the log Bayes factor is a chi-square, less the penalty for the jump's parameters.
    square = 2 * factor + np.log(without.determinants[0, step])
    square = float(min(square, jump[0] ** 2 / (covariance[0, 0] * scale)))
    return Candidate(
        step, float(odds), dates, jump * series.scale, variance, bool(seasonal), square
    )
