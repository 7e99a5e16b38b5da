"""The last stage: from a draft with gaps to the curves that are tested."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Mask
from curvebreak.calendars.effects import remove_cycles
from curvebreak.calendars.points import point_times
from curvebreak.curves import FEWEST_CURVES, Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.imputation import filled
from curvebreak.ingest import gaps, regridding
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts.order import slots_of
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.options import Options
from curvebreak.ingest.times.calendar import HOUR
from curvebreak.ingest.times.folding import fold_times, one_by_one
from curvebreak.ingest.times.stamps import Stamps
from curvebreak.ingest.variables import apart, joined
from curvebreak.originals import Measurements, Original, checksums

_MANY_LOST = 0.2  # of the values, from which on uneven dates are better not folded
_CUTTING = ("period", "start", "gaps", "max_gap", "points")


def finish(drafts: Sequence[Draft], options: Options, notes: Notes) -> Curves:
    """Curves from a draft of each variable."""
    drafts = [_with_measurements(draft, options) for draft in drafts]
    draft = joined(drafts)
    if options.totals and not any(each.ends is not None for each in draft.measured):
        raise CurvebreakError("--totals needs a date beside each value. Name them with --time.")
    with notes.of_folding():
        kept = _trimmed(draft, options, notes)
    if kept is None:
        notes.without_folding()
        again = Options(log=options.log, adjust=options.adjust)
        return from_measurements(draft.measured, again, draft.period, notes)
    parts = apart(kept)
    with notes.of_folding():
        if options.log:  # first, since skewed values are better filled as logarithms
            parts = [_logarithms(part, notes) for part in parts]
        parts = [_filled(part, len(parts) > 1, notes) for part in parts]
        if options.points is not None:
            parts = [regridding.resampled(part, options.points, notes) for part in parts]
    curves = joined(parts).to_curves(notes)
    curves = remove_cycles(curves, options.adjust) if options.adjust else curves
    if len(draft.measured) < len(drafts):
        return curves
    sums = checksums(curves.values)
    original = Original(draft.measured, options.log, frozenset(notes.folding), curves.labels, sums)
    return replace(curves, _original=original)


def from_measurements(
    found: Sequence[Measurements], options: Options, instead: str | None, notes: Notes
) -> Curves:
    """Curves of the options' period, ``instead`` of another. By default days, or no folding."""
    period = options.period
    ticks = found[0].stamps.view(np.int64)
    if period is None:
        is_fine = len(ticks) > 1 and 0 < np.median(np.diff(ticks)) <= 12 * HOUR
        period = "day" if is_fine else 1
    if period != instead:
        how = "folded by day" if period == "day" else "taken as a plain series, one value a row"
        notes.add(
            f"A curve for each {instead} would leave too few to test, or lose too many values. "
            f"So all the measurements were {how}."
        )
    options = replace(options, period=period)
    drafts = []
    for each in found:
        if period == 1:
            draft = one_by_one(each)
        else:
            cutting = replace(options, stamps="end" if each.ending else "start")
            draft = fold_times(Stamps(each.stamps), each.values, cutting, notes)
        drafts.append(replace(draft, name=each.name, unit=each.unit))
    if period == 1 and len(drafts) > 1:  # on the dates of all
        labels = sorted({label for draft in drafts for label in draft.labels})
        slots = dict(zip(labels, slots_of(labels).tolist(), strict=True))
        drafts = [replace(x, slots=np.array([slots[label] for label in x.labels])) for x in drafts]
    return finish(drafts, options, notes)


def _with_measurements(draft: Draft, options: Options) -> Draft:
    """With its unit, and with every measurement if it has a calendar."""
    draft = replace(draft, unit=options.unit or None) if options.unit is not None else draft
    if draft.measured:
        return replace(
            draft, measured=(replace(draft.measured[0], name=draft.name, unit=draft.unit),)
        )
    known = ~np.isnan(draft.values)
    is_altered = options.log or options.adjust or options.points or not known.all()
    if not is_altered or not known.any() or not (draft.period or len(draft.grid) == 1):
        return draft  # its curves will tell all that there is
    outline = replace(draft, values=np.zeros(known.shape)).to_curves(Notes())
    if (times := point_times(outline)) is None:
        return draft
    return replace(
        draft, measured=(Measurements(times[known], draft.values[known], draft.name, draft.unit),)
    )


def _trimmed(draft: Draft, options: Options, notes: Notes) -> Draft | None:
    """None if the period was a guess, and one that the record does not bear."""
    is_guess = all(getattr(options, name) is None for name in _CUTTING)
    if not (
        is_guess
        and draft.period in ("year", "week")
        and len(draft.measured) == len(draft.parts)
        and all(len(each.values) > 2 for each in draft.measured)
    ):
        return gaps.trimmed(draft, options, notes)
    is_short = len(draft.values) < FEWEST_CURVES + 2
    steps = np.diff(draft.measured[0].stamps.view(np.int64))
    is_uneven = np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) < 2 / 3
    try:
        kept = gaps.trimmed(draft, options, notes)
    except gaps.NoneComplete:
        if is_short or is_uneven:
            return None
        raise
    if options.adjust and draft.period == "year" and len(kept.values) < FEWEST_CURVES:
        return None
    inner = np.count_nonzero(~np.isnan(draft.values[1:-1]))
    is_lossy = np.count_nonzero(~np.isnan(kept.values)) < (1 - _MANY_LOST) * inner
    return None if is_uneven and is_lossy and draft.period == "year" else kept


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
    return replace(
        draft, values=values, name=name, unit=None, transform="log" if lowest else "log1p"
    )
