"""How large each change is, and how sure that is."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from curvebreak.analysis.holes import hole_widening, step_in_holes
from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.medians import about_medians
from curvebreak.analysis.percents import is_proportional, percent_fields
from curvebreak.analysis.results.change import VariableShift
from curvebreak.analysis.results.measured import transformed
from curvebreak.analysis.scaling import Scaled
from curvebreak.arrays import Floats, Integers, read_only, weighted
from curvebreak.aspects.protocol import Watched
from curvebreak.curves import Curves
from curvebreak.estimates.bands import Levels, segment_levels
from curvebreak.estimates.incomplete import MeasuredStep
from curvebreak.estimates.smoothing import smooth_differences
from curvebreak.estimates.timing import fit_shift
from curvebreak.numerics.regressors import Regressors

_TIMING_SAMPLE = 60  # curves that are enough to tell shape from noise
_TIMING_CELLS = 2**19  # fewer curves do where they are wide, and bound the memory


def measure(
    problem: Problem,
    record: Watched,
    outliers: tuple[int, ...],
    terms: Regressors,
    drift: Floats | None = None,
) -> tuple[Floats, dict[int, dict[str, Any]]]:
    """The mean curve of each segment, and for each change's index the fields that give its size.

    ``terms`` span what was taken out of the record, fitted together with these changes.
    ``drift`` is the level of a drift among those, on which the changes then stand.
    """
    curves, values, changes = problem.curves, record.values, record.changes
    rows, alpha = _ordinary_rows(len(curves), list(changes), outliers), problem.alpha
    values = about_medians(values, changes) if problem.method.winsorize else values
    levels = segment_levels(values, changes, rows, alpha)
    if not changes:
        return levels.means, {}
    # A date chosen from the data exaggerates the difference, so part of the error rate is kept.
    kept = 1 if problem.known.at else 0.8
    weights = _level_weights(curves, problem.projection.weights)
    averages = weighted(values, weights)
    overall = segment_levels(averages[:, :1], changes, rows, 2 * kept * alpha)
    edges = np.array([0, *changes, len(curves)])
    measured = _measured_steps(problem, values, edges.tolist(), outliers)
    levels = _at_measured_levels(curves, levels, edges, measured, weights[:, 0])
    smooth, smooth_margins = smooth_differences(curves, values, changes, rows, alpha) or (
        levels.differences,
        levels.margins,
    )
    each = segment_levels(averages[:, 1:], changes, rows, 2 * alpha) if curves.variables else None
    # What a background could have done, too, is that much less sure.
    scales = terms.scales(changes, edges[:-2], edges[1:-1], edges[2:])
    sizes, proportional = {}, not _mixed(problem) and is_proportional(curves)
    drift = np.zeros(len(curves)) if drift is None else drift
    for number, holes in enumerate(hole_widening(curves, changes)):
        pointwise = holes / max(scales[number, 0], 1e-3)
        widening = float(pointwise @ weights[:, 0])
        shift, margin = overall.differences[number, 0], widening * overall.margins[number, 0]
        if step := measured.get(number):
            shift, margin = step.shift, step.margin(kept * alpha) / max(scales[number, 0], 1e-3)
        smooth_band = _band(smooth[number], pointwise * smooth_margins[number])
        band = _band(levels.differences[number], pointwise * levels.margins[number])
        if ((smooth[number] < band[0]) | (smooth[number] > band[1])).any():
            smooth_band = band  # the difference is not smooth, and smooth functions would ring
        fields = _size(problem, levels, number) | {
            "band": band,
            "smooth_band": smooth_band,
            "level_interval": (float(shift - margin), float(shift + margin)),
        }
        start, index, end = edges[number : number + 3].tolist()
        # The median passes over a half-changed row, which the drift has fitted on its own.
        under = float(np.median(drift[max(0, index - 2) : index + 3]))
        before = float(levels.means[number] @ weights[:, 0]) + under
        fields |= {"level_before": before, "level_after": before + float(shift)}
        if problem.aspect.shifts_level and curves.ordered and not _mixed(problem):
            span = rows[(start <= rows) & (rows < end)]
            fields |= _timing(problem, values, levels.means[number : number + 2], span, index)
        if proportional:
            given = weighted(problem.expected.curves.values[index:end], weights[:, 0])
            tested = weighted(record.values[index:end], weights[:, 0])
            base = before + float(np.mean(given - tested - drift[index:end]))
            base_share = _share_before(averages[:, 0], rows, (start, index, end))
            fields |= percent_fields(
                base, float(shift), float(margin), curves.transform, base_share
            )
        if each is not None:
            fields["variables"] = _by_variable(curves, each, number, widening, smooth_band)
        sizes[changes[number]] = fields
    return levels.means, sizes


def agreeing(problem: Problem, fields: Mapping[str, Any], pvalue: float | None) -> dict[str, Any]:
    """Intervals that hold zero wherever the test found nothing.

    The test knows of doubts that they do not: about the noise, and about a split that was chosen.
    They widen as if its p-value were that of the shift itself, to at most twice the shift.
    """
    shift, (_, high) = fields["level_shift"], fields["level_interval"]
    if pvalue is None or pvalue <= problem.alpha or not problem.aspect.shifts_level:
        return {}
    needed, reached = (-NormalDist().inv_cdf(chance / 2) for chance in (problem.alpha, pvalue))
    margin = max(high - shift, abs(shift) * needed / max(reached, needed / 2))
    wider: dict[str, Any] = {"level_interval": (shift - margin, shift + margin)}
    if base := fields.get("percent_of"):
        transform = problem.curves.transform
        wider |= percent_fields(float(transformed(base, transform)), shift, margin, transform)
    return wider


def _measured_steps(
    problem: Problem, values: Floats, edges: list[int], outliers: tuple[int, ...]
) -> dict[int, MeasuredStep]:
    """By the changes' numbers, where so much was filled that it matters."""
    if not problem.weighs_holes:
        return {}
    spans, weights = zip(edges, edges[1:], edges[2:], strict=False), problem.projection.weights
    steps = (step_in_holes(problem.curves, values, rows, outliers, weights) for rows in spans)
    return {number: step for number, step in enumerate(steps) if step}


def _at_measured_levels(
    curves: Curves,
    levels: Levels,
    edges: Integers,
    steps: Mapping[int, MeasuredStep],
    weights: Floats,
) -> Levels:
    """Move the means, where they rest on filled values, until they differ by these shifts."""
    if not steps:
        return levels
    means, sizes = levels.means.copy(), np.diff(edges)[:, None]
    filled = np.add.reduceat(~curves.observed, edges[:-1], dtype=np.int64) / sizes + 1e-9
    shares, gaps = filled @ weights, np.zeros(len(means))
    for number, step in steps.items():
        gaps[number + 1 :] += step.shift - levels.differences[number] @ weights
    gaps -= np.average(gaps, weights=1 / shares)
    means += (gaps / shares)[:, None] * filled
    return replace(levels, means=means, differences=np.diff(means, axis=0))


def _ordinary_rows(count: int, indices: list[int], outliers: tuple[int, ...]) -> Integers:
    ordinary = np.ones(count, dtype=bool)
    ordinary[list(outliers)] = False
    for segment in np.split(ordinary, indices):
        if not segment.any():
            segment[:] = True
    return np.flatnonzero(ordinary)


def _level_weights(curves: Curves, weights: Floats) -> Floats:
    """A column for the whole curve, and one for each variable."""
    columns = np.zeros((len(weights), 1 + len(curves.variables)))
    columns[:, 0] = weights
    for number, variable in enumerate(curves.variables, 1):
        columns[variable.columns, number] = weights[variable.columns]
    return np.asarray(columns / columns.sum(axis=0))


def _share_before(levels: Floats, rows: Integers, edges: tuple[int, int, int]) -> float:
    """Of the variance of a shift, what comes from the segment before it."""
    start, index, end = np.searchsorted(rows, edges)
    before, after = (
        levels[side].var() / len(side) for side in (rows[start:index], rows[index:end])
    )
    return float(before / (before + after)) if before + after else 0.5


def _mixed(problem: Problem) -> bool:
    return bool(problem.question.scale or problem.curves.variables)


def _timing(
    problem: Problem, values: Floats, means: Floats, rows: Integers, index: int
) -> dict[str, Any]:
    size = int(np.clip(_TIMING_CELLS // values.shape[1], 8, _TIMING_SAMPLE))
    curves, sample = problem.curves, rows[:: -(-len(rows) // size)]
    before = np.count_nonzero(rows < index)
    errors = values[sample] - means[(sample >= index).astype(int)]
    errors *= np.sqrt(1 / before + 1 / (len(rows) - before))
    if (fit := fit_shift(means, errors, curves.grid, curves.period is not None)) is None:
        return {}
    along = weighted(values, fit.weights[:, None])
    margin = float(segment_levels(along, [index], rows, 2 * problem.alpha).margins[0, 0])
    if margin >= abs(fit.shift):
        return {}
    return {
        "time_shift": fit.shift,
        "time_shift_interval": (fit.shift - margin, fit.shift + margin),
    }


def _band(centre: Floats, margin: Floats) -> tuple[Floats, Floats]:
    return read_only(centre - margin), read_only(centre + margin)


def _size(problem: Problem, levels: Levels, number: int) -> dict[str, Any]:
    projection, difference = problem.projection, levels.differences[number]
    weights, coefficients = projection.weights, projection.coefficients(difference)
    shift, size = float(difference @ weights), float(np.sqrt(difference**2 @ weights))
    if isinstance(projection, Scaled):
        weights = weights / projection.spreads**2
    relative, variation = np.sqrt([difference**2 @ weights, levels.variances @ weights]).tolist()
    return {
        "difference": read_only(difference),
        "projection": read_only(projection.curves(coefficients)),
        "coefficients": read_only(coefficients),
        "level_shift": shift,
        "level_share": min(1.0, (shift / size) ** 2) if size else 0.0,
        "size": size,
        "relative_size": relative / variation if variation > 1e-12 * relative else None,
    }


def _by_variable(
    curves: Curves, each: Levels, number: int, widening: float, band: tuple[Floats, Floats]
) -> tuple[VariableShift, ...]:
    clear = (band[0] > 0) | (band[1] < 0)
    shifts, margins = each.differences[number].tolist(), (widening * each.margins[number]).tolist()
    return tuple(
        VariableShift(
            variable.name,
            variable.unit,
            shift,
            (shift - margin, shift + margin),
            bool(abs(shift) > margin or clear[variable.columns].any()),
        )
        for variable, shift, margin in zip(curves.variables, shifts, margins, strict=True)
    )
