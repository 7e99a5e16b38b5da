"""The rows of a screening as one table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.analysis.screening.budget import qvalues
from curvebreak.analysis.screening.rows import Row
from curvebreak.curves import label_text

_LABELS = ("last_before", "first_after", "earliest_after", "latest_after")
_TYPES = {
    "index": "Int64",
    **dict.fromkeys(_LABELS),
    **dict.fromkeys(("interval_low", "interval_high"), "Int64"),
    **dict.fromkeys(("level_shift", "level_low", "level_high", "size", "relative_size"), "float64"),
    **dict.fromkeys(("rate", "rate_low", "rate_high"), "float64"),
    "rate_per": "string",
    **dict.fromkeys(("slope_before", "slope_after", "ratio", "long_memory_pvalue"), "float64"),
    **dict.fromkeys(("n_curves", "n_resamples", "seed"), "Int64"),
    **dict.fromkeys(("notes", "warnings", "error"), "string"),
    **dict.fromkeys(("date", "earliest_date", "latest_date"), "string"),
    "inside_curve": "bool",
    "percent": "float64",
    "transform": "string",  # new columns go last, since spreadsheets refer to them by place
}


def results_table(
    names: Sequence[Any], ids: Sequence[str], rows: Sequence[Row], alpha: float, correction: str
) -> pd.DataFrame:
    pvalues = np.array([row.pvalue for row in rows])
    adjusted = qvalues(pvalues, correction)
    columns: dict[str, Any] = {"pvalue": pvalues, "qvalue": adjusted, "rejected": adjusted <= alpha}
    verdicts = [
        row.verdict if is_discovery else row.otherwise or row.verdict
        for row, is_discovery in zip(rows, columns["rejected"], strict=True)
    ]
    columns["verdict"] = pd.array(verdicts, dtype="string")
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
    taken = {*_TYPES, "pvalue", "qvalue", "rejected", "verdict"}
    levels = [f"{level}_id" if level in taken else level for level in levels]
    if len(levels) > 1:
        return pd.MultiIndex.from_tuples(names, names=levels)
    return pd.Index(names, name=levels[0], tupleize_cols=False)
