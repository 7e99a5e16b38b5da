"""The one fit that the test, the dates and the verdict all read."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.blocks import block_size
from curvebreak.model.known import Known
from curvebreak.model.nearby import around, jump_posterior
from curvebreak.model.paths import SHORTEST, Family, Path
from curvebreak.model.posterior import DRIFTS, JUMPS, Posterior, posterior_of
from curvebreak.model.search import MOST_DATES
from curvebreak.model.steps import plain_steps
from curvebreak.noise.model import NoiseFit, Source
from curvebreak.noise.outliers import wild_rows, without
from curvebreak.noise.spectra import Memory
from curvebreak.numerics import cusum
from curvebreak.numerics.components import fewest_coordinates
from curvebreak.numerics.terms import Terms, terms_of

_PLAIN = math.log(100)  # the Bayes factor from which the path is no part of the noise


@dataclass(frozen=True, eq=False)
class Model:
    """A record as background, path, outliers and noise.

    Attributes:
        source: The scores with the outliers winsorized, and the background.
        posterior: Over the paths, apart from the ``fine`` steps.
        fine: Steps that are too many, too brief or too alike to stand out of the whole record,
            each with the posterior of the rows around it.
        has_steps: Whether ``plain_steps`` saw any, with this memory. The posterior then needs only
            to agree.
    """

    source: Source
    known: Known
    outliers: tuple[int, ...]
    posterior: Posterior
    fine: Mapping[int, Posterior]
    has_steps: bool = False

    @property
    def count(self) -> int:
        return len(self.source.scores)

    @cached_property
    def log_factor(self) -> float:
        """Of the Bayes factor for any change or, if a date is known, for a change there."""
        windows = [] if self.known.at else [self._window_factor(step) for step in self.fine]
        return max([float(self.posterior.log_factors()[self._long]), *windows])

    @cached_property
    def is_plain(self) -> bool:
        """Whether the path is beyond doubt, so that the noise is what it leaves."""
        whole, *windows = (
            float(each.liberal_log_factors()[self._long])
            for each in (self.posterior, *self.fine.values())
        )
        factor = max(whole, sum(window for window in windows if window > 0))
        return factor > (0 if self.has_steps else _PLAIN)

    @cached_property
    def drifts(self) -> bool:
        return self.posterior.log_odds(lambda path: path.drifts(self.count)) > DRIFTS

    @cached_property
    def path(self) -> Path:
        """The likeliest one, if anything changed. It has a drift only if that is sure."""
        is_bent = self.posterior.family.bends
        path = self.posterior.best(lambda path: is_bent or self.drifts == path.drifts(self.count))
        return replace(path, steps=tuple(sorted({*path.steps, *self.fine})))

    @property
    def gradual(self) -> Path:
        """The likeliest path that has a drift."""
        return self.posterior.best(lambda path: path.drifts(self.count)) or Path(degree=1)

    @property
    def dates(self) -> list[int]:
        return self.posterior.family.dates(self.path)

    @property
    def sure_dates(self) -> list[int]:
        dates = self.dates if self.is_plain else []
        return [d for d in dates if d in self.fine or self.log_odds_of(d, dates) > JUMPS]

    @cached_property
    def sharp_dates(self) -> frozenset[int]:
        """Those that are sure to the row, or tied to a ramp. Segment means could only blur them."""
        sharp = self.posterior.sharp_dates(self.path.without(*self.fine))
        return sharp | {*self.dates} - {*self.path.steps}

    @cached_property
    def terms(self) -> Terms:
        """The background, and all of the path but its steps. A sudden ramp is a step and a rest."""
        if (path := self.path).is_stepped and not path.straddling:
            return self.known.terms
        rows = np.arange(self.count)[:, None] == path.straddling
        columns = np.hstack([path.columns(self.known.times_of(self.count)), rows])
        for ramp in path.sudden_ramps(self.count):
            columns[sum(ramp) // 2 :, path.ramps.index(ramp)] -= 1
        return self.known.terms + terms_of(columns)

    @cached_property
    def noise(self) -> NoiseFit:
        """What chance can do. A path that is in any doubt stays in it, which is cautious."""
        if self.known.at:  # Other changes stay too, or else they would make any date stand out.
            return self.source.noise([self.known.at])
        return self.source.noise(self.dates, self.terms) if self.is_plain else self.source.noise([])

    def with_long_memory(self) -> "Model":
        return replace(self, source=self.source.assuming("long"), has_steps=False)

    def log_odds_of(self, date: int, changes: Sequence[int]) -> float:
        """That the path has a date at or near this one, which is among these changes."""
        if date in self.fine:
            return self._window_factor(date)
        return self.posterior.log_odds_of_date(around(date, changes, self.count))

    def abruptness(self, changes: Sequence[int]) -> dict[int, bool | None]:
        """True for a jump, False for part of a drift, and None if the record cannot tell."""
        kinds: dict[int, bool | None] = {}
        scores = self.known.terms.removed(self.source.scores, changes)
        for date in changes:
            odds, rows = self.log_odds_of(date, changes), around(date, changes, self.count)
            if date in self.fine:
                kinds[date] = True
            elif odds > JUMPS:
                kinds[date] = self.posterior.may_jump(rows) or None
            elif len(changes) > 1 and jump_posterior(scores, self.source, self.known, rows):
                kinds[date] = True  # in a direction, or at a scale, that the posterior lacks
            else:
                kinds[date] = False if self.drifts and odds < -JUMPS else None
        return kinds

    @property
    def _long(self) -> int:
        return int(self.source.memory == "long")

    def _window_factor(self, step: int) -> float:
        """It is one of as many windows as there are rows."""
        return float(self.fine[step].log_factors()[self._long]) - math.log(self.count)


def fit_model(
    scores: Floats, known: Known, memory: Memory = "short", run: int = 5, bends: bool = False
) -> Model:
    """Fewer than ``run`` stray rows together are outliers, and no segment.

    With ``bends`` the paths are broken lines, and ``known`` must hold the unbroken one.
    """
    if known.level is None:
        scores = fewest_coordinates(scores)
    elif scores.shape[1] > len(scores):
        both = fewest_coordinates(np.vstack([scores, known.level]))
        scores, known = both[:-1], replace(known, level=both[-1])
    memory = "little" if known.little_memory and memory == "short" else memory
    run = min(run, len(scores) // 4)

    def fit(outliers: Sequence[int]) -> Model:
        return _fit(scores, tuple(outliers), known, memory, bends)

    # Outliers and path are fitted together: an edge or a steep stretch makes good curves stray.
    model = trial = fit(wild_rows(scores, run) if scores.any() else ())
    dates = model.posterior.family.dates(model.posterior.best())
    apart = [row for row in model.outliers if all(abs(row - date) > run for date in dates)]
    if len(apart) < len(model.outliers):
        trial = fit(apart)
    if not model.outliers or not trial.is_plain:
        return model
    outliers = _still_astray(scores, model.outliers, trial, run)
    fitted = {each.outliers: each for each in (model, trial)}
    return fitted.get(outliers) or fit(outliers)


def _still_astray(scores: Floats, rows: Sequence[int], model: Model, run: int) -> tuple[int, ...]:
    winsorized, lengths = model.source.scores, np.diff([0, *model.dates, model.count])
    strays = scores - winsorized + model.terms.residuals(winsorized, model.dates)
    astray, is_brief = (
        wild_rows(strays, run) if strays.any() else (),
        np.repeat(lengths < run, lengths),
    )
    return tuple(row for row in rows if row in astray or is_brief[row])


def _fit(
    scores: Floats, outliers: tuple[int, ...], known: Known, memory: Memory, bends: bool
) -> Model:
    count, source = len(scores), Source(without(scores, outliers), known.terms, memory)
    shortest = min(max(known.shortest, SHORTEST * block_size(count)), count // 4)
    family = Family(count, shortest, known.at, bends)

    def posterior(series: Floats, steps: Sequence[int]) -> Posterior:
        start = reduce(family.with_date, steps, Path())
        return posterior_of(series, known, family, memory, source.loudness, start)

    model = Model(source, known, outliers, Posterior(family, ()), {})
    if not source.scores.any():
        return model
    steps = [] if bends else plain_steps(source, max(known.shortest, 5))
    if len(steps) <= MOST_DATES:
        model = replace(model, posterior=posterior(source.scores, steps), has_steps=bool(steps))
    held = model.dates if model.is_plain else []
    if fine := _fine_steps(model, steps, held):
        rest = sorted({*held, *(step for step in steps if step not in fine and not held)})
        series = _levelled(source.scores, model.terms if held else known.terms, fine, rest)
        further = posterior(series, rest[:MOST_DATES]).or_constant()
        return replace(model, posterior=further, fine=fine, has_steps=True)
    if not model.posterior.terms:
        return replace(model, posterior=posterior(source.scores, []))
    return model


def _fine_steps(model: Model, steps: list[int], held: list[int]) -> dict[int, Posterior]:
    """The plain steps that the path lacks, if the rows around them bear them out."""
    reach = model.posterior.family.shortest
    lacking = [step for step in steps if all(abs(step - date) > reach for date in held)]
    if not lacking:
        return {}
    dates = sorted({*held, *lacking})
    scores = model.known.terms.removed(model.source.scores, dates)
    rows = {step: around(step, dates, model.count) for step in lacking}
    jumps = {
        step: jump_posterior(scores, model.source, model.known, rows[step]) for step in lacking
    }
    found = {step: posterior for step, posterior in jumps.items() if posterior}
    return found if any(each.liberal_log_factors()[0] > 0 for each in found.values()) else {}


def _levelled(scores: Floats, terms: Terms, unwanted: Iterable[int], others: list[int]) -> Floats:
    """The scores without these steps, as they are beside the terms and the other steps."""
    unwanted = list(unwanted)
    steps = sorted({*unwanted, *others})
    stepped, jumps = terms.removed(scores, steps), np.zeros_like(scores)
    jumps[unwanted] = np.diff(stepped - cusum.residuals(stepped, steps), axis=0, prepend=0)[
        unwanted
    ]
    return np.asarray(scores - np.cumsum(jumps, axis=0))
