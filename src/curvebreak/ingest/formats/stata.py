"""Stata's .dta files, through pandas, which turns their dates and value labels into its own."""

import warnings

import pandas as pd

from curvebreak.ingest import limits
from curvebreak.ingest.sources import Source

_ROWS_AT_ONCE = 1 << 20


def read_stata(source: Source) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        try:
            return _read(source, has_labels=True)
        except ValueError:  # pandas refuses labels that repeat
            return _read(source, has_labels=False)


def _read(source: Source, has_labels: bool) -> pd.DataFrame:
    parts, cells = [], 0
    file = source.opened()
    with pd.read_stata(file, convert_categoricals=has_labels, chunksize=_ROWS_AT_ONCE) as reader:
        for part in reader:
            limits.require_cells(cells := cells + part.size, source.name)
            parts.append(part)
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
