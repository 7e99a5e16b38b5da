"""The public entrances: read a file or a table, or fold a series."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import advice, folders, loading
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Key, Limit, Options
from curvebreak.ingest.table import Table

_SAMPLE_ROWS = 200_000
_TRIAL_CELLS = 50_000_000  # in all trials of advice together
_MOST_TRIALS = 80


def read(
    source: Any,
    *,
    time: Key | Iterable[Key] | None = None,
    value: Key | Iterable[Key] | None = None,
    position: Key | None = None,
    where: Mapping[str, object] | None = None,
    layout: str | None = None,
    sheet: Key | None = None,
    header: int | None = None,
    na: str | float | Iterable[str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    period: str | int | None = None,
    start: Key | None = None,
    since: Limit | None = None,
    until: Limit | None = None,
    max_gap: int | None = None,
    points: int | None = None,
    log: bool = False,
    adjust: str | Iterable[str] | None = None,
    gaps: str | None = None,
    exclude: Iterable[tuple[Limit | None, Limit | None] | str] | None = None,
    totals: bool = False,
    unit: str | None = None,
) -> Curves:
    """Get curves from a file, or from a table or an array that may have gaps.

    Most data needs no option. What was done is listed in the result's ``notes``. Data that
    could be read in more than one way is refused, and the message names the option to pass,
    as the command line spells it: ``--max-gap`` is ``max_gap``.

    Args:
        source: A path or an open file (text, Excel, OpenDocument, JSON, .npy, Parquet, NetCDF, R,
            MATLAB, Stata, GHCN-Daily, NEM12 or EPW, compressed or not); a list of paths, a pattern
            or a folder, which hold one record between them; or a pandas, polars, Arrow, xarray,
            NumPy or scikit-fda object.
        time: The column of times or labels, or several that hold the parts of a date. Columns
            are given by name, in any letter case, or by number, counting from 1.
        value: The column or the NetCDF variable that holds the values. Several are tested jointly.
        position: The column that gives the position within a curve, such as an age.
        where: Keep one of several series, as in ``{"station": "north"}``.
        layout: "rows" or "columns" if each holds a curve; "long" for one value a row.
        sheet: The sheet of a workbook, the file in a zip archive, the object in an R, MATLAB
            or JSON file, or the number of one of several tables in a text file.
        header: The line that names the columns, or 0 if none does.
        na: Further numbers or texts that mark a missing value.
        decimal: "." or ",", for numbers such as 1,234 that leave it open.
        encoding: The text's encoding, such as "cp1250".
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/03.
        timezone: Convert times to this zone. Stamps with no offset are taken as UTC.
        stamps: Whether a stamp marks the "start" or the "end" of its interval.
        period: What a curve spans: "year", "week", "day", or a count of samples; 1 for a plain
            series, which is not folded.
        start: Where a curve begins: a month, a weekday or an hour.
        since: The first time or label to keep, such as 1990 or "1990-06-01".
        until: The last time or label to keep.
        max_gap: The most missing points in a row that are filled. By default a twelfth of a
            curve, or a week in a year of daily values.
        points: Interpolate every curve onto this many evenly spaced positions.
        log: Take natural logarithms; of 1 + value if any value is zero.
        adjust: The effects of the calendar to remove: any of "weekday", "annual", public
            holidays as in "holidays:US-NY", and daylight saving as in "dst:Europe/Paris".
        gaps: "keep" to keep every curve, however incomplete, and to accept curves measured at
            differing positions. By default ("drop"), those with gaps over max_gap are left out.
        exclude: Stretches to leave out, each as (first, last) with both ends included.
        totals: Each value is a total up to the next stamp, as on a bill. Totals are not folded.
        unit: The unit of the values, in the place of any that the file gives.

    Returns:
        ``Curves``, whose ``notes`` say what was done and whose ``warnings`` hold any doubts.

    Raises:
        CurvebreakError: If the data cannot be read, or could be read in more than one way.

    Examples:
        >>> import curvebreak as cb
        >>> import pandas as pd
        >>> hours = pd.date_range("2024-01-01", periods=240, freq="h")
        >>> cb.read(pd.DataFrame({"time": hours, "load": range(240)})).values.shape
        (10, 24)
    """
    given = dict(locals())
    data, notes = given.pop("source"), Notes()
    options = Options(**given)
    if files := folders.files_of(data):
        data, options = folders.load_all(files, options, notes)
    elif loading.is_file(data):
        data = loading.load(data, options, notes)
    try:
        return loading.to_curves(data, options, notes)
    except advice.Refusal as refusal:
        if files and "different" in refusal.cause:
            refusal.otherwise = "If each file is a series of its own, use screen, or give one."
        sample, cells = _sample(data)
        trials = min(_MOST_TRIALS, _TRIAL_CELLS // max(cells, 1))
        raise advice.tried(
            refusal, options, lambda other: loading.to_curves(sample, other, Notes()), trials
        ) from None


def fold(
    series: Any,
    *,
    period: str | int | None = None,
    start: Key | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    since: Limit | None = None,
    until: Limit | None = None,
    na: str | float | Iterable[str | float] | None = None,
    max_gap: int | None = None,
    log: bool = False,
    gaps: str | None = None,
    exclude: Iterable[tuple[Limit | None, Limit | None] | str] | None = None,
    unit: str | None = None,
) -> Curves:
    """Cut one long series into curves. The options are those of ``read``.

    Args:
        series: A pandas Series or an xarray DataArray with times, in any order; or, if
            ``period`` is a count of samples, any sequence of numbers.

    Returns:
        ``Curves``, with a row for each period. Their ``notes`` say what was filled or left out.

    Examples:
        >>> import curvebreak as cb
        >>> import pandas as pd
        >>> hours = pd.date_range("2024-01-01", periods=240, freq="h")
        >>> cb.fold(pd.Series(range(240), hours), period="day").values.shape
        (10, 24)
    """
    given = dict(locals())
    if loading.is_file(given.pop("series")):
        raise CurvebreakError("fold takes a series, not a file. Use curvebreak.read.")
    return read(series, **given)


def _sample(data: Any) -> tuple[Any, int]:
    """The first rows of a table, on which to try advice, and their cost in cells."""
    if isinstance(data, Table):
        data = data.take(np.arange(_SAMPLE_ROWS)) if len(data) > _SAMPLE_ROWS else data
        return data, (len(data) + 200) * len(data.columns)  # a column is dear, however short
    if isinstance(data, pd.DataFrame | pd.Series):
        data = data.iloc[:_SAMPLE_ROWS]
    return data, int(getattr(data, "size", 0))
