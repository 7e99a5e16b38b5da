"""Reasons to doubt an answer, in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.results import Change
from curvebreak.arrays import Floats
from curvebreak.curves import Curves, label_text
from curvebreak.methods.protocol import Outcome
from curvebreak.numerics import cusum, dating
from curvebreak.numerics.dependence import lag_one
from curvebreak.numerics.outliers import wild_rows
from curvebreak.numerics.patterns import cycle_length, drift_share

_LEADING = 3  # principal components that are searched for persistence and cycles
_FEWEST_INDEPENDENT = 12
_TINY = 0.2
_PLAIN_DRIFT = 0.4  # a share of variance worth a word even when no step is significant


def doubts(
    problem: Problem,
    scores: Floats,
    metric: dating.Metric | None,
    changes: Sequence[Change],
    outliers: tuple[int, ...],
    significant: bool,
) -> Iterator[str]:
    curves = problem.curves
    yield from curves.warnings
    if outliers:
        yield (
            f"Outlier: {_name_curves(curves, outliers)} far from the neighbouring curves, and "
            "counted neither as a change nor in the means. Check the data there."
        )
        if outliers[-1] == len(curves) - 1:
            yield "The record ends in an outlier, which may also be the start of a change."
    if metric is None:
        which = "The other curves" if outliers else "The curves"
        yield f"{which} are identical, as far as the basis can see, so there is nothing to test."
        return
    if significant:
        for change in changes:
            yield from _about_change(curves, change)
    if _drift_share(curves, metric) > (0 if significant else _PLAIN_DRIFT):
        yield (
            f"A steady trend fits better than {'steps' if len(changes) > 1 else 'a step'}. The "
            "mean seems to drift gradually, so a date here marks no single event."
        )
    elif len(metric.changes) > max(1, len(changes)):
        yield "The record seems to hold several changes, and this is only one. Use segment."
    axes = np.flatnonzero(metric.noise.var(axis=0) > 0.05 * metric.noise.var(axis=0).sum())
    leading = metric.noise[:, axes[:_LEADING]]
    if leading.size and leading.var() > 1e-18 * scores.var():
        yield from _about_dependence(problem, leading, metric.means)
        if len(changes) > 3:  # so many steps may have traced a slow cycle, and taken it out
            leading = np.hstack([leading, np.diff(metric.sums[:, axes[:_LEADING]], axis=0)])
        yield from _about_cycles(curves, leading)
    if significant and problem.method.name != "adaptive" and (wild := wild_rows(scores)):
        yield (
            f"Outlier: {_name_curves(curves, wild)} far from the neighbouring curves, which this "
            'method can take for a change. The method "adaptive" sets such curves aside.'
        )


def edge_doubts(outcome: Outcome, significant: bool) -> Iterator[str]:
    inset = min(outcome.index - outcome.scan.splits[0], outcome.scan.splits[-1] - outcome.index)
    if inset < 0 or (inset == 0 and significant):
        remedy = "Use segment, or a smaller trim." if hasattr(outcome.settings, "trim") else ""
        yield (
            f"The best split is {'beyond' if inset else 'at'} the edge of the scanned range. So "
            "near an end of the record the test has little power, and a change cannot be told "
            f"from a passing swing or a drift. {remedy}"
        ).strip()


def _about_change(curves: Curves, change: Change) -> Iterator[str]:
    place = f"{label_text(change.last_before)} | {label_text(change.first_after)}"
    missing = int(curves.slots[change.index] - curves.slots[change.index - 1]) - 1
    if missing:
        yield (
            f"The change at {place} falls in a hole in the record, where {missing:,} "
            f"{'curve is' if missing == 1 else 'curves are'} missing. It may have happened at "
            "any time in that gap, or gradually."
        )
    if change.relative_size is not None and change.relative_size < _TINY:
        yield (
            f"The change at {place} is significant but tiny: {change.relative_size:.0%} of the "
            "curves' own variation. Consider whether it matters."
        )


def _drift_share(curves: Curves, metric: dating.Metric) -> float:
    direction = dating.direction(metric, dating.profile(metric, 0, len(curves)))
    series = np.diff(metric.sums @ direction)
    return drift_share(series, curves.slots.astype(np.float64), metric.changes)


def _about_dependence(problem: Problem, noise: Floats, means: int) -> Iterator[str]:
    count, correlations = len(noise), lag_one(noise, means)
    highest, strongest = correlations.max(), correlations[np.abs(correlations).argmax()]
    independent = count * (1 - highest) / (1 + highest)
    chance = 2.5 / math.sqrt(count)
    if highest > chance and independent < _FEWEST_INDEPENDENT:
        yield (
            f"Persistence is too strong for this sample: with a lag-one autocorrelation of "
            f"{highest:.2f}, the {count:,} curves are worth about {max(1, round(independent))} "
            "independent ones. Slow wandering and a change look alike, so treat the p-value and "
            "the interval with caution."
        )
    elif abs(strongest) > max(chance, problem.method.tolerated_correlation, 0.4 * (strongest < 0)):
        yield (
            f"Neighbouring curves are dependent (lag-one autocorrelation {strongest:.2f}), and "
            'this method\'s p-values are then unreliable. Prefer the method "adaptive".'
        )


def _about_cycles(curves: Curves, noise: Floats) -> Iterator[str]:
    slots = curves.slots - curves.slots[0]
    if slots[-1] < 4 * len(noise):  # holes would otherwise shift the phase
        noise, present = np.zeros((slots[-1] + 1, noise.shape[1])), noise
        noise[slots] = cusum.residuals(present, [])
    if (length := cycle_length(noise)) is not None:
        remedy = " (--adjust weekday,annual)" if curves.period == "day" else ""
        yield (
            f"The sequence has a cycle of about {float(f'{length:.3g}'):g} curves, which can "
            f"hide a change or pass for one. Remove it first{remedy}."
        )


def _name_curves(curves: Curves, rows: Sequence[int]) -> str:
    names = ", ".join(label_text(curves.labels[row]) for row in rows[:5])
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"curve {names} lies" if len(rows) == 1 else f"curves {names}{more} lie"
