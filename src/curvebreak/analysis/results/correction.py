"""The record with its changes taken out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from curvebreak.analysis.results.change import Change
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.shrinkage import shrunk_fit
from curvebreak.numerics.terms import spline_columns, terms_of

if TYPE_CHECKING:
    from curvebreak.analysis.results.findings import Finding

_MOST_BENDS = 8


def without_changes(finding: "Finding", changes: Sequence[Change]) -> Curves:
    """``changes`` are the significant ones. Curves that the background did not cover come too."""
    tested, background = finding.curves, finding.background
    curves = (background and background.record) or tested
    if not changes:
        return replace(curves, notes=(*curves.notes, "Corrected nothing: no change was found."))
    aspect = finding.settings.get("aspect", "mean")
    rest = np.asarray(tested.values - (background.values if background else 0), dtype=np.float64)
    rows = np.searchsorted(curves.slots, tested.slots)
    if aspect == "variance":
        added = np.zeros(curves.values.shape)
        added[rows], notes = _rescaling(rest, changes)
    elif aspect in ("mean", "slope"):
        times = time_axis(curves).steps
        columns, notes = (_steps if aspect == "mean" else _kinks)(finding, changes, times, rows)
        beside = [times[rows, None]] if aspect == "slope" else []
        ordinary = np.delete(np.arange(len(tested)), finding.outliers)
        others = terms_of(*(each[ordinary] for each in beside))
        # Columns in different units are no curve, to be smoothed along.
        apart = finding.settings.get("scale") and not tested.variables
        tested = replace(tested, ordered=False) if apart else tested
        added = -columns @ shrunk_fit(tested, rest[ordinary], columns[rows][ordinary], others)
        notes += _subtracted(curves, -added, changes, tested.slots, exact=not notes)
    else:
        raise CurvebreakError(
            f'A change in the {aspect} has no simple correction. Ask for the aspect "mean", '
            '"slope" or "variance", or use each segment on its own.'
        )
    return replace(curves, values=curves.values + added, notes=(*curves.notes, *notes))


def _steps(
    finding: "Finding", changes: Sequence[Change], times: Floats, rows: Integers
) -> tuple[Floats, list[str]]:
    """A column for each segment but the last. A drift gets a path, as stairs would leave teeth."""
    tested = times[rows]
    drifts = finding.verdict == "drift" or any(change.abrupt is False for change in changes)
    firsts = [tested[change.index] for change in changes if change.abrupt or not drifts]
    segments = np.searchsorted(firsts, times, "right")
    columns = (segments[:, None] == np.arange(len(firsts))).astype(np.float64)
    if not drifts:
        return columns, []
    freedom = min(2 + len(changes) - len(firsts), _MOST_BENDS, len(tested) // 5)
    splines = terms_of(spline_columns(tested, freedom)).columns
    path = np.column_stack([np.interp(times, tested, column) for column in splines.T])
    note = "Took out a smooth drift, and brought the curves to its end."
    # Steps and splines can stand in for each other, so each alone would be shrunk away.
    columns = terms_of(columns, path).columns
    return columns - columns[-1], [note]


def _kinks(
    finding: "Finding", changes: Sequence[Change], times: Floats, rows: Integers
) -> tuple[Floats, list[str]]:
    turns = times[rows][[change.index - 1 for change in changes]]
    note = "Gave the earlier curves the last segment's rate, which stays in."
    return np.maximum(turns - times[:, None], 0), [note]


def _rescaling(rest: Floats, changes: Sequence[Change]) -> tuple[Floats, list[str]]:
    added, notes, factor = np.zeros_like(rest), [], 1.0
    starts = [0, *(change.index for change in changes[:-1])]
    for start, change in zip(starts[::-1], changes[::-1], strict=True):
        factor *= change.ratio or 1.0
        segment = rest[start : change.index]
        added[start : change.index] = (factor - 1) * (segment - segment.mean(axis=0))
        notes.append(
            f"Multiplied the departures from the mean curve by {factor:.3g} in the segment that "
            f"ends with {label_text(change.last_before)}."
        )
    return added, notes[::-1]


def _subtracted(
    curves: Curves, taken: Floats, changes: Sequence[Change], slots: Integers, exact: bool
) -> list[str]:
    """For each segment if its correction is ``exact``ly one curve, and else for the start."""
    first = label_text(curves.labels[0])
    if not exact:
        return [f"Subtracted {_amount(curves, taken[0])} from the first curve, {first}."]
    ends = np.searchsorted(curves.slots, slots[[change.index for change in changes]]).tolist()
    return [
        f"Subtracted {_amount(curves, taken[start])} from the curves "
        f"{label_text(curves.labels[start])} to {label_text(curves.labels[end - 1])}."
        for start, end in zip([0, *ends], ends, strict=False)
    ]


def _amount(curves: Curves, taken: Floats) -> str:
    if curves.variables:
        means = (f"{taken[each.columns].mean():.3g} ({each.name})" for each in curves.variables)
        return f"on average {', '.join(means)}"
    mean, low, high = (f"{value + 0:.3g}" for value in (taken.mean(), taken.min(), taken.max()))
    return mean if low == high else f"{mean} on average ({low} to {high} along the curve)"
