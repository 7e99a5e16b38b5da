"""The posterior over paths, and the Bayes factors that it gives."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.blocks import Blocks
from curvebreak.model.known import Known
from curvebreak.model.likelihood import Likelihood
from curvebreak.model.paths import Family, Path
from curvebreak.model.search import Search, Term
from curvebreak.model.summaries import summarise
from curvebreak.model.tails import Tails
from curvebreak.noise.spectra import Memory

# A change is called abrupt, or gradual, at a Bayes factor of 9. The prior has 3 to 1 on a drift.
JUMPS, DRIFTS = math.log(9 / 3), math.log(9 * 3)
_ALIKE = math.log(3)  # more for a drift, against each step of a staircase after its first
_PROPORTIONAL = math.log(0.1)  # the prior of paths that grow with the noise, beside the others
Rows: TypeAlias = tuple[int, int, int]  # a date between its two neighbours


@dataclass(frozen=True, eq=False)
class Posterior:
    """Its Bayes factors are pairs, whose second is for noise that may have long memory.

    Attributes:
        terms: One for each path that was reached, the likeliest first.
        selection: The log of the factor that the chosen directions gain by chance.
        proportional: The log factors of paths that grow with the noise, times their prior.
    """

    family: Family
    terms: tuple[Term, ...]
    selection: float = 0.0
    proportional: tuple[Floats, ...] = ()

    def best(self, among: Callable[[Path], object] = lambda path: True) -> Path:
        return next((term.path for term in self.terms if among(term.path)), Path())

    def or_constant(self) -> "Posterior":
        """For what is left of a record that has changed anyway."""
        never, weight = np.full(2, -np.inf), self.family.log_prior(Path())
        terms = *self.terms, Term(Path(), never, never, weight, frozenset())
        return replace(self, terms=tuple(sorted(terms, key=lambda term: -term.weight)))

    def sharp_dates(self, path: Path) -> frozenset[int]:
        return next((term.sharp for term in self.terms if term.path == path), frozenset())

    def log_odds(self, holds: Callable[[Path], object]) -> float:
        """That the path is such, given that something changed."""
        sides = [-np.inf, -np.inf]
        for term in self.terms:
            side = bool(holds(term.path))
            sides[side] = np.logaddexp(sides[side], term.weight)
        return float(sides[True] - sides[False]) if self.terms else 0.0

    def log_odds_between(self, path: Path, rival: Path) -> float:
        """Infinite, if the search found the rival not worth keeping."""
        weights = {term.path: term.weight for term in self.terms}
        return weights.get(path, 0.0) - weights.get(rival, -math.inf)

    def drifts(self) -> bool:
        """Whether the path surely has a gradual part."""
        count, stairs = self.family.count, self.best(lambda path: path.is_stepped)
        gradual = self.best(lambda path: path.drifts(count))
        # The prior pays for each step's size afresh, though a staircase's are often alike. A line
        # or a curve mimics just those, so it must win by more. A ramp has paid for two dates.
        further = max(len(stairs) - 1 - len(gradual.steps) - len(gradual.ramps), 0)
        return self.log_odds(lambda path: path.drifts(count)) > DRIFTS + _ALIKE * further

    def log_odds_of_date(self, rows: Rows) -> float:
        return self.log_odds(lambda path: _any_near(self.family.dates(path), rows))

    def jumps(self, rows: Rows) -> bool:
        """Whether the path surely has a date there, and no sudden ramp rules out a step."""
        is_dated = self.log_odds_of_date(rows) > JUMPS
        return is_dated and self.log_odds(lambda path: _any_near(path.steps, rows)) > -DRIFTS

    def log_factors(self) -> Floats:
        """For any change against none; or for one at the known date, whatever else there is."""
        family, logs = self.family, {term.path: term.watched for term in self.terms}
        if not family.known:
            return _log_sums([*logs.values(), *self.proportional])
        logs[Path()] = np.full(2, family.log_prior(Path()))
        there = _log_sums(log for path, log in logs.items() if family.has_known(path))
        return there - _log_sums(log for path, log in logs.items() if not family.has_known(path))

    def liberal_log_factors(self) -> Floats:
        """With steps in the chosen directions too, since a choice does little to sharpen an edge.

        These give no bound on a p-value. They only tell what is no part of the noise.
        """
        steps = _log_sums(term.joint for term in self.terms if term.path.is_stepped)
        return np.maximum(self.log_factors(), steps - self.selection / 2)


def posterior_of(
    scores: Floats,
    known: Known,
    family: Family,
    memory: Memory,
    profile: Floats,
    start: Path,
    thorough: bool = True,
) -> Posterior:
    """``profile`` is each row's noise variance over the record's, and ``start`` a likely path."""
    left = known.terms.removed(scores - scores.mean(axis=0), start.steps)
    if np.abs(left).max() <= 1e-10 * np.abs(scores).max():
        return Posterior(family, ())
    summaries = summarise(scores, left, start.steps, known.level, profile)

    def search(proportional: bool) -> Search:
        times = known.times_of(len(scores))
        blocks = Blocks(summaries.series, times, known.terms, profile, proportional)
        likelihood = Likelihood(blocks, memory)
        return Search(blocks, likelihood, Tails(blocks, likelihood, profile), summaries, family)

    terms = search(False).run(start) if thorough else search(False).near(start)
    if not thorough or family.bends or family.known or np.count_nonzero(np.diff(profile)) < 2:
        return Posterior(family, terms, summaries.selection)
    # Prices or flows that surge get louder as they go, and so make a mere step in deviations.
    factors = tuple(term.watched + _PROPORTIONAL for term in search(True).near(Path()))
    return Posterior(family, terms, summaries.selection, factors)


def _any_near(dates: Iterable[int], rows: Rows) -> bool:
    start, date, end = rows
    return any((start + 2 * date) / 3 - 1 <= other <= (2 * date + end) / 3 + 1 for other in dates)


def _log_sums(logs: Iterable[Floats]) -> Floats:
    return np.asarray(np.logaddexp.reduce([np.full(2, -np.inf), *logs]))
