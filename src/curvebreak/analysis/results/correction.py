"""The record with its changes taken out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from curvebreak.analysis.results.change import Change
from curvebreak.aspects.correction import Changed
from curvebreak.aspects.registry import ASPECTS, aspect_in
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError

if TYPE_CHECKING:
    from curvebreak.analysis.results.findings import Finding


def without_changes(finding: "Finding", changes: Sequence[Change]) -> Curves:
    """``changes`` are the significant ones. Curves that the background did not cover come too."""
    tested, background, aspect = finding.curves, finding.background, aspect_in(finding.settings)
    curves = (background and background.record) or tested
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
    return replace(curves, values=curves.values + done.added, notes=(*curves.notes, *done.notes))
