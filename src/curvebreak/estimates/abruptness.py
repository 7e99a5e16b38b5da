"""Step or drift? Each change is judged between its neighbours, and then the record as a whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.estimates import dating
from curvebreak.estimates.paths import FIRST_STEP, Series
from curvebreak.numerics import cusum
from curvebreak.numerics.terms import NO_TERMS, Terms, spline_columns, terms_of

# Differences of cost, which are on the scale of chi-square. benchmarks/rates/verdicts.py has the
# rates of wrong verdicts that they give.
_STEP, _DRIFT = 5.0, 3.0
_ON_A_DRIFT = 8.0  # for a step that may stand on top of a gradual path
_FIRM = 16.0  # for a step that stands whatever the rest of the record does
_DRIFT_BESIDE_STEPS = 14.0
_RULED_OUT = -12.0  # for a change that is gradual however steep the path is there
_SUDDEN = 0.65  # of a path's range, within a tenth of the record
_SHORTEST_WINDOW = 8
_MOST_BLOCKS = 300  # the means of so many show the path of a longer record as well


@dataclass(frozen=True, eq=False)
class Reading:
    """How a record changed.

    Attributes:
        abrupt: For each change's index: True, False, or None if the record cannot tell.
        drifts: Whether a gradual path, beside the abrupt changes, fits clearly better than steps.
        path: Columns that span the best gradual path, whether or not it drifts.
    """

    abrupt: dict[int, bool | None]
    drifts: bool
    path: Floats


def read_changes(
    scores: Floats, times: Floats, changes: Sequence[int], freedom: int, at: int | None = None
) -> Reading:
    """``freedom`` is that of a trend which the user expects anyway, and the scores still hold.

    ``at`` is a change that the user named, and that the record may not need.
    """
    count = len(scores)
    smooth = terms_of(spline_columns(times, max(freedom, min(4, count // 10))))
    # Neither reading may count as noise, or the metric would turn away from it.
    metric = dating.noise_metric(scores, changes, smooth)
    trend = spline_columns(times, freedom)
    metric = replace(metric, terms=terms_of(trend) if freedom else NO_TERMS)
    series = scores @ metric.axes
    edges = [0, *changes, count]
    evidence = {
        split: _jump_evidence(series, times, metric, (start, split, end), freedom)
        for start, split, end in zip(edges, edges[1:], edges[2:], strict=False)
    }
    firm = [split for split in changes if evidence[split] > _FIRM]
    loose = [split for split in changes if split not in firm]
    whole = Series(series @ _main_direction(series, metric, firm, loose, smooth), times, trend)
    blocks = _block_edges(edges, -(-count // _MOST_BLOCKS))
    whole = whole.in_blocks(blocks)
    likely = [split for split in loose if evidence[split] > _ON_A_DRIFT]
    found = [split for split in loose if split != at] or loose
    firm, loose, likely, found = (
        np.searchsorted(blocks, each).tolist() for each in (firm, loose, likely, found)
    )
    path, standing, cost = _path_with_steps(whole, firm, likely)
    drifts = whole.best_steps(firm, found) - cost > (_DRIFT if loose else _DRIFT_BESIDE_STEPS)
    kept = blocks[standing].tolist()
    # A fall over a few curves of many is no clean jump, and yet its date means something.
    open_splits = [k for k in changes if k not in kept and evidence[k] > _RULED_OUT]
    drifts = drifts and not _is_sudden(whole, path, standing, np.searchsorted(blocks, open_splits))
    path = np.column_stack([np.interp(times, whole.times, column) for column in path.T])

    def abrupt(split: int) -> bool | None:
        if not drifts:
            return True if evidence[split] > _STEP else None
        return True if split in kept else None if evidence[split] > _STEP else False

    return Reading({split: abrupt(split) for split in changes}, drifts, np.hstack([trend, path]))


def _is_sudden(whole: Series, path: Floats, steps: list[int], splits: Integers) -> bool:
    """Whether the path does most of its moving close to one of these splits."""
    values, reach = whole.values[:, None], len(whole.values) // 20
    course = (values - terms_of(whole.trend, path).removed(values, steps))[:, 0]
    before, after = np.take(course, [splits - 1 - reach, splits + reach], mode="clip")
    return bool((np.abs(after - before) > _SUDDEN * np.ptp(course)).any())


def _block_edges(edges: Sequence[int], size: int) -> Integers:
    """Blocks of about this size, none of which straddles one of these edges."""
    parts = (np.linspace(a, b, max(1, (b - a) // size) + 1) for a, b in pairwise(edges))
    return np.unique(np.concatenate(list(parts)).round().astype(np.int64))


def _jump_evidence(
    series: Floats, times: Floats, metric: dating.Metric, rows: tuple[int, int, int], freedom: int
) -> float:
    """How much better a jump fits than any gradual path, along the change's own direction."""
    start, split, end = rows
    if end - start < _SHORTEST_WINDOW:
        return 0.0
    along = series[start:end] @ _direction(metric, rows)
    trend = spline_columns(times[start:end], math.ceil(freedom * (end - start) / len(series)))
    shorter = min(split - start, end - split)
    size = max(1, min(-(-(end - start) // _MOST_BLOCKS), shorter // _SHORTEST_WINDOW))
    before, after = (min(side // size, _MOST_BLOCKS) for side in (split - start, end - split))
    edges = split - start + size * np.arange(-before, after + 1)
    window, step = Series(along, times[start:end], trend).in_blocks(edges), [before]
    on_a_drift = window.best_path(step, ramps=False).cost + math.log(before + after)
    return window.best_path([]).cost - min(window.steps_cost(step), on_a_drift) - FIRST_STEP


def _direction(metric: dating.Metric, rows: tuple[int, int, int]) -> Floats:
    start, split, end = rows
    precisions = metric.family.precisions[dating.profile(metric, start, end).ridge]
    return np.asarray(precisions * metric.contrasts(start, np.array([split]), end)[0])


def _main_direction(
    series: Floats, metric: dating.Metric, firm: list[int], loose: list[int], smooth: Terms
) -> Floats:
    """Where the mean moves most, by either reading; with no doubt, where the record varies most."""
    rest = metric.terms.residuals(series, firm)
    if not loose:
        return np.asarray(np.linalg.eigh(rest.T @ rest)[1][:, -1])
    moves = rest - smooth.residuals(series, metric.changes)
    ridge = dating.profile(replace(metric, sums=cusum.partial_sums(rest)), 0, len(rest)).ridge
    whitening = np.sqrt(metric.family.precisions[ridge])
    moves *= whitening
    return np.asarray(whitening * np.linalg.eigh(moves.T @ moves)[1][:, -1])


def _path_with_steps(
    whole: Series, firm: list[int], loose: list[int]
) -> tuple[Floats, list[int], float]:
    """The best gradual path, the steps that stand on top of it, and their cost."""
    charge = 2 * math.log(len(whole.values)) + 6  # the best of all dates and directions, by chance
    kept, path = list(firm), whole.best_path(firm)
    while others := [split for split in loose if split not in kept]:
        split = min(others, key=lambda k: whole.steps_cost(sorted([*kept, k]), path.columns))
        better = whole.best_path(sorted([*kept, split]))
        if better.cost + charge >= path.cost:
            break
        kept, path = sorted([*kept, split]), better
    return path.columns, kept, path.cost + charge * (len(kept) - len(firm))
