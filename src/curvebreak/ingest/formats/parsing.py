"""Have pandas split the lines of data into columns, leaving as text what it would misread."""

import io
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.formats import dialect
from curvebreak.ingest.formats.dialect import SPACES
from curvebreak.ingest.formats.outline import Outline
from curvebreak.ingest.formats.rows import Row
from curvebreak.ingest.options import Key
from curvebreak.ingest.table import Column, Table

_EMPTY = ("", "NA", "NaN", "nan")
_WIDE = 500  # columns, from which on pandas spends more on each column than on its cells
_MANY_LINES = 50_000  # from here on it pays not to make a Python string of every date
_ISO = re.compile(r"\d{4}[-/]\d\d[-/]\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|\+00:00)?)?")
# Before version 3.1, pandas is off in the last digit unless it is asked not to be.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def identifiers(
    names: Sequence[str], rows: Sequence[Row], outline: Outline, keys: Sequence[Key]
) -> set[int]:
    """The places of the columns that name a series, in which 007 is not 7 and NA is a name."""
    places = set()
    for place, (name, kind) in enumerate(zip(names[:40], outline.pattern.kinds, strict=False)):
        cells = [cell for row in rows for cell in row.cells[place : place + 1]]
        is_text = kind is Kind.WORD or any(re.match(r"0\d", cell) for cell in cells)
        is_long = any(len(cell) > 15 and cell.isdecimal() for cell in cells[:20])
        if is_long or (is_text and words.is_only(name, "identity")):
            places.add(place)
    if keys:
        nothing = np.empty(0, np.int64)
        named = Table(tuple(Column(n, at, nothing, nothing) for at, n in enumerate(names, 1)))
        for key in keys:
            with suppress(CurvebreakError):  # whoever gave the key will report it
                places.add(named.find(key, "").number - 1)
    return places


def column_types(
    rows: Sequence[Row], outline: Outline, decimal: str | None, ids: set[int], width: int
) -> dict[str, Any]:
    """Which columns pandas must leave as they are written, and which it may read as dates."""
    texts, dates = [], []
    if decimal is None and not any(re.search("[.,]", "".join(row.cells)) for row in rows):
        decimal = "."  # no number has a mark that could be in doubt
    is_long = outline.last - outline.first > _MANY_LINES
    for place, kind in enumerate(outline.pattern.kinds):
        cells = (row.cells[place] for row in rows if place < len(row.cells))
        if kind is Kind.NUMBER:
            if decimal is None and numbers.unclear_number(list(cells)):
                texts.append(place)
        elif kind is Kind.DATE and is_long and all(map(_ISO.fullmatch, cells)):
            dates.append(place)  # left as text, and so checked with care, if any fails to parse
        elif kind is not Kind.MISSING:
            texts.append(place)
    empties = {place: [""] if place in ids else _EMPTY for place in {*texts, *ids}}
    if width > _WIDE:
        converters = {place: partial(_text, empty) for place, empty in empties.items()}
        return {"converters": converters, "na_values": _EMPTY[:1] if ids else _EMPTY}
    return {
        "dtype": dict.fromkeys(empties, object),
        "na_values": {place: empties.get(place, _EMPTY) for place in range(width)},
        "parse_dates": [place for place in dates if place not in ids],
        "date_format": "ISO8601",
    }


def _text(empty: Sequence[str], cell: str) -> str | float:
    return np.nan if cell in empty else cell


def parse(
    body: bytes,
    outline: Outline,
    delimiter: str,
    width: int,
    types: dict[str, Any],
    decimal: str | None,
) -> pd.DataFrame:
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if delimiter == SPACES else delimiter,
                header=None,
                names=range(width),
                decimal="," if decimal == "," != delimiter else ".",
                skipinitialspace=True,
                skip_blank_lines=False,
                keep_default_na=False,
                **types,
                **_EXACT_FLOATS,
            )
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw (\d+)", str(error)):
            raise CurvebreakError(
                f"Line {int(found[1]) + outline.first - 1} has {found[2]} cells, but the table has "
                f"{width} columns separated by {dialect.DELIMITERS[delimiter]}. Correct that line."
            ) from None
        raise _open_quote(body, outline) from None
    if len(frame) <= outline.last - outline.first:  # an open quote has swallowed some lines
        raise _open_quote(body, outline)
    return frame


def _open_quote(body: bytes, outline: Outline) -> CurvebreakError:
    odd = (number for number, text in enumerate(io.BytesIO(body), 1) if text.count(b'"') % 2)
    line = next(odd, 1) + outline.first - 1
    return CurvebreakError(
        f"A quotation mark on line {line} is not closed. The file may be cut off: download it "
        "again, or correct that line."
    )


def columns_of(frame: pd.DataFrame) -> list[np.ndarray]:
    if frame.shape[1] <= _WIDE:
        return [_cells(column) for _, column in frame.items()]
    columns = zip(frame.to_numpy(object).T, frame.dtypes, strict=True)
    return [
        cells.astype(np.float64) if dtype.kind in "fiu" else _cells(frame[place])
        for place, (cells, dtype) in enumerate(columns)
    ]


def _cells(column: "pd.Series[Any]") -> np.ndarray:
    if column.dtype.kind in "fiu":
        return column.to_numpy(np.float64)
    if column.dtype.kind == "M":  # with no offset, or in UTC
        naive = column.dt.tz_localize(None) if column.dt.tz else column
        return np.asarray(naive, dtype="datetime64[us]")
    if column.dtype.kind == "b":
        return column.astype(str).to_numpy(object)
    return column.to_numpy(object, na_value=np.nan)
