"""What an analysis must know of filled values: when to doubt a change, and how to fill afresh."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from curvebreak import imputation
from curvebreak.analysis.results import Change
from curvebreak.arrays import Floats
from curvebreak.curves import Curves, label_text
from curvebreak.estimates.incomplete import MeasuredStep, measured_step
from curvebreak.numerics import cusum

_FEWEST_AROUND = 20
_FEWEST_BESIDE = 3  # curves: a hole in one or two is no change in the way of measuring
_LEAST_OVERALL, _LEAST_IN_A_COLUMN = 0.05, 0.25  # changes in the share that is missing
_NEARLY_THE_BEST = 0.75
_NEARLY_WHOLE = 0.95
_LONG_HOLE = 1 / 3


def hole_warnings(curves: Curves, changes: Sequence[Change]) -> Iterator[str]:
    """A warning for each change that coincides with a change in what is missing."""
    for change in changes if curves.has_holes else ():
        if (shares := _missing_around(curves, change)) is not None:
            where, before, after = shares
            yield (
                f"The change at {label_text(change.last_before)} | "
                f"{label_text(change.first_after)} coincides with a change in what is missing: "
                f"{before:.0%} of the values{where} were filled just before it, and {after:.0%} "
                "just after. Check whether the way of measuring changed."
            )


def drift_warnings(curves: Curves, changes: Sequence[Change]) -> Iterator[str]:
    """A path runs through a hole in the record as if it had been seen there."""
    gaps = np.diff(curves.slots)
    row = int(gaps.argmax())
    share = (gaps[row] - 1) / (gaps.sum() + 1)
    if share > _LONG_HOLE and all(change.index != row + 1 for change in changes):
        first, last = map(label_text, curves.labels[row : row + 2])
        yield (
            f"The record has nothing between {first} and {last}, which is {share:.0%} of its span. "
            "A step in that time would pass for the drift. Analyse each side by itself (--to, "
            "--from), or compare the two with effect."
        )


def hole_widening(curves: Curves, changes: Sequence[int]) -> Floats:
    """For each change and column, how much less sure a difference is than its filled values say.

    A mean rests only on what was measured, and filled values also make the noise look smaller.
    This takes them to hold nothing of their own, so it errs wide for smooth curves.
    """
    if not curves.has_holes:
        return np.ones((len(changes), len(curves.grid)))
    sizes = np.diff([0, *changes, len(curves)])[:, None]
    counts = np.add.reduceat(curves.observed, [0, *changes], dtype=np.int64)
    own, full = 1 / np.maximum(counts, 0.5), 1 / sizes
    quietness = len(curves) / np.maximum(counts.sum(axis=0), 1)
    return np.asarray(np.sqrt(quietness * (own[:-1] + own[1:]) / (full[:-1] + full[1:])))


def step_in_holes(
    curves: Curves,
    values: Floats,
    rows: tuple[int, int, int],
    omitted: Sequence[int],
    weights: Floats,
) -> MeasuredStep | None:
    """The step at (start, index, end) by the measured values; None if few were filled."""
    start, index, end = rows
    if not curves.has_holes or curves.variables:
        return None
    measured = curves.observed[start:end].copy()
    if min(measured[: index - start].mean(), measured[index - start :].mean()) > _NEARLY_WHOLE:
        return None
    measured[np.isin(np.arange(start, end), omitted)] = False
    own = np.asarray(values[start:end], np.float64)
    return measured_step(own, measured, index - start, weights, curves.ordered)


def dilution(curves: Curves, index: int) -> float:
    """How many of the curves near a change hold as many measured values as a whole one."""
    if not curves.has_holes:
        return 1.0
    share = curves.observed[max(0, index - _FEWEST_AROUND) : index + _FEWEST_AROUND].mean()
    return float(1 / max(share, 0.1))


def refilled(curves: Curves, learnt: int) -> Curves:
    """With no filled value that has seen a later curve, beyond the first ``learnt``."""
    return _afresh(
        curves,
        lambda values, grid: imputation.filled_from_past(
            values, learnt, grid, ordered=curves.ordered
        ),
    )


def with_noise(curves: Curves, seed: int) -> Curves:
    """With filled values that vary as measured ones do, for a test of spread and not of means."""
    generator = np.random.default_rng(seed)
    return _afresh(
        curves,
        lambda values, grid: imputation.with_noise(values, generator, grid, ordered=curves.ordered),
    )


def _afresh(curves: Curves, fill: Callable[[Floats, Floats], Floats]) -> Curves:
    if not curves.has_holes:
        return curves
    values = np.where(curves.observed, curves.values, np.nan).astype(np.float64)
    for columns in [each.columns for each in curves.variables] or [slice(None)]:
        values[:, columns] = fill(values[:, columns], curves.grid[columns])
    return replace(curves, values=values)


def _missing_around(curves: Curves, change: Change) -> tuple[str, float, float] | None:
    """Where the share of holes steps at about this date, and that share on each side."""
    reach = max(_FEWEST_AROUND, len(curves) // 5)
    start = max(0, change.index - reach)
    missing = ~curves.observed[start : change.index + reach]
    shares = np.column_stack([missing.mean(axis=1), missing[:, missing.any(axis=0)]])
    gains = cusum.step_gains(shares) / (shares.var(axis=0) + 1e-12)
    first, last = (max(0, end - start - 1) for end in change.interval)
    splits, series = first + gains[first : last + 1].argmax(axis=0), np.arange(shares.shape[1])
    is_before, gain = np.arange(len(shares))[:, None] <= splits, gains[splits, series]
    before, after = (shares.mean(axis=0, where=side) for side in (is_before, ~is_before))
    is_plain = gain >= np.where(series, 8 + 2 * np.log(len(series)), 8)
    is_plain &= np.abs(after - before) >= np.where(series, _LEAST_IN_A_COLUMN, _LEAST_OVERALL)
    is_plain &= np.minimum(splits + 1, len(shares) - 1 - splits) >= _FEWEST_BESIDE
    is_plain &= gain >= _NEARLY_THE_BEST * gains.max(axis=0)
    if not is_plain.any():
        return None
    if is_plain[0]:
        return "", before[0], after[0]
    best = int((gain * is_plain).argmax())
    column = np.flatnonzero(missing.any(axis=0))[best - 1]
    name = curves.grid_labels[column] if curves.grid_labels else f"{curves.grid[column]:g}"
    return f" at {curves.grid_name or 'position'} {name}", before[best], after[best]
