"""The entrances: read a file, or fold a series."""

from typing import Any

import pandas as pd

from curvebreak.curves import Curves
from curvebreak.ingest.objects import as_curves


def read(source: Any, **options: Any) -> Curves:
    """Read curves from a file."""
    table = pd.read_csv(source, index_col=0)
    if table.shape[1] > 1:
        return as_curves(table)
    return fold(table.iloc[:, 0].set_axis(pd.to_datetime(table.index)))


def fold(series: Any, **options: Any) -> Curves:
    """Cut a daily series into years."""
    stamps = series.index
    table = series.groupby([stamps.year, stamps.month * 100 + stamps.day]).mean().unstack()
    table = table.drop(columns=229, errors="ignore").dropna()
    return Curves(table.to_numpy(), labels=table.index, period="year")
