"""What homogenize returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.files import PathLike
from curvebreak.records import document


@stable
@dataclass(frozen=True, eq=False)
class Panel:
    """What a station's figure shows, as means over years. Ratios are in logarithms.

    Attributes:
        difference: The station less its corrected neighbours.
        breaks: A row for each: its time, and the ends of its interval.
        levels: Of the difference, in each segment.
    """

    times: Floats
    before: Floats
    after: Floats
    difference: Floats
    breaks: Floats
    levels: Floats


@stable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Homogenization(Result):
    """The breaks of a network of stations, and the stations without them.

    Attributes:
        correction: "shift" or "ratio", whichever was used.
        step: What the stations were compared by: "month", "quarter", "year", "day" or "curve".
        trend_per: "decade", or "curve" if the stations have no dates.
        notes: What was done to the network as a whole. Each station's own are in ``stations``.
        warnings: Reasons for doubt, and the stations that were left as they are.
        settings: Every option given, and the seed.
    """

    correction: str
    step: str
    trend_per: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]
    _breaks: pd.DataFrame
    _stations: pd.DataFrame
    _corrected: Mapping[Any, Curves]
    _panels: Mapping[Any, Panel]

    @property
    def breaks(self) -> pd.DataFrame:
        """A row for each break that was taken out; see docs/homogenizing.md."""
        return self._breaks.copy()

    @property
    def stations(self) -> pd.DataFrame:
        """A row for each station, by name, with its neighbours and its trend before and after."""
        return self._stations.copy()

    def corrected(self) -> dict[Any, Curves]:
        """Each station without its breaks, brought to its last segment."""
        return dict(self._corrected)

    def save(self, folder: PathLike) -> None:
        """Write corrected.csv, breaks.csv, stations.csv and report.html into this folder."""
        self._show("file", folder)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types, without the corrected values."""
        breaks, stations = (
            table.astype(object).where(table.notna(), None).to_dict("records")
            for table in (self._breaks, self._stations.reset_index())
        )
        return document(
            "homogenization",
            correction=self.correction,
            step=self.step,
            trend_per=self.trend_per,
            breaks=breaks,
            stations=stations,
            notes=self.notes,
            warnings=self.warnings,
            settings=self.settings,
        )
