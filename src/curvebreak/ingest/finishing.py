"""The last stage: from a draft with gaps to the curves that are tested."""

from dataclasses import replace

import numpy as np

from curvebreak.calendars.effects import remove_cycles
from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.imputation import filled
from curvebreak.ingest import gaps, regridding
from curvebreak.ingest.draft import Draft, Mask
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.options import Options
from curvebreak.ingest.variables import apart, joined


def finish(draft: Draft, options: Options, notes: Notes) -> Curves:
    parts = apart(gaps.trimmed(draft, options, notes))
    if options.log:  # first, since skewed values are better filled as logarithms
        parts = [_logarithms(part, notes) for part in parts]
    parts = [_filled(part, len(parts) > 1, notes) for part in parts]
    if options.points is not None:
        parts = [regridding.resampled(part, options.points, notes) for part in parts]
    curves = joined(parts).to_curves(notes)
    return remove_cycles(curves, options.adjust) if options.adjust else curves


def _filled(draft: Draft, is_named: bool, notes: Notes) -> Draft:
    missing = np.isnan(draft.values)
    if not missing.any():
        return draft
    notes.add(
        f"Filled {counted(int(missing.sum()), 'missing value')}{f' of {draft.name}' * is_named} in "
        f"{counted(int(missing.any(axis=1).sum()), 'curve')}, from the mean curve of that time "
        "and each curve's own departure from it."
    )
    if draft.ordered:
        _report_coarser(draft, missing, notes)
    _warn_of_no_overlap(draft, ~missing, notes)
    values = filled(draft.values, draft.grid, ordered=draft.ordered, times=draft.slots)
    return replace(draft, values=values, observed=~missing)


def _report_coarser(draft: Draft, missing: Mask, notes: Notes) -> None:
    """Name the curves that were measured at a regular, longer step."""
    counts = np.count_nonzero(~missing, axis=1)
    coarser: dict[int, list[object]] = {}
    for row in np.flatnonzero((counts >= 6) & (counts < 0.55 * len(draft.grid))).tolist():
        steps = np.diff(np.flatnonzero(~missing[row]))
        if (step := int(np.median(steps))) > 1 and np.mean(steps == step) > 0.9:
            coarser.setdefault(step, []).append(draft.labels[row])
    for step, labels in coarser.items():
        notes.add(
            f"Only one point in {step} was measured in {counted(len(labels), 'curve')} "
            f"({listed(labels, 4)}). The filling brings them to the finer grid."
        )


def _warn_of_no_overlap(draft: Draft, observed: Mask, notes: Notes) -> None:
    firsts, lasts = observed.argmax(axis=0), len(observed) - 1 - observed[::-1].argmax(axis=0)
    order = np.argsort(firsts)
    breaks = firsts[order][1:] > np.maximum.accumulate(lasts[order])[:-1]
    if breaks.any():
        label = label_text(draft.labels[firsts[order][1:][breaks.argmax()]])
        notes.warn(
            f"No position was measured both before {label} and from then on, so a change at that "
            "time cannot be seen."
        )


def _logarithms(draft: Draft, notes: Notes) -> Draft:
    lowest = np.nanmin(draft.values)
    if lowest < 0:
        row, column = divmod(int(np.nanargmin(draft.values)), len(draft.grid))
        raise CurvebreakError(
            f"The value at {draft.place(row, column)} is {lowest:g}, which has no logarithm. "
            "Leave out --log, or pass --na if that value marks missing data."
        )
    if lowest == 0:
        notes.add("Took log(1 + value), since some values are zero.")
        values, name = np.log1p(draft.values), f"log(1 + {draft.name or 'value'})"
    else:
        notes.add("Took natural logarithms.")
        values, name = np.log(draft.values), f"log({draft.name or 'value'})"
    return replace(draft, values=values, name=name, unit=None)
