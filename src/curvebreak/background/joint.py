"""Fit all the kinds of background together with the changes, so that neither absorbs the other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.background.protocol import Component, Fit
from curvebreak.background.registry import KINDS
from curvebreak.calendars.terms import MONTH
from curvebreak.curves import Curves, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.noise.outliers import winsorized
from curvebreak.numerics.regressors import Regressors, regressors_of


@dataclass(frozen=True, eq=False)
class Fitted:
    """The values with the background taken out, and its parts."""

    rest: Floats
    parts: Mapping[str, Fit]


@dataclass(frozen=True, eq=False)
class Expected:
    """The backgrounds that were asked for, laid on the curves that they all cover.

    Attributes:
        learnt: The number of leading curves that they are fitted to.
        excess: What gross outliers add to the curves. It stays in them, but no fit sees it.
    """

    curves: Curves
    sources: Mapping[str, Component]
    learnt: int
    excess: Floats | float = 0.0

    @property
    def little_memory(self) -> bool:
        """From one day to the next, even neighbours leave much."""
        is_slow = (time_axis(self.curves).step_days or MONTH) >= MONTH
        return is_slow and any(source.little_memory for source in self.sources.values())

    @property
    def effects(self) -> list[str]:
        return [name for source in self.sources.values() for name in source.effects]

    @property
    def columns(self) -> Floats:
        """Those of every kind, side by side."""
        return np.hstack([self.curves.values[:, :0], *(s.columns for s in self.sources.values())])

    def terms(self) -> Regressors:
        return regressors_of(*(source.terms for source in self.sources.values()))

    def fit(self, changes: Sequence[int] = ()) -> tuple[Floats, dict[str, Fit]]:
        """The values with the background taken out, and its parts."""
        if not self.sources:
            return self.curves.values, {}
        values = self.curves.values - self.excess
        rest, fits = self._fit(values, changes)
        weather = next((name for name, source in self.sources.items() if source.weather), None)
        if weather and self.curves.has_holes:
            # A filled value lacks its day's weather, so taking that out would make it stray.
            mended = self._mended(rest)
            rest, fits = self._fit(values - rest + mended, changes)
            lacking = values - rest - sum(fit.values for fit in fits.values())
            fits[weather] = replace(fits[weather], values=fits[weather].values + lacking)
        if np.ptp(rest, axis=0).max() <= 1e-11 * np.abs(values).max():
            rest = np.tile(rest.mean(axis=0), (len(rest), 1))  # only rounding is left
        return rest + self.excess, fits

    def beside(
        self, fitted: Fitted, steps: Sequence[int], drift: Regressors, outliers: Sequence[int]
    ) -> Fitted:
        """The same fit, less what its terms took of this path. The test does just that."""
        blocks = {name: s.terms - s.terms.mean(axis=0) for name, s in self.sources.items()}
        if not blocks or not (columns := np.hstack(list(blocks.values()))).size:
            return fitted
        lengths = np.linalg.norm(columns, axis=0) + 1e-300
        free = drift.residuals(columns / lengths, steps)
        solver = np.linalg.pinv(free, 1e-6 / (np.linalg.norm(free, 2) + 1e-300))
        rest = winsorized(fitted.rest, outliers)
        sizes = solver @ (rest - rest.mean(axis=0)) / lengths[:, None]
        edges = np.cumsum([block.shape[1] for block in blocks.values()])[:-1]
        parts = {
            name: replace(fitted.parts[name], values=fitted.parts[name].values + block @ own)
            for (name, block), own in zip(blocks.items(), np.split(sizes, edges), strict=True)
        }
        return Fitted(fitted.rest - columns @ sizes, parts)

    def _mended(self, rest: Floats) -> Floats:
        """In each hole its point's mean, moved as far as the measured part of its curve is."""
        seen = self.curves.observed
        known = seen[: self.learnt] | ~seen[: self.learnt].any(axis=0)
        means = np.mean(rest[: self.learnt], axis=0, where=known)
        levels = np.mean(rest - means, axis=1, where=seen | ~seen.any(axis=1, keepdims=True))
        return np.where(seen, rest, means + levels[:, None])

    def _fit(self, rest: Floats, changes: Sequence[int]) -> tuple[Floats, dict[str, Fit]]:
        fits = {}
        steps = np.arange(self.learnt)[:, None] >= np.array([0, *changes])
        waiting = [source.columns[: self.learnt] for source in self.sources.values()]
        for number, (name, source) in enumerate(self.sources.items()):
            beside = np.hstack([steps, *waiting[number + 1 :]], dtype=np.float64)
            fits[name] = source.fit(np.asarray(rest[: self.learnt], np.float64), beside)
            rest = rest - fits[name].values
        return np.asarray(rest), fits

    def warnings(self, changes: Sequence[int]) -> Iterator[str]:
        for source in self.sources.values():
            yield from source.warnings(changes)


def align(curves: Curves, options: Mapping[str, Any]) -> tuple[Curves, dict[str, Any]]:
    """The curves that every background in these options covers, and the options to lay on them."""
    # Rows with no labels are matched in order, so label them all before any curve is left out.
    labelled = {
        name: KINDS[name].align(curves, given)[1] for name, given in _chosen(options).items()
    }
    for name, given in labelled.items():
        curves = KINDS[name].align(curves, given)[0]
    return curves, {**options, **labelled}


def expect(curves: Curves, options: Mapping[str, Any], learnt: int | None = None) -> Expected:
    """Lay the backgrounds on curves that are already aligned."""
    learnt = learnt or len(curves)
    sources: dict[str, Component] = {}
    beside = np.empty((len(curves), 0))
    for name, given in reversed(_chosen(options).items()):
        if source := KINDS[name].design_matrix(curves, given, learnt, beside):
            sources, beside = {name: source, **sources}, np.hstack([source.columns, beside])
    asked = (source for source in sources.values() if curves.adjusted or not source.effects)
    if (count := sum(source.terms.shape[1] for source in asked)) > learnt / 3:
        raise CurvebreakError(
            f"The background has {count} terms, too many for {learnt} curves. Allow for less, or "
            "use a longer record."
        )
    return Expected(curves, sources, learnt)


def _chosen(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in KINDS if options.get(name) is not None}
