"""One station's share of the answer: its breaks, its corrected record and its trends."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from curvebreak.analysis.homogenizing.timeline import Calendar, Placed, Timeline, step_means
from curvebreak.analysis.results.homogenization import Panel
from curvebreak.analysis.results.measured import in_own_unit, transformed, with_corrections
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.network.evidence import Break
from curvebreak.network.series import Series, wave_at
from curvebreak.originals import Measurements

_DOTS = 150  # at most, in a panel


@dataclass(frozen=True, eq=False)
class Station:
    """
    Attributes:
        breaks: Those that are surely its own.
        events: The dates in its history, by their positions.
    """

    curves: Curves
    placed: Placed
    timeline: Timeline
    breaks: list[Break]
    events: Mapping[float, Any]
    by_ratio: bool

    def onset(self, found: Break) -> float:
        """Where a break begins. A documented one may do so inside a month of daily values."""
        if not found.documented or (self.placed.positions % 1 == 0.5).all():
            return found.step
        return next(position for position in self.events if event_step(position) == found.step)

    def offsets(self, positions: Floats) -> Floats:
        """What brings each value to the last segment: a shift, or the logarithm of a factor."""
        waves = wave_at(positions.ravel() / self.timeline.seasons)
        total = np.zeros(positions.size)
        for found in self.breaks:
            total += (positions.ravel() < self.onset(found)) * (waves @ found.jump)
        return total.reshape(positions.shape)

    def adjusted(self, positions: Floats, values: Floats) -> Floats:
        offsets = self.offsets(positions)
        # A filled value may lie below zero.
        return np.maximum(values, 0) * np.exp(offsets) if self.by_ratio else values + offsets

    def corrected(self) -> Curves:
        curves, timeline, count = self.curves, self.timeline, len(self.breaks)
        kind, breaks = "ratio" if self.by_ratio else "shift", f"{count} break{'s' * (count > 1)}"
        note = f"Took out {breaks} by {kind}, and brought the record to its last segment."
        cells, own = timeline.cells(curves), in_own_unit(curves.values, curves.transform)
        values = self.adjusted(cells, own)
        values = np.where(values == own, curves.values, transformed(values, curves.transform))

        def correct(_: int, read: Measurements) -> Floats:
            assert isinstance(timeline, Calendar)
            return self.adjusted(timeline.positions(read.stamps), read.values)

        note = note if count else "Corrected nothing: no break was found."
        return with_corrections(curves, values, correct, [note])

    def date(self, position: float) -> Any:
        """Of the first measurement from this position on, or of its step if that is its own."""
        positions, stamps = self.placed.positions, self.placed.stamps
        index = min(int(np.searchsorted(positions, position)), len(positions) - 1)
        return self.timeline.label(positions[index]) if stamps is None else stamps[index]

    def rows(self) -> Iterator[dict[str, Any]]:
        size = math.exp if self.by_ratio else float
        for found in self.breaks:
            level, cosine, sine = found.jump
            date = self.date(self.onset(found))
            earliest = (
                min(date, self.timeline.label(found.first))
                if self.placed.stamps is not None
                else self.date(found.first)
            )
            peak = math.atan2(sine, cosine) / (2 * math.pi) % 1 * self.timeline.seasons
            yield {
                "date": date,
                "date_low": date if found.documented else earliest,
                "date_high": date if found.documented else self.date(found.last),
                "size": size(level),
                "size_low": size(level - found.margin),
                "size_high": size(level + found.margin),
                "pvalue": found.pvalue,
                "documented": found.documented,
                "seasonal": found.seasonal,
                "amplitude": size(math.hypot(cosine, sine)),
                "peak": int(peak) + 1 if found.seasonal else None,
            }

    def panel(self, series: Series | None) -> tuple[Panel, list[float]]:
        """What its figure shows; and its trends before and after, in a decade or else a curve."""
        timeline, seasons = self.timeline, self.timeline.seasons
        middles = np.arange(0.5, timeline.count, dtype=np.float64)
        years = timeline.years(middles)
        times = middles / seasons + 0.5 if years is None else years
        corrected = Placed(
            self.placed.positions, self.adjusted(self.placed.positions, self.placed.values)
        )
        records = [step_means(each, timeline) for each in (self.placed, corrected)]
        elapsed = _anomalies(np.where(np.isnan(records[0]), np.nan, times), seasons)[0]
        spread = np.nansum(elapsed**2) / (1 if years is None else 10)
        trends = [
            float(np.nansum(elapsed * each) / spread) if spread else np.nan for each in records
        ]

        path = -self.offsets(middles)
        difference = np.full_like(path, np.nan) if series is None else series.values * series.scale
        if series is not None:
            difference -= np.nanmean(difference - path)
        levels = [np.add(*_anomalies(each, seasons)) for each in records]
        width = seasons * math.ceil(timeline.count / seasons / _DOTS)
        marks = [(self.onset(each), each.first, each.last) for each in self.breaks]
        before, after = (_block_means(each, width) for each in levels)
        panel = Panel(
            times=_block_means(times, width),
            before=before,
            after=after,
            difference=_block_means(difference, width),
            breaks=np.interp(np.reshape(marks, (-1, 3)), middles, times),
            levels=np.append(-np.cumsum([each.jump[0] for each in self.breaks[::-1]])[::-1], 0),
        )
        return panel, trends


def event_step(position: float) -> int:
    """The first step that lies mostly after it."""
    return math.floor(position + 0.5)


def _anomalies(values: Floats, seasons: int) -> tuple[Floats, float]:
    """Less each season's mean; and the mean of those."""
    table = np.ma.masked_invalid(values.reshape(-1, seasons))
    means = table.mean(axis=0)
    return (table - means).filled(np.nan).ravel(), float(means.mean()) if means.count() else 0.0


def _block_means(values: Floats, width: int) -> Floats:
    starts = np.arange(0, len(values), width)
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.float64)
    return np.asarray(
        np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts, counts, np.nan)
    )
