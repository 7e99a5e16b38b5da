"""Read a sheet of an Excel or OpenDocument workbook."""

import datetime as dt
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook

from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.formats import outline as outlines
from curvebreak.ingest.formats.dialect import COMMENT
from curvebreak.ingest.formats.rows import Row
from curvebreak.ingest.notes import Notes, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.sources import Source, choose_part
from curvebreak.ingest.table import Column, Table

_FEWEST_NUMBERS = 10  # a sheet with fewer is a cover or a legend
_FROM_1904 = re.compile(
    rb'date1904="(1|true)"|null-date [^>]*date-value="1904'
    rb"|\x22\0\x02\0\x01\0\x0e\0\x02\0"  # .xls: the record Date1904, and the one after it
)
# A time of 24:00 is a whole day, so it comes as a date: the first day of the workbook's count.
_DAY_ONE = ("1899-12-31", "1900-01-01", "1904-01-02")


def read_workbook(source: Source, options: Options, notes: Notes) -> Table:
    with source.parsing():
        _require_modest_sheets(source)
        workbook = CalamineWorkbook.from_object(source.opened())
        names = workbook.sheet_names
        if options.sheet is None and len(names) > 1:
            with_data = [name for name in names if _holds_data(workbook, name)]
            names = with_data if len(with_data) == 1 else names
        name = choose_part(names, options.sheet, "sheet")
        epoch = _epoch(source)
        cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    if len(workbook.sheet_names) > 1:
        notes.add(f"Read the sheet {quoted(name)}.")
    table = _table(cells, name, options, notes)
    return Table(tuple(replace(c, epoch=epoch) for c in table.columns)) if epoch else table


def _epoch(source: Source) -> str | None:
    """The day from which serial dates count, if it is that of old Macs."""
    assert isinstance(source.content, bytes)
    settings = source.content[: 1 << 20]
    if zipfile.is_zipfile(source.opened()):
        with zipfile.ZipFile(source.opened()) as archive:
            parts = [
                name for name in archive.namelist() if name in ("xl/workbook.xml", "content.xml")
            ]
            settings = b"".join(map(archive.read, parts))
    return "1904-01-01" if _FROM_1904.search(settings) else None


def _table(cells: Sequence[Sequence[Any]], name: str, options: Options, notes: Notes) -> Table:
    grid = np.array([[_plain(cell) for cell in row] for row in cells], dtype=object, ndmin=2)
    _mend_midnights(grid, cells)
    filled = grid == grid  # NaN marks an empty cell
    if not filled.any():
        raise CurvebreakError(f"The sheet {quoted(name)} is empty. Choose another with --sheet.")
    margin = int(filled.any(axis=0).argmax())
    grid, used = grid[:, margin:], np.flatnonzero(filled.any(axis=1))
    head = [_row(grid, place) for place in used[: outlines.HEAD_ROWS]]
    tail = [_row(grid, place) for place in used[-outlines.TAIL_ROWS :]]
    outline = outlines.find_outline(head, tail, options.header, notes)
    body, lines = grid[outline.first - 1 : outline.last], np.arange(outline.first, outline.last + 1)
    texts = (cell for cell in body[:200].flat if isinstance(cell, str))
    decimal = options.decimal or numbers.decimal_shown_by(texts)
    names = outline.header.cells if outline.header else []
    return Table(
        tuple(
            Column(name, margin + place + 1, body[:, place], lines, "row", unit, decimal)
            for place, (name, unit) in enumerate(
                outlines.names_and_units(outline, names, len(body.T))
            )
        )
    )


def _mend_midnights(grid: np.ndarray, cells: Sequence[Sequence[Any]]) -> None:
    """Write 24:00 for a first day that comes after a time of day, along a row or down a column."""
    for day in _DAY_ONE:
        for row, place in np.argwhere(grid == day).tolist():
            before = (cells[row][place - 1], cells[row - 1][place])
            if any(isinstance(cell, dt.time) and cell.hour >= 12 for cell in before):
                grid[row, place] = "24:00:00"


def _row(grid: np.ndarray, place: int) -> Row:
    cells = [label_text(cell) if cell == cell else "" for cell in grid[place]]
    return Row(int(place) + 1, cells, bool(COMMENT.match(cells[0])) and not any(cells[1:]))


def _plain(cell: Any) -> str | float:
    """A number, or the text that a CSV file would have had."""
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return label_text(cell).strip() or np.nan


def _holds_data(workbook: CalamineWorkbook, name: str) -> bool:
    rows = workbook.get_sheet_by_name(name).to_python(nrows=outlines.HEAD_ROWS)
    found = (cell for row in rows for cell in row if numbers.is_number(str(cell)))
    return len(list(islice(found, _FEWEST_NUMBERS))) == _FEWEST_NUMBERS


def _require_modest_sheets(source: Source) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can take all memory."""
    if not zipfile.is_zipfile(source.opened()):
        return
    with zipfile.ZipFile(source.opened()) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                places = re.findall(rb'\br="([A-Z]{1,3})(\d+)"[^>/]*>', archive.read(name))
                letters = {column for column, _ in places}
                width = max((_column_number(column) for column in letters), default=0)
                height = max((int(row) for _, row in places), default=0)
                limits.require_cells(
                    width * height,
                    f"A sheet of {source.name}",
                    "Clear the cells far from the data.",
                )


def _column_number(letters: bytes) -> int:
    return int(sum((code - ord("A") + 1) * 26**power for power, code in enumerate(letters[::-1])))
