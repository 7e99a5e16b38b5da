"""Several variables, laid side by side as one curve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from curvebreak.curves import Variable
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import quoted


def joined(drafts: Sequence[Draft]) -> Draft:
    """A row for each curve that any variable has, with NaN where another lacks it."""
    if len(drafts) == 1:
        return drafts[0]
    names = [draft.name or f"variable {number}" for number, draft in enumerate(drafts, 1)]
    if repeated := [name for name in names if names.count(name) > 1]:
        if len({(draft.name, draft.unit) for draft in drafts}) < len(drafts):
            raise CurvebreakError(f"--value names {quoted(repeated[0])} twice. Leave one out.")
        names = [f"{name} ({draft.unit})" for name, draft in zip(names, drafts, strict=True)]
    drafts = [_in_step(draft, drafts[0]) for draft in drafts]
    slots = reduce(np.union1d, [draft.slots for draft in drafts])
    labels = {s: label for d in drafts for s, label in zip(d.slots, d.labels, strict=True)}
    values = np.full((len(slots), sum(len(draft.grid) for draft in drafts)), np.nan)
    observed = np.ones(values.shape, dtype=bool)
    grid: list[float] = []
    variables, grid_labels = [], []
    for name, draft in zip(names, drafts, strict=True):
        width = len(draft.grid)
        step = np.ptp(draft.grid) / (width - 1) if width > 1 else 1.0
        offset = float(grid[-1] + step - draft.grid[0]) if grid else 0.0
        variables.append(
            Variable(name, draft.unit, len(grid), len(grid) + width, offset, draft.transform)
        )
        cells = np.searchsorted(slots, draft.slots), variables[-1].columns
        values[cells] = draft.values
        observed[cells] = True if draft.observed is None else draft.observed
        grid += (draft.grid + offset).tolist()
        places = map(draft.position_name, range(width))
        grid_labels += [f"{name} {place}" for place in places] if width > 1 else [name]
    return replace(
        drafts[0],
        values=values,
        grid=np.array(grid),
        labels=[labels[slot] for slot in slots],
        slots=slots,
        grid_labels=grid_labels,
        headings={},
        name=", ".join(names),
        unit=drafts[0].unit if len({draft.unit for draft in drafts}) == 1 else None,
        variables=tuple(variables),
        measured=sum((draft.measured for draft in drafts), ()),
        observed=None if observed.all() else observed,
    )


def apart(draft: Draft) -> list[Draft]:
    """A draft for each variable, on its own grid."""
    parts = []
    for each in draft.variables:
        names = (draft.grid_labels or ())[each.columns]
        parts.append(
            replace(
                draft,
                values=draft.values[:, each.columns],
                grid=draft.grid[each.columns] - each.offset,
                grid_labels=[name.removeprefix(f"{each.name} ") for name in names],
                name=each.name,
                unit=each.unit,
                variables=(),
                measured=(),
            )
        )
    return parts or [draft]


def _in_step(draft: Draft, first: Draft) -> Draft:
    """With its slots counted as those of the first variable are."""
    theirs = dict(zip(first.labels, first.slots, strict=True))
    own = zip(draft.labels, draft.slots, strict=True)
    shifts = {theirs[label] - slot for label, slot in own if label in theirs}
    if draft.period != first.period or len(shifts) != 1:
        raise CurvebreakError(
            f"The curves of {quoted(first.name)} and {quoted(draft.name)} do not cover the same "
            "times. Cut them alike with --period, or test each alone."
        )
    return replace(draft, slots=draft.slots + shifts.pop())
