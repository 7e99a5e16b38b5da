"""The one fit that the test, the dates and the verdict all read."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.known import Known
from curvebreak.model.nearby import Witness, around, witness_nearby
from curvebreak.model.paths import Path
from curvebreak.model.posterior import DRIFTS, JUMPS, Posterior, Rows
from curvebreak.model.steps import far_from, plain_steps
from curvebreak.noise.model import NoiseFit, NoiseSource
from curvebreak.numerics.regressors import Regressors, regressors_of, spline_columns

_PLAIN = math.log(100)  # the Bayes factor from which the path is no part of the noise


@dataclass(frozen=True, eq=False)
class Model:
    """A record as background, path, outliers and noise.

    Attributes:
        source: The scores with the outliers winsorized, and the background.
        posterior: Over the paths, apart from the ``fine`` steps.
        fine: Steps that are too many, too brief or too alike to stand out of the whole record.
        glimpsed: The steps that ``plain_steps`` saw, with this memory. The posterior then needs
            only to agree that something changed.
    """

    source: NoiseSource
    known: Known
    outliers: tuple[int, ...]
    posterior: Posterior
    fine: Mapping[int, Witness]
    glimpsed: Sequence[int] = ()

    @property
    def count(self) -> int:
        return len(self.source.scores)

    @cached_property
    def log_factor(self) -> float:
        """Of the Bayes factor for any change or, if a date is known, for a change there."""
        witnesses = () if self.known.at else self.fine.values()
        factors = [self.posterior.log_factors(), *(witness.factors for witness in witnesses)]
        return float(max(pair[self._long] for pair in factors))

    @cached_property
    def is_plain(self) -> bool:
        """Whether the path is beyond doubt, so that the noise is what it leaves."""
        if self.drifts and not self.glimpsed:  # a direction chosen for its slowness proves nothing
            return self._is_proven
        factor = max(self.posterior.liberal_log_factors()[self._long], self._nearby_log_factor)
        return bool(factor > (0 if self.glimpsed else _PLAIN))

    @property
    def stands_alone(self) -> bool:
        """Whether steps may be sought beside the drift, which then needs no CUSUM to show it."""
        return self.is_plain and (not self.drifts or self._is_proven)

    @cached_property
    def drifts(self) -> bool:
        return self.posterior.drifts()

    @cached_property
    def path(self) -> Path:
        """The likeliest one, if anything changed. It has a drift only if that is sure."""
        is_bent = self.posterior.family.bends
        path = self.posterior.best(lambda path: is_bent or self.drifts == path.drifts(self.count))
        # Where ramps make the drift sure, a curve beside them must still earn its place.
        plainer = replace(path, degree=0)
        if plainer.drifts(self.count) and self.posterior.log_odds_between(path, plainer) < DRIFTS:
            path = plainer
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

    @property
    def lacking(self) -> list[int]:
        """The glimpsed steps that a plain path has neither a date nor a drift for."""
        steps = self.glimpsed if self.is_plain and not self.drifts else ()
        return far_from(steps, self.dates, 2 * self.posterior.family.shortest)

    @cached_property
    def slow_drift(self) -> Regressors:
        """A cubic in time. The path's own curve could be supple enough to make the seasons."""
        return regressors_of(spline_columns(self.known.times_of(self.count), 3))

    @cached_property
    def steps_on_drift(self) -> list[int]:
        """The plain steps that this drift leaves."""
        source = replace(self.source, terms=self.known.terms + self.slow_drift)
        return plain_steps(source, max(self.known.shortest, 5))

    @cached_property
    def foreground(self) -> Floats:
        """The scores less the background, as it is beside that drift and those steps.

        Beside steps alone, the seasons would take a sawtooth, and turn a line into a jump a year.
        """
        scores, terms = self.source.scores, self.known.terms
        if not terms:
            return scores
        free = self.slow_drift.yielding_to(terms).residuals(terms.columns, self.steps_on_drift)
        return np.asarray(scores - terms.columns @ np.linalg.lstsq(free, scores, 1e-6)[0])

    @cached_property
    def sharp_dates(self) -> frozenset[int]:
        """Those that are sure to the row, or tied to a ramp. Segment means could only blur them."""
        sharp = self.posterior.sharp_dates(self.path.without(*self.fine))
        tied = {*self.dates} - {*self.path.steps}
        return sharp | tied | (frozenset(self.fine) if self.drifts else frozenset())

    @cached_property
    def terms(self) -> Regressors:
        """The background, and all of the path but its steps. A sudden ramp is a step and a rest."""
        if (path := self.path).is_stepped and not path.straddling:
            return self.known.terms
        rows = np.arange(self.count)[:, None] == path.straddling
        columns = np.hstack([path.columns(self.known.times_of(self.count)), rows])
        for ramp in path.sudden_ramps(self.count):
            columns[sum(ramp) // 2 :, path.ramps.index(ramp)] -= 1
        return self.known.terms + regressors_of(columns)

    @cached_property
    def noise(self) -> NoiseFit:
        """What chance can do. A path that is in any doubt stays in it, which is cautious."""
        if self.known.at:  # Other changes stay too, or else they would make any date stand out.
            return self.source.noise([self.known.at])
        if not self.is_plain:
            return self.source.noise([])
        # A glimpsed step that the path lacks would otherwise hide itself from the CUSUM too.
        return self.source.noise(sorted(self.dates + self.lacking), self.terms)

    def with_long_memory(self) -> "Model":
        return replace(self, source=self.source.assuming("long"), glimpsed=())

    def log_odds_of(self, date: int, changes: Sequence[int]) -> float:
        """That the path has a date at or near this one, which is among these changes."""
        if witness := self._witness(date):
            return float(witness.factors[self._long])
        return self.posterior.log_odds_of_date(around(date, changes, self.count))

    def witness_at(self, rows: Rows) -> Witness | None:
        return witness_nearby(self.foreground, self.source, self.known, rows)

    def abruptness(self, changes: Sequence[int], beside: Container[int]) -> dict[int, bool | None]:
        """True for a jump, False for part of a drift, and None if the record cannot tell.

        The changes ``beside`` were found beside the drift, and so are no part of it.
        """

        def kind(date: int) -> bool | None:
            rows = around(date, changes, self.count)
            if witness := self._witness(date):
                return witness.is_jump or None
            if (odds := self.posterior.log_odds_of_date(rows)) > JUMPS:
                return self.posterior.jumps(rows) or None
            # It may lie in a direction, or at a scale, that the posterior lacks.
            if len(changes) > 1 and (nearby := self.witness_at(rows)) and nearby.is_jump:
                return True
            return False if self.drifts and odds < -JUMPS and date not in beside else None

        return {date: kind(date) for date in changes}

    @property
    def _is_proven(self) -> bool:
        return bool(max(self.log_factor, self._nearby_log_factor) > _PLAIN)

    @property
    def _nearby_log_factor(self) -> float:
        return float(sum(max(0, witness.liberal[self._long]) for witness in self.fine.values()))

    @property
    def _long(self) -> int:
        return int(self.source.memory == "long")

    def _witness(self, date: int) -> Witness | None:
        """That of a fine step, which may since have been dated a little better."""
        nearby = (self.fine.get(date + rows) for rows in (0, -1, 1, -2, 2))
        return next(filter(None, nearby), None)
