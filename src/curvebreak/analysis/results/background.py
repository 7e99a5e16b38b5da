"""What was expected anyway, as a result holds it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.curves import Curves


@stable
@dataclass(frozen=True, eq=False)
class Background:
    """The trend, covariates and neighbours that were fitted together with the changes.

    Attributes:
        values: What they add to each curve. ``curves.values - values`` was tested.
        levels: The same, averaged over each curve.
        notes: What was allowed for, a phrase for each part.
        details: Figures of the fit, such as the neighbours' weights.
        record: All the curves that were given, if the background covers only some of them.
    """

    values: Floats
    levels: Floats
    notes: tuple[str, ...]
    details: Mapping[str, Any]
    record: Curves | None = None
