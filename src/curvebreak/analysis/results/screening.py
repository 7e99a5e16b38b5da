"""What screen returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.files import PathLike
from curvebreak.records import document

if TYPE_CHECKING:
    import xarray


@stable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Screening(Result):
    """The answer to "which of these series changed?".

    Attributes:
        notes: What was done to the input as a whole. Each series' own notes are in the table.
        warnings: Reasons to doubt the run as a whole. Each series' own are in the table.
        settings: Every option given, and the seed.
    """

    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]
    _table: pd.DataFrame
    _layout: Any  # for gridded input, a DataArray with the grid's shape and coordinates

    @property
    def table(self) -> pd.DataFrame:
        """A row for each series, by name and in the input's order; see docs/screening.md."""
        table = self._table.copy()
        if "verdict" not in table:  # it was stored before there were verdicts
            verdicts = table["rejected"].map({True: "change", False: "none"}).astype("string")
            table.insert(3, "verdict", verdicts.where(table["error"].isna()))
        return table

    @property
    def discoveries(self) -> pd.DataFrame:
        """The rows with a q-value of at most alpha, the smallest p-value first."""
        return self.table[self._table["rejected"]].sort_values("pvalue", kind="stable")

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        table = self.table
        cells = table.astype(object).where(table.notna(), None)
        return document(
            "screening",
            n_series=len(cells),
            n_tested=int(self._table["error"].isna().sum()),
            n_rejected=int(self._table["rejected"].sum()),
            series=[
                {"name": name, **row}
                for name, row in zip(cells.index, cells.to_dict("records"), strict=True)
            ],
            notes=self.notes,
            warnings=self.warnings,
            settings=self.settings,
        )

    def to_xarray(self) -> "xarray.Dataset":
        """The columns as variables: on the input's grid, or else along the names."""
        dataset: xarray.Dataset = self._show("dataset", self._layout)
        return dataset

    def save(self, path: PathLike) -> None:
        """Write the table as .csv or .parquet, or the grid as .nc."""
        self._show("file", path)
