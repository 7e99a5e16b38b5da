"""What each other date would do for a path, by generalised least squares under one noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.model.blocks import Blocks, Table, column_of, recovery_in
from curvebreak.model.likelihood import inverse
from curvebreak.model.paths import SHORTEST, Family, Path, Ramp, Recovery

_KNOTS = 24  # a new ramp starts on so coarse a grid, and its ends then move freely
_PLAINLY = 2.0  # in log likelihood
_TIE = 0.05  # in log likelihood: a date does not move for less


@dataclass(frozen=True)
class Settled:
    """
    Attributes:
        path: With each date moved to its best place, given the others.
        spread: The log of how many combinations of dates are as good. It turns the likelihood at
            the best dates into the sum over all.
        sharp: The steps that no other row, or block, could replace.
    """

    path: Path
    spread: float
    sharp: frozenset[int]


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Columns set beside a fit. Arrays have the series first, and these columns last.

    Attributes:
        crosses, loadings: Their products with the path's columns, and coefficients on those.
        signals: Their products with the residuals.
        norms: The squared length of what the path leaves of them.
    """

    crosses: Floats
    loadings: Floats
    signals: Floats
    norms: Floats


class Scan:
    """A path, fitted to the leading series with these inverse spectra.

    Gains are in log likelihood, summed over the series. Dates are the edges of the blocks.
    """

    def __init__(
        self, blocks: Blocks, family: Family, path: Path, design: Floats, weights: Floats
    ) -> None:
        self.path, self._blocks, self._family, self._weights = path, blocks, family, weights
        self._dates, series = blocks.edges, blocks.series.T[: len(weights)]
        self._weighted = design.T * weights[:, None, :]
        self._inverse = inverse(self._weighted @ design)
        self._sizes = self._inverse @ (self._weighted @ series[:, :, None])
        self._variances = self._inverse.diagonal(axis1=1, axis2=2)[:, :, None]
        self.residuals = series - self._sizes[:, :, 0] @ design.T

    def losses(self) -> dict[int | Ramp, float]:
        """What the fit would lose without each step or ramp."""
        losses = _gains(self._sizes, self._variances)[:, 0].tolist()
        return dict(zip((*self.path.steps, *self.path.ramps), losses, strict=False))

    def best_date(self) -> int | None:
        """For one more step or, among broken lines, one more bend."""
        family, own = self._family, self._bends if self._family.bends else self._steps
        taken = np.array([0, *family.dates(self.path), family.count])
        room = np.abs(self._dates[:, None] - taken).min(axis=1) >= family.shortest
        gains = np.where(room, _gains(own.signals, own.norms), -1)
        return int(self._dates[gains.argmax()]) if room.any() else None

    def best_ramp(self) -> Ramp:
        coarse = self._dates[np.arange(_KNOTS + 1) * (len(self._dates) - 1) // _KNOTS]
        ends = np.array(sorted({*coarse.tolist(), *self.path.steps}))
        columns = self._blocks.at(self._blocks.bends, ends)
        knots, priors = self._beside(Table(columns)), self._family.log_ends(self.path, ends)
        shared = (columns.T * self._weights[:, None]) @ columns - knots.crosses.mT @ knots.loadings
        norms = knots.norms[:, :, None] + knots.norms[:, None] - 2 * shared
        gains = _gains(knots.signals[:, :, None] - knots.signals[:, None], norms)
        gains = np.where(
            ends[:, None] + SHORTEST <= ends, gains + priors[:, None] + priors, -np.inf
        )
        gains[0, -1] = -np.inf  # that is the line
        start, stop = divmod(int(gains.argmax()), len(ends))
        return int(ends[start]), int(ends[stop])

    def best_recovery(self, start: int) -> Recovery:
        """For one more step, there, that fades."""
        own = self._beside(self._blocks.recoveries(start))
        return recovery_in(
            start, int(np.argmax(_gains(own.signals, own.norms) * self._family.fades))
        )

    def straddling(self) -> list[int]:
        """The rows beside steps that lie plainly between the two levels, at most one a step."""
        if not (steps := self.path.steps):
            return []
        rows = np.add.outer(steps, [-1, 0])
        own = self._beside(Table(self._blocks.rows(rows.ravel().tolist())))
        jumps = self._sizes[0, : len(steps)] * [1, -1]
        shares = (own.signals / own.norms)[0].reshape(-1, 2) / (jumps + 1e-300)
        gains = _gains(own.signals, own.norms).reshape(-1, 2) * (shares > 0) * (shares < 1)
        gains[np.isin(rows, self.path.straddling).any(axis=1)] = 0
        best = rows[np.arange(len(steps)), gains.argmax(axis=1)]
        return [int(row) for row in best[gains.max(axis=1) > _PLAINLY]]

    def settled(self) -> Settled:
        path, spread = self.path, 0.0
        for recovery in self.path.recoveries:
            own = self._beside(self._blocks.recoveries(recovery.start))
            gains = self._replacing(self.path.steps.index(recovery.start), own)
            room = self._family.fades
            best, width = _profile(gains[room], column_of(recovery), np.flatnonzero(room))
            path, spread = path.with_recovery(recovery_in(recovery.start, best)), spread + width
        ramps, width = self._settled_ramps()
        dates, widths = self._settled_steps()
        anchors = {end for ramp in self.path.ramps for end in ramp}
        spread += width + sum(widths[step] for step in widths.keys() - anchors)
        sharp = frozenset(step for step in self.path.steps if widths.get(step, 0) < _TIE)
        return Settled(replace(path, ramps=ramps).moved(dates), spread, sharp)

    def _settled_steps(self) -> tuple[dict[int, int], dict[int, float]]:
        steps, widths = list(self.path.steps), {}
        fixed = {self._family.known, *(recovery.start for recovery in self.path.recoveries)}
        fixed |= {row + side for row in self.path.straddling for side in (0, 1)}
        for number, step in enumerate(self.path.steps):
            if step not in fixed:
                gains, room = self._replacing(number, self._steps), self._between(steps, number)
                steps[number], widths[step] = self._dated(gains, room, step)
        return dict(zip(self.path.steps, steps, strict=True)), widths

    def _settled_ramps(self) -> tuple[tuple[Ramp, ...], float]:
        family, ramps, spread = self._family, [list(ramp) for ramp in self.path.ramps], 0.0
        fixed = {0, family.count, family.known if family.bends else 0, *self.path.steps}
        for number, ramp in enumerate(self.path.ramps):
            for side in (side for side in (0, 1) if ramp[side] not in fixed):
                gains = self._replacing(
                    len(self.path.steps) + number, self._ramps_to(ramp[1 - side])
                )
                if family.bends:
                    room = self._between([start for start, _ in ramps], number)
                else:
                    room = (self._dates - ramps[number][1 - side]) * (2 * side - 1) >= SHORTEST
                    room[[0, -1]] = False
                ramps[number][side], width = self._dated(gains, room, ramp[side])
                spread += width
        return tuple((start, stop) for start, stop in ramps), spread

    @cached_property
    def _steps(self) -> _Candidates:
        return self._beside(self._blocks.steps)

    @cached_property
    def _bends(self) -> _Candidates:
        return self._beside(self._blocks.bends)

    def _ramps_to(self, end: int) -> _Candidates:
        """A ramp between this date and each other."""
        bends, table = self._bends, self._blocks.bends
        if end == self._family.count:
            return bends
        column = self._blocks.at(table, np.array([end]))
        own = self._beside(Table(column))
        shared = (self._weights * column.T) @ table.columns - (own.loadings.mT @ bends.crosses)[
            :, 0
        ]
        norms = np.maximum(bends.norms + own.norms - 2 * shared, 1e-9 * bends.norms)
        crosses, loadings = bends.crosses - own.crosses, bends.loadings - own.loadings
        return _Candidates(crosses, loadings, bends.signals - own.signals, norms)

    def _beside(self, table: Table) -> _Candidates:
        crosses, whole = self._weighted @ table.columns, self._weights @ table.squares
        loadings, signals = (
            self._inverse @ crosses,
            (self.residuals * self._weights) @ table.columns,
        )
        norms = np.maximum(whole - np.einsum("ijk,ijk->ik", crosses, loadings), 1e-9 * whole)
        return _Candidates(crosses, loadings, signals, norms)

    def _replacing(self, column: int, own: _Candidates) -> Floats:
        """The gains of candidates in the place of one of the path's columns, over its own."""
        size, variance = self._sizes[:, column], self._variances[:, column]
        shares = own.loadings[:, column] / variance
        gains = _gains(own.signals + shares * size, own.norms + shares * own.loadings[:, column])
        return np.asarray(gains - _gains(size, variance))

    def _dated(self, gains: Floats, room: Mask, present: int) -> tuple[int, float]:
        return _profile(gains[room], present, self._dates[room], self._blocks.size)

    def _between(self, dates: Sequence[int], number: int) -> Mask:
        edges, gap = [0, *dates, self._family.count], self._family.shortest
        return (edges[number] + gap <= self._dates) & (self._dates <= edges[number + 2] - gap)


def _profile(gains: Floats, present: int, choices: Integers, each: int = 1) -> tuple[int, float]:
    """The best choice, and the log of how many are as good if each stands for so many."""
    if not gains.size:
        return present, 0.0
    best = int(gains.argmax())
    top = max(0.0, float(gains[best]))
    count = each * float(np.exp(np.maximum(gains - top, -50)).sum())
    return int(choices[best]) if top > _TIE else present, float(np.log(max(count, 1.0)))


def _gains(signals: Floats, norms: Floats) -> Floats:
    return np.asarray((signals * signals / (np.abs(norms) + 1e-300)).sum(axis=0) / 2)
