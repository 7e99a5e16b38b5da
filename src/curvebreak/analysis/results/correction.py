"""The record with its changes taken out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from curvebreak.analysis.results import measured
from curvebreak.analysis.results.change import Change
from curvebreak.analysis.results.measured import in_own_unit, transformed
from curvebreak.analysis.results.ratios import factors_for
from curvebreak.arrays import Floats
from curvebreak.aspects.correction import Changed, Correction
from curvebreak.aspects.registry import ASPECTS, aspect_in
from curvebreak.calendars.points import parts_of, places
from curvebreak.curves import Curves, Variable, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.originals import Measurements

if TYPE_CHECKING:
    from curvebreak.analysis.results.findings import Finding


def without_changes(finding: "Finding", changes: Sequence[Change], correction: str) -> Curves:
    """``changes`` are the significant ones. Curves that the background did not cover come too."""
    tested, background, aspect = finding.curves, finding.background, aspect_in(finding.settings)
    curves = (background and background.record) or tested
    if finding.settings.get("scale") and not curves.variables and correction == "auto":
        correction = "shift"  # its columns are different things, and no one rule would suit them
    parts, transforms = parts_of(curves), measured.transforms_of(curves)
    kinds = [measured.choose_correction(curves, correction, k) for k in range(len(parts))]
    if not changes:
        return replace(curves, notes=(*curves.notes, "Corrected nothing: no change was found."))
    if aspect.correct is None:
        *others, last = (f'"{name}"' for name, each in ASPECTS.items() if each.correct)
        raise CurvebreakError(
            f"A change in {aspect.subject} has no simple correction. Ask for the aspect "
            f"{', '.join(others)} or {last}, or use each segment on its own."
        )
    changed = Changed(
        curves=curves,
        rows=np.searchsorted(curves.slots, tested.slots),
        rest=np.asarray(tested.values - (background.values if background else 0), np.float64),
        changes=changes,
        outliers=finding.outliers,
        drifts=finding.verdict == "drift" or any(change.abrupt is False for change in changes),
        scaled=bool(finding.settings.get("scale")),
    )
    done = aspect.correct(changed)
    values, factors = curves.values + done.added, np.full(curves.values.shape, np.nan)
    notes = [_kind_note(curves, part, kind) for part, kind in zip(parts, kinds, strict=True)]
    notes += done.notes if done.stretch is not None or "shift" in kinds else []
    for part, transform, kind in zip(parts, transforms, kinds, strict=True):
        own, columns = curves.values[:, part.columns], part.columns
        if kind == "ratio" and done.stretch is None:
            factors[:, columns] = _factors(changed, aspect.correct, done, part, transform)
            amounts = np.maximum(in_own_unit(own, transform), 0)  # a filled value may be below
            values[:, columns] = transformed(amounts * factors[:, columns], transform)
            notes += _multiplied(curves, done, part, factors[:, columns])
        elif kind == "ratio" and transform != "log":
            values[:, columns] = _kept_positive(own, values[:, columns])

    def correct(variable: int, read: Measurements) -> Floats:
        where, transform = places(curves, read.stamps, variable), transforms[variable]
        cells, own = (where.rows, where.columns), transformed(read.values, transform)
        if kinds[variable] == "ratio" and done.stretch is None:
            return np.asarray(read.values * factors[cells])
        shifts = done.added[cells]
        if done.stretch is not None:
            shifts = shifts + done.stretch[where.rows] * (own - curves.values[cells])
        moved = np.where(shifts == 0, read.values, in_own_unit(own + shifts, transform))
        return _kept_positive(read.values, moved) if kinds[variable] == "ratio" else moved

    return measured.with_corrections(curves, values, correct, notes)


def _factors(
    changed: Changed,
    correct: Callable[[Changed], Correction],
    done: Correction,
    part: Variable,
    transform: str | None,
) -> Floats:
    columns, own = part.columns, changed.curves.values[:, part.columns]

    def left_after(scaled: Floats) -> Floats:
        rest = changed.rest.copy()
        rest[:, columns] += (scaled - own)[changed.rows]
        return correct(replace(changed, rest=rest)).added[:, columns]

    segments = None if done.segments is None else done.segments[:, columns]
    return factors_for(own, transform, done.added[:, columns], segments, left_after)


def _kept_positive(before: Floats, after: Floats) -> Floats:
    return np.where(before == 0, 0, np.maximum(after, 0))


def _kind_note(curves: Curves, part: Variable, kind: str) -> str:
    what = f" {part.name}" * bool(curves.variables)
    how = "ratio, so zeros stay zeros and nothing turns negative" if kind == "ratio" else "shift"
    return f"Corrected{what} by {how}."


def _multiplied(curves: Curves, done: Correction, part: Variable, factors: Floats) -> list[str]:
    what = part.name if curves.variables else "the curves"
    if done.segments is None:
        first = f"{factors[0].mean():.3g} at {label_text(curves.labels[0])}"
        return [f"Multiplied {what} by a factor that runs from {first} to 1 at the end."]
    notes = []
    for number in range(done.segments.max()):
        inside = done.segments[:, part.columns] == number
        first, last = (label_text(curves.labels[row]) for row in np.nonzero(inside)[0][[0, -1]])
        mean, low, high = (f"{f(factors[inside]):.3g}" for f in (np.mean, np.min, np.max))
        along = f" on average ({low} to {high} along the curve)" * (low != high)
        notes.append(f"Multiplied {what} from {first} to {last} by {mean}{along}.")
    return notes
