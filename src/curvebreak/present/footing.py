"""The last lines of a printed result: of the data and the settings, what bears on the answer."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.curves import Curves
from curvebreak.ingest.notes import counted
from curvebreak.present.phrases import item, listed, settings_words

_MUCH_FILLED, _MANY_MISSING = 0.02, 0.05
# Notes that say what was tested, where the curves themselves do not show it.
_BEARING = re.compile(
    r"Left out [\d,]+ positions? (?!that no)|The hours of reading|Corrected (?!nothing)"
)
# The settings that are printed, unless they have these values. The verdict names the question.
_USUAL = {"alpha": 0.05, "memory": "short", "scale": False, "calendar": True, "max_changes": None}


def footing(
    curves: Curves, settings: Mapping[str, Any], outliers: int = 0
) -> Iterator[tuple[str, str]]:
    """Much filling or dropping gets a line of its own, and a little is counted among the notes."""
    altered = list(_alterations(curves))
    if much := [words for words, bears in altered if bears]:
        yield "Data", "; ".join(much)
    yield from (("Data", note) for note in curves.notes if _BEARING.match(note))
    yield "Settings", chief_settings(settings)
    little = [words for words, bears in altered if not bears]
    little += [f"{counted(outliers, 'outlier')} set aside"] * bool(outliers)
    if little or curves.notes:
        command = "report" if outliers else "inspect"
        yield "Notes", f"{', '.join(little) or 'on the data'}: see .notes, or curvebreak {command}"


def chief_settings(settings: Mapping[str, Any]) -> str:
    """The method, what was unusual, and the seed that repeats the run."""
    shown = {
        name: settings[name] for name, usual in _USUAL.items() if settings.get(name, usual) != usual
    }
    method = f"method={settings['method']}, " if "method" in settings else ""
    return method + settings_words(shown | {"seed": settings.get("seed")})


def _alterations(curves: Curves) -> Iterator[tuple[str, bool]]:
    """Each in words, and whether it is enough to bear on the answer."""
    if curves.has_holes:
        filled = curves.values.size - int(np.count_nonzero(curves.observed))
        is_much = (share := filled / curves.values.size) >= _MUCH_FILLED
        yield f"{counted(filled, 'value')} filled" + f" ({share:.0%} of all)" * is_much, is_much
    span = int(curves.slots[-1] - curves.slots[0] + 1)
    if missing := span - len(curves):
        is_much = missing >= _MANY_MISSING * span
        words = f"{counted(missing, item(curves))} missing"
        yield words + f" or left out ({missing / span:.0%} of all)" * is_much, is_much
    if curves.adjusted:
        yield f"taken out beforehand: {listed(curves.adjusted)}", True
