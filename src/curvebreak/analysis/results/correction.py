"""The record with its changes taken out."""

from collections.abc import Sequence

import numpy as np

from curvebreak.analysis.results.change import Change
from curvebreak.curves import Curves, label_text


def corrected(curves: Curves, changes: Sequence[Change]) -> Curves:
    values, notes = curves.values.astype(np.float64), list(curves.notes)
    for change in changes:
        values[: change.index] += change.difference
        notes.append(
            f"Added {change.level_shift:.3g} on average to the curves before "
            f"{label_text(change.first_after)}."
        )
    return Curves(**vars(curves) | {"values": values, "notes": notes})
