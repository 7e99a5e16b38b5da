"""The date of a change by the calendar, at the resolution of the measurements."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from curvebreak._times import PERIOD_DAYS
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.results import Change
from curvebreak.analysis.verdict import Reading
from curvebreak.arrays import Floats
from curvebreak.calendars.points import label_times, parts_of, point_time, point_times
from curvebreak.curves import Curves, label_text
from curvebreak.estimates.onset import find_onset
from curvebreak.estimates.shrinkage import shrunk_fit
from curvebreak.model.nearby import around
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors, regressors_of

_UNSURE = 3  # curves on each side of a split that could as well belong to the other
_SEARCHED, _SEARCHED_CELLS = 12, 512  # curves on each side in which a point is sought
_SAMPLE, _SAMPLE_CELLS = 50, 2**15  # curves on each side that give the step and the noise
_FEWEST_SAMPLED = 10
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d)?")

Point: TypeAlias = tuple[int, int]  # a row and a column


@dataclass(frozen=True)
class _Inside:
    """The first point after a step and its limits, as in ``Onset``; the rows searched, and
    those beside the split that no step explains.
    """

    point: Point
    first: Point | None
    last: Point | None
    searched: range
    wild: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class Onsets:
    """Where the steps began.

    Attributes:
        straddling: The rows that are changed only in part, each with its neighbour in its segment.
        terms: A column for each of those.
    """

    inside: Mapping[int, _Inside] = field(default_factory=dict)
    straddling: Mapping[int, int] = field(default_factory=dict)
    terms: Regressors = NO_REGRESSORS

    def completed(self, series: Floats) -> Floats:
        """With those neighbours in the place of those rows. A median could take the wrong side."""
        if not self.straddling:
            return series
        whole = series.copy()
        whole[list(self.straddling)] = series[list(self.straddling.values())]
        return whole

    def outliers(self, given: tuple[int, ...]) -> tuple[int, ...]:
        """A half-changed curve is none, but a wild one is, though it stands beside a step."""
        wild = {row for each in self.inside.values() for row in each.wild}
        return tuple(sorted({*given, *wild} - {*self.straddling}))


def find_onsets(
    problem: Problem, values: Floats, reading: Reading, outliers: tuple[int, ...]
) -> Onsets:
    """For the sure steps in the level of curves that run along time.

    ``outliers`` are all the rows that the model found to fit neither side.
    """
    curves, steps = problem.curves, reading.steps
    sure = [index for index in steps if reading.abrupt[index] and index != problem.known.at]
    if not (
        (sure or problem.known.at) and problem.aspect.shifts_level and _runs_along_time(curves)
    ):
        return Onsets()
    values, inside = reading.drift.removed(values, steps), _given(problem)
    for index in sure:
        if found := _search(problem, values, around(index, steps, len(curves)), outliers):
            inside[index] = found
    halved = {each.point[0]: k for k, each in inside.items() if _halves(curves, k, each)}
    if not halved or problem.method.informed is None:  # published methods keep their means
        return Onsets(inside)
    twins = {row: row - 1 if row < index else row + 1 for row, index in halved.items()}
    twins = {row: twin if 0 <= twin < len(curves) else row for row, twin in twins.items()}
    return Onsets(
        inside, twins, regressors_of(1.0 * (np.arange(len(curves))[:, None] == list(twins)))
    )


def dated(
    problem: Problem, index: int, interval: tuple[int, int], onsets: Onsets
) -> dict[str, Any]:
    """The fields ``date`` and ``date_interval``, given the interval of the split."""
    curves, (low, high) = problem.curves, interval
    if (date := _time(curves, _measured(curves, index, 0))) is None:
        return {}
    first, last = _measured(curves, low, 0), _measured(curves, high, 0)
    if _runs_along_time(curves) and not problem.known.at:
        # A curve that changed in its course may have been put on either side.
        first, last = _measured(curves, low - 1, 1), _measured(curves, high, -1)
    # An onset more than a curve from the split would contradict it, and the means with it.
    if (found := onsets.inside.get(index)) and index - 2 <= found.point[0] <= index + 1:
        date = _time(curves, found.point) or date
        # The search says nothing of the curves beyond it.
        if found.first:
            first = found.first if low >= found.searched.start else min(first, found.first)
        if found.last:
            last = found.last if high <= found.searched.stop else max(last, found.last)
    earliest, latest = (_time(curves, point) or date for point in (first, last))
    return {"date": date, "date_interval": (min(earliest, date), max(latest, date))}


def lies_inside(curves: Curves, change: Change) -> bool:
    """Whether the date says more than the split does: it is inside a curve, and fairly sure."""
    if not (change.date and change.date_interval and curves.period and _runs_along_time(curves)):
        return False
    first, last = change.date_interval
    split = _time(curves, _measured(curves, change.index, 0))
    assert split is not None
    longest = PERIOD_DAYS[curves.period] * (0.45 if first <= split <= last else 0.99)
    return change.date != split and last - first < dt.timedelta(days=longest)


def _given(problem: Problem) -> dict[int, _Inside]:
    """A date that was named beforehand, if it falls inside the last curve before its split."""
    curves, index, text = problem.curves, problem.known.at, label_text(problem.question.at)
    if (
        not index
        or not (named := _ISO_DATE.match(text))
        or text == label_text(curves.labels[index])
    ):
        return {}
    times = point_times(curves)
    assert times is not None
    columns = parts_of(curves)[0].columns
    later = (times[index - 1] >= np.datetime64(named[0])) & curves.observed[index - 1]
    point = index - 1, int(later[columns].argmax())
    if not later[columns].any() or not _is_inside(curves, point):
        return {}
    return {index: _Inside(point, point, point, range(index - 1, index + 1))}


def _search(
    problem: Problem, values: Floats, rows: tuple[int, int, int], outliers: tuple[int, ...]
) -> _Inside | None:
    curves, (start, index, end) = problem.curves, rows
    reach = int(np.clip(_SAMPLE_CELLS // len(curves.grid), _FEWEST_SAMPLED, _SAMPLE))
    # The curves beside a neighbouring change may be half-changed too.
    start, end = (
        max(start + (start > 0), index - reach),
        min(end - (end < len(curves)), index + reach),
    )
    before, after = (min(_UNSURE, max(1, side // 3)) for side in (index - start, end - index))
    sample, unsure = np.arange(start, end), range(index - before, index + after)
    sought = int(np.clip(_SEARCHED_CELLS // len(curves.grid), _UNSURE, _SEARCHED))
    searched = range(max(start, index - sought), min(end, index + sought))
    is_outlier = np.isin(sample, outliers)
    others = sample[~is_outlier & ~np.isin(sample, unsure)]
    if len(others) < _FEWEST_SAMPLED // 2 or not others[0] < index <= others[-1]:
        return None
    known, is_after = (
        values[others].astype(np.float64),
        (others >= index)[:, None].astype(np.float64),
    )
    step = shrunk_fit(curves, known, is_after, NO_REGRESSORS)[0]
    # Variables share their noise, so the one that shows the step best speaks for all.
    spreads = np.var(known - is_after * step, axis=0) + 1e-12 * step**2 + 1e-300
    part = max(
        parts_of(curves), key=lambda x: np.sum(step[x.columns] ** 2) / spreads[x.columns].mean()
    )
    width, beside = part.stop - part.start, {index - 1, index} & {*outliers}
    suspects = set(beside)

    def place(point: int) -> Point:
        return start + point // width, part.start + point % width

    # An outlier beside the split is heard, unless it stays one wherever the step is put.
    while True:
        is_heard = ~is_outlier | np.isin(sample, list(suspects))
        onset = find_onset(
            values[start:end, part.columns].astype(np.float64),
            curves.observed[start:end, part.columns] & is_heard[:, None],
            step[part.columns],
            index - start,
            range(searched.start - start, searched.stop - start),
            range(unsure.start - start, unsure.stop - start),
            problem.alpha,
        )
        if onset is None:
            return None
        if not (wild := suspects & {start + row for row in onset.wild}):
            break
        suspects -= wild
    first, last = (None if point is None else place(point) for point in (onset.first, onset.last))
    if first and first[0] - 1 in {*outliers} - suspects and not _is_inside(curves, first):
        first = None  # it may have begun in the wild curve
    return _Inside(place(onset.point), first, last, searched, frozenset(beside - suspects))


def _runs_along_time(curves: Curves) -> bool:
    is_wide = len(curves.grid) > len(parts_of(curves))
    return is_wide and curves.ordered and point_time(curves, 0, 0) is not None


def _halves(curves: Curves, index: int, found: _Inside) -> bool:
    """Whether the step plainly began in the course of a curve, and not at its split."""
    first, last = found.first, found.last
    is_later = first is not None and (first[0], _is_inside(curves, first)) > (index, False)
    is_earlier = last is not None and last[0] < index
    return (is_later or is_earlier) and _is_inside(curves, found.point)


def _is_inside(curves: Curves, point: Point) -> bool:
    """Whether anything was measured before it in its curve."""
    row, column = point
    start = max(part.start for part in parts_of(curves) if part.start <= column)
    return bool(curves.observed[row, start:column].any())


def _measured(curves: Curves, row: int, place: int) -> Point:
    """The point of a curve that has this place among its measured ones."""
    columns = np.flatnonzero(curves.observed[row, parts_of(curves)[0].columns])
    return row, int(columns[min(place, len(columns) - 1)]) if len(columns) else 0


def _time(curves: Curves, point: Point) -> dt.date | None:
    """Curves that do not run along time, such as spectra, may still have a date each."""
    if (time := point_time(curves, *point)) is not None or (times := label_times(curves)) is None:
        return time
    days = times.astype("datetime64[D]")
    own: dt.date = (days if (days == times).all() else times)[point[0]].item()
    return own
