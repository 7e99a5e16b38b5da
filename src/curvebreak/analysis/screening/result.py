"""What screen returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from curvebreak.analysis.records import document
from curvebreak.analysis.screening.series import Row
from curvebreak.analysis.screening.stages import qvalues
from curvebreak.curves import label_text
from curvebreak.files import PathLike

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = ("last_before", "first_after", "earliest_after", "latest_after")
_TYPES = {
    "index": "Int64",
    **dict.fromkeys(_LABELS),
    **dict.fromkeys(("interval_low", "interval_high"), "Int64"),
    **dict.fromkeys(("level_shift", "size", "relative_size"), "float64"),
    **dict.fromkeys(("n_curves", "n_resamples", "seed"), "Int64"),
    **dict.fromkeys(("notes", "warnings", "error"), "string"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Screening:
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
        return self._table.copy()

    @property
    def discoveries(self) -> pd.DataFrame:
        """The rows with a q-value of at most alpha, the smallest p-value first."""
        return self._table[self._table["rejected"]].sort_values("pvalue", kind="stable")

    def __str__(self) -> str:
        from curvebreak.present.screening_text import screening_text

        return screening_text(self)

    def __repr__(self) -> str:
        return str(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        cells = self._table.astype(object).where(self._table.notna(), None)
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
        from curvebreak.present.screening_files import dataset

        return dataset(self, self._layout)

    def save(self, path: PathLike) -> None:
        """Write the table as .csv or .parquet, or the grid as .nc."""
        from curvebreak.present.screening_files import save

        save(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Figure | Axes":
        """Draw the dates of the discoveries: a map for a two-dimensional grid, else a timeline."""
        from curvebreak.present.figures.screening import change_dates

        drawn = change_dates(self, self._layout, ax)
        return ax or drawn.get_figure(root=True) or drawn


def results_table(
    names: Sequence[Any], ids: Sequence[str], rows: Sequence[Row], alpha: float, correction: str
) -> pd.DataFrame:
    pvalues = np.array([row.pvalue for row in rows])
    adjusted = qvalues(pvalues, correction)
    columns: dict[str, Any] = {"pvalue": pvalues, "qvalue": adjusted, "rejected": adjusted <= alpha}
    for name, kind in _TYPES.items():
        cells = [getattr(row, name) for row in rows]
        columns[name] = pd.Series(cells, dtype=kind).array if kind else _labels(cells)
    return pd.DataFrame(columns, index=_index(names, ids))


def _labels(cells: list[Any]) -> Any:
    """Numbers if every series is labelled by numbers; otherwise text, so that files can hold it."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds <= {int, float}:
        return pd.array(cells, dtype="Float64" if float in kinds else "Int64")
    return pd.array([None if cell is None else label_text(cell) for cell in cells], dtype="string")


def _index(names: Sequence[Any], ids: Sequence[str]) -> Any:
    widths = {len(name) if isinstance(name, tuple) else 0 for name in names}
    if len(widths) == 1 and (width := widths.pop()):
        levels = ids or [f"name_{level + 1}" for level in range(width)]
    else:
        levels = ids or ["name"]
    # An id such as "index" or "size" must not collide with the column of that name.
    taken = {*_TYPES, "pvalue", "qvalue", "rejected"}
    levels = [f"{level}_id" if level in taken else level for level in levels]
    if len(levels) > 1:
        return pd.MultiIndex.from_tuples(names, names=levels)
    return pd.Index(names, name=levels[0], tupleize_cols=False)
