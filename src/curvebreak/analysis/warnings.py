"""Reasons to doubt an answer, in plain words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from curvebreak.analysis.holes import drift_warnings, hole_warnings
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.results import Change
from curvebreak.analysis.results.outliers import named, outlier_warnings
from curvebreak.analysis.scaling import unit_warnings
from curvebreak.analysis.verdict import Judgement
from curvebreak.arrays import Floats
from curvebreak.aspects.protocol import Watched
from curvebreak.background.calendar import cycle_remedy
from curvebreak.background.clocks import clock_warnings
from curvebreak.curves import Curves, label_text
from curvebreak.estimates import dating
from curvebreak.estimates.patterns import cycle_length, escapes_basis
from curvebreak.estimates.sensitivity import chance_correlation, independent_rows
from curvebreak.ingest.notes import counted, listed
from curvebreak.methods.protocol import Outcome, Partition
from curvebreak.model.fitted import Model
from curvebreak.noise.outliers import outlier_rows
from curvebreak.numerics import cusum
from curvebreak.numerics.dependence import lag_one

_TINY = 0.2


def finding_warnings(
    problem: Problem,
    record: Watched,
    metric: dating.Metric | None,
    changes: Sequence[Change],
    outliers: tuple[int, ...],
    judged: Judgement,
    single: bool,
) -> Iterator[str]:
    curves, scores, significant = problem.curves, record.series, judged.significant
    of_mean, drifting = problem.aspect.shifts_level, judged.verdict == "drift"
    yield from curves.warnings
    yield from outlier_warnings(curves, outliers)
    yield from problem.aspect.warnings(record)
    if not problem.question.scale:
        yield from unit_warnings(curves)
    if of_mean and not significant and escapes_basis(record.values, problem.projection):
        yield (
            "The curves seem to change in detail that is too fine for the basis, and so for the "
            'test, to see. Use a larger basis, or the basis "none".'
        )
    if metric is None:
        which = "The other curves" if outliers else "The curves"
        apart = " apart from the background," if problem.expected.sources else ""
        yield (
            f"{which} are identical,{apart} as far as the basis can see, so there is nothing to "
            "test."
        )
        return
    if problem.known.at and problem.known.terms.hold_step(problem.known.at):
        yield (
            "The background itself steps at the given date, so no change there can be told from "
            "its effect. Leave out the covariate that switches then."
        )
    noisy = metric.noise.var() > 1e-18 * scores.var()
    yield from problem.expected.warnings([change.index for change in changes if significant])
    if significant:
        dated = [change for change in changes if change.abrupt is not False]
        tested = replace(curves, values=record.values) if problem.expected.sources else curves
        yield from hole_warnings(curves, dated)
        if judged.trend and not problem.question.trend:
            yield from drift_warnings(curves, dated)
        yield from clock_warnings(tested, [change.index for change in dated])
    if problem.aspect.path:  # the rest is about steps
        return
    if significant:
        yield from _about_changes(curves, dated, of_mean)
        if of_mean and (noisy or len(changes) > 3):
            yield from _about_copies(curves, problem.scores)
        if of_mean and noisy and problem.method.name != "robust":
            yield from _about_extremes(problem, scores, metric.noise)
    if problem.known.at and significant and not drifting:
        yield from _about_known_date(curves, metric, problem.known.at)
    elif single and len(metric.changes) > 1 and not drifting:
        yield "The record seems to hold several changes, and this is only one. Use segment."
    if noisy and (axes := metric.leading).size:
        leading = metric.noise[:, axes]
        if not drifting or problem.method.informed is None:
            yield from _about_dependence(problem, leading, metric.means)
        # Many steps may have traced a slow cycle and taken it out, or cut a drift into a sawtooth.
        if len(metric.changes) > 3:
            stepped = np.diff(metric.sums[:, axes], axis=0)
            leading = stepped if drifting else np.hstack([leading, stepped])
        yield from _about_cycles(curves, leading, problem.expected.effects)


def search_warnings(problem: Problem, partition: Partition, drifting: bool) -> Iterator[str]:
    curves, reported = problem.curves, {change.index for change in partition.changes}
    if problem.method.informed is None and hasattr(partition.settings, "trim"):
        yield from _about_trimmed_ends(problem, sorted(reported), partition.settings.trim)
    if drifting:
        return
    if left_out := [step for step in partition.steps if step not in reported]:
        places = [_place(curves, step) for step in left_out]
        subject = problem.aspect.subject.removesuffix(" curve").capitalize()
        limits = "the tolerance, " * (problem.tolerance is not None)
        yield (
            f"{subject} also changes at {listed(places, 5)}, which {limits}min_size, max_changes "
            "or the intervals keep out of this result."
        )
    elif not partition.steps and len(reported) == partition.search.max_changes:
        yield f"The search stopped at max_changes = {len(reported)}; there may be more."


def edge_warnings(outcome: Outcome, significant: bool) -> Iterator[str]:
    inset = min(outcome.index - outcome.scan.splits[0], outcome.scan.splits[-1] - outcome.index)
    if inset < 0 or (inset == 0 and significant):
        remedy = "Use segment, which looks there too." * hasattr(outcome.settings, "trim")
        yield (
            f"The best split is {'beyond' if inset else 'at'} the edge of the scanned range. So "
            "near an end of the record the test has little power, and a change cannot be told "
            f"from a passing swing or a drift. {remedy}"
        ).strip()


def episode_warnings(problem: Problem, model: Model) -> Iterator[str]:
    """For a test of one change that found none. A brief episode hardly moves either side's mean."""
    if not problem.known.at and problem.tolerance is None and len(dates := model.sure_dates) > 1:
        places = listed([_place(problem.curves, date) for date in dates], 3)
        yield f"The record seems to change and change back, at {places}. Use segment."


def _about_changes(curves: Curves, changes: Sequence[Change], of_mean: bool) -> Iterator[str]:
    for change in changes:
        low, high = change.interval
        holes = np.diff(curves.slots[low - 1 : high + 1]) - 1
        if (missing := int(holes.max())) > high - low:  # else the date is less sure anyway
            falls = "falls" if holes[change.index - low] == missing else "may fall"
            yield (
                f"The change at {_place(curves, change.index)} {falls} in a hole in the record, "
                f"where {missing:,} {'curve is' if missing == 1 else 'curves are'} missing. It may "
                "have happened at any time in that gap, or gradually."
            )
    sizes = {change.index: change.relative_size or math.inf for change in changes if of_mean}
    if tiny := {_place(curves, index): size for index, size in sizes.items() if size < _TINY}:
        subject, verb = ("changes", "are") if len(tiny) > 1 else ("change", "is")
        yield (
            f"The {subject} at {listed(list(tiny), 3)} {verb} significant but tiny: "
            f"{'at most ' * (len(tiny) > 1)}{max(tiny.values()):.0%} of the curves' own variation. "
            "If that does not matter, give a tolerance (--tolerance)."
        )


def _about_copies(curves: Curves, scores: Floats) -> Iterator[str]:
    same = np.abs(np.diff(scores, axis=0)).max(axis=1) <= 1e-13 * np.abs(scores).max()
    copies = np.flatnonzero(same) + 1
    if scores.shape[1] > 1 and ((copies[2:] - copies[:-2] == 2).any() or same.mean() > 0.1):
        yield (
            f"{len(copies):,} curves are exact copies of the one before, starting with "
            f"{label_text(curves.labels[copies[0]])}. A stuck sensor or a filled gap can pass "
            "for a change."
        )


def _about_extremes(problem: Problem, scores: Floats, noise: Floats) -> Iterator[str]:
    energies = (noise**2).sum(axis=1)
    if problem.method.informed is None and (wild := outlier_rows(scores)):
        yield (
            f"Outlier: {named(problem.curves, wild)} far from the neighbouring curves, "
            'which this method can take for a change. The method "adaptive" sets them aside.'
        )
    elif (shares := (energies / energies.sum()) ** 2).sum() * min(15, len(shares) / 10) > 1:
        logs = "; or, if the values are skewed, take their logarithm (--log)"
        yield (
            "A few curves carry most of the variation, and the p-value may then be too small. "
            f'Use the method "robust"{"" if problem.curves.transform else logs}.'
        )


def _about_known_date(curves: Curves, metric: dating.Metric, at: int) -> Iterator[str]:
    if better := dating.better_split(metric, 0, at, len(curves)):
        yield (
            f"A change at {_place(curves, better)} fits clearly better than one at the given "
            "date. The difference may come from that one."
        )


def _about_trimmed_ends(problem: Problem, changes: list[int], trim: float) -> Iterator[str]:
    if not changes:
        return
    curves, metric = problem.curves, dating.noise_metric(problem.scores, changes)
    edges = [0, *changes, len(curves)]
    for start, given, end in zip(edges, changes, edges[2:], strict=False):
        best = dating.profile(metric, start, end).best()
        is_trimmed = min(best - start, end - best) < 2 * trim * (end - start)
        if (
            best != given
            and is_trimmed
            and (better := dating.better_split(metric, start, given, end))
        ):
            yield (
                f"The change at {_place(curves, given)} fits clearly better at "
                f"{_place(curves, better)}, in an end that this method trims. Use a smaller trim, "
                'or the method "adaptive".'
            )


def _about_dependence(problem: Problem, noise: Floats, means: int) -> Iterator[str]:
    count, correlations = len(noise), lag_one(noise, means)
    highest, strongest = correlations.max(), correlations[np.abs(correlations).argmax()]
    chance, noun = chance_correlation(count), "curve" if len(problem.curves.grid) > 1 else "value"
    if (independent := independent_rows(count, highest)) is not None:
        yield (
            f"Persistence is too strong for this sample: with a lag-one autocorrelation of "
            f"{highest:.2f}, the {count:,} {noun}s are worth about "
            f"{counted(max(1, round(independent)), 'independent one')}. Slow wandering and changes "
            "look alike, so treat the p-value and the interval with caution."
            + _other_method(problem)
        )
    elif abs(strongest) > max(chance, problem.method.tolerated_correlation, 0.4 * (strongest < 0)):
        yield (
            f"Neighbouring curves are dependent (lag-one autocorrelation {strongest:.2f}), and "
            'this method\'s p-values are then unreliable. Prefer the method "adaptive".'
        )


def _other_method(problem: Problem) -> str:
    if problem.method.name == "adaptive":
        return ""
    return ' Changes that this method missed would look the same: try segment with "adaptive".'


def _about_cycles(curves: Curves, noise: Floats, fitted: Sequence[str]) -> Iterator[str]:
    slots = curves.slots - curves.slots[0]
    if len(noise) <= slots[-1] < 4 * len(noise):  # holes would otherwise shift the phase
        noise, present = np.zeros((slots[-1] + 1, noise.shape[1])), noise
        noise[slots] = cusum.residuals(present, [])
    if (length := cycle_length(noise)) is not None:
        yield (
            f"The sequence has a cycle of about {float(f'{length:.3g}'):g} curves, which can "
            f"hide a change or pass for one. {cycle_remedy(curves, length, fitted)}"
        )


def _place(curves: Curves, index: int) -> str:
    return f"{label_text(curves.labels[index - 1])} | {label_text(curves.labels[index])}"
