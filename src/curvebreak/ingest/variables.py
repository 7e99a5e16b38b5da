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
    slots = reduce(np.union1d, [draft.slots for draft in drafts])
    labels = {s: label for d in drafts for s, label in zip(d.slots, d.labels, strict=True)}
    values = np.full((len(slots), sum(len(draft.grid) for draft in drafts)), np.nan)
    grid: list[float] = []
    variables, grid_labels = [], []
    for name, draft in zip(names, drafts, strict=True):
        width = len(draft.grid)
        step = np.ptp(draft.grid) / (width - 1) if width > 1 else 1.0
        offset = float(grid[-1] + step - draft.grid[0]) if grid else 0.0
        variables.append(Variable(name, draft.unit, len(grid), len(grid) + width, offset))
        values[np.searchsorted(slots, draft.slots), variables[-1].columns] = draft.values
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
        name=", ".join(names),
        unit=drafts[0].unit if len({draft.unit for draft in drafts}) == 1 else None,
        variables=tuple(variables),
    )
