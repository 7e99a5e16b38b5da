"""The last stage: from a draft with gaps to the curves that are tested."""

from dataclasses import replace

import numpy as np

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import gaps, regridding
from curvebreak.ingest.calendar_effects import remove_cycles
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options


def finish(draft: Draft, options: Options, notes: Notes) -> Curves:
    draft = gaps.close_gaps(draft, options.max_gap, notes)
    if options.points is not None:
        draft = regridding.resampled(draft, options.points, notes)
    if options.log:
        draft = _logarithms(draft, notes)
    curves = draft.to_curves(notes)
    return remove_cycles(curves, options.adjust) if options.adjust else curves


def _logarithms(draft: Draft, notes: Notes) -> Draft:
    lowest = draft.values.min()
    if lowest < 0:
        row, column = divmod(int(draft.values.argmin()), len(draft.grid))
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
