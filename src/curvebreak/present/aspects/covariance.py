"""A change of covariance, in words: those of the spread, and those of its modes."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change
from curvebreak.curves import Curves
from curvebreak.present.aspects import variance
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import (
    figures,
    listed,
)
from curvebreak.present.positions import (
    position_name,
)

_TURNED = 15  # degrees, beyond which a mode has another shape
_LEAST_SHARE = 0.01


def change_words(result: Result, change: Change) -> str:
    if (details := _modes(result, change)) and not variance.is_clear(change):
        return _mode_words(details)
    return variance.change_words(result, change)


def columns(result: Result, change: Change) -> dict[str, str]:
    shares = [f"{side[0]:.0%}" for side in (change.details or {}).get("shares", ())]
    return variance.columns(result, change) | {"Leading mode": " to ".join(shares) or "-"}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    yield from variance.facts(result, change)
    if details := _modes(result, change):
        yield from _mode_facts(result.curves, details)


def _modes(result: Result, change: Change) -> Mapping[str, Any] | None:
    """The details, if they hold modes that have a shape."""
    has_modes = "modes" in (change.details or {}) and len(result.curves.grid) > 1
    return change.details if has_modes else None


def _mode_words(details: Mapping[str, Any]) -> str:
    (before, after), angles = details["shares"], details["angles"]
    words = f"the leading mode of variation held {before[0]:.0%} of the variance"
    words += f", and then {after[0]:.0%}"
    turned = [str(k + 1) for k in np.flatnonzero((angles > _TURNED) & (after > _LEAST_SHARE))]
    if not turned:
        return words
    return f"{words}; mode{'s' * (len(turned) > 1)} {listed(turned)} took another shape"


def _mode_facts(curves: Curves, details: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for number in np.flatnonzero(details["shares"].max(axis=0) > _LEAST_SHARE).tolist():
        sides = [
            f"{figures(details['eigenvalues'][side, number])} "
            f"({details['shares'][side, number]:.0%}) {name}"
            for side, name in enumerate(("before", "after"))
        ]
        peaks = np.abs(details["modes"][:, number]).argmax(axis=1).tolist()
        places = ", then at ".join(position_name(curves, peak) for peak in dict.fromkeys(peaks))
        shape = f"turned by {details['angles'][number]:.0f}°"
        shape += f", strongest at {places}" * bool(details["deviation"])
        yield f"Mode {number + 1}", f"eigenvalue {', '.join(sides)}; {shape}"


WORDING = Wording(change=change_words, columns=columns, facts=facts)
