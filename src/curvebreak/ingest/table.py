"""A table as its file has it: named columns of cells, each of which knows its line."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.cells.kinds import Kind, kind_of
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Key

_SAMPLE = 400


@dataclass(frozen=True, eq=False)
class Column:
    """Cells are floats, datetime64 clock readings, or objects: texts, numbers and NaN."""

    name: str
    number: int  # counted from 1; 0 for the index of a DataFrame
    cells: NDArray[Any]
    lines: Integers
    line_word: str = "line"
    unit: str | None = None
    decimal: str | None = None  # the mark that the user gave, or that the whole table shows
    offsets: Floats | None = None  # minutes east of Greenwich, for datetime64 cells

    def __str__(self) -> str:
        if self.name:
            return f"column {quoted(self.name)}"
        return f"column {self.number}" if self.number else "the index"

    @cached_property
    def blank(self) -> NDArray[np.bool_]:
        return np.asarray(pd.isna(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """The text of cells from all along the column, leaving out the empty ones."""
        rows = np.flatnonzero(~self.blank)
        spread = np.linspace(0, len(rows) - 1, min(len(rows), _SAMPLE)).astype(int)
        return [label_text(cell) for cell in self.cells[rows[spread]].tolist()]

    @cached_property
    def kind(self) -> Kind:
        if self.cells.dtype.kind != "O" and not self.blank.all():
            return Kind.DATE if self.cells.dtype.kind == "M" else Kind.NUMBER
        return usual_kind(map(kind_of, self.sample))

    @cached_property
    def distinct(self) -> int:
        return len(pd.unique(self.cells[~self.blank]))

    @cached_property
    def loose_numbers(self) -> Floats:
        """The cells as numbers, with NaN for any that is not one."""
        return self._converted()[0]

    def numbers(self, missing: Collection[str] = (), notes: Notes | None = None) -> Floats:
        """The cells as numbers, with NaN for those marked as missing. Any other is refused."""
        values, texts = self._converted()
        for text, row in texts.items():
            if not np.isnan(values[row]):
                if notes and numbers.is_marked(text):
                    notes.add(f"Ignored the mark {text.strip()[-1]!r} after numbers.")
            elif numbers.is_missing(text) or text.strip().casefold() in missing:
                if notes and text.strip():
                    notes.add(f"Took {quoted(text)} as a missing value.")
            else:
                remedy = f"pass --na {quoted(text)} to skip it" if notes else "remove that row"
                raise self.refuse(row, f"is not a number. Correct it, or {remedy}.")
        if (infinite := np.isinf(values)).any():
            if "inf" not in missing:
                raise self.refuse(
                    int(infinite.argmax()), "is infinite. Correct it, or pass --na inf to skip it."
                )
            return np.where(infinite, np.nan, values)
        return values

    def texts(self) -> NDArray[np.object_]:
        """The cells as text, with "" for the empty ones."""
        if pd.api.types.infer_dtype(self.cells, skipna=False) == "string":
            return self.cells
        codes, cells = pd.factorize(self.cells)
        return np.array([*(label_text(cell) for cell in cells.tolist()), ""], dtype=object)[codes]

    def place(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def refuse(self, row: int, complaint: str) -> CurvebreakError:
        cell = "The empty cell" if self.blank[row] else quoted(self.cells[row])
        return CurvebreakError(f"{cell} on {self.place(row)}, {self}, {complaint}")

    def take(self, rows: NDArray[Any]) -> "Column":
        offsets = None if self.offsets is None else self.offsets[rows]
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], offsets=offsets)

    def _converted(self) -> tuple[Floats, dict[str, int]]:
        """The numbers, and the first row of each distinct text."""
        if self.cells.dtype.kind != "O":
            return self.cells.astype(np.float64, copy=False), {}
        codes, uniques = pd.factorize(self.cells)
        cells = uniques.tolist()
        decimal = self._decimal([cell for cell in cells if isinstance(cell, str)])
        parsed = [numbers.to_number(c, decimal) if isinstance(c, str) else c for c in cells]
        first_rows = np.unique(codes, return_index=True)[1][-len(cells) :].tolist()
        texts = {c: row for c, row in zip(cells, first_rows, strict=False) if isinstance(c, str)}
        return np.array([*parsed, None], dtype=np.float64)[codes], texts

    def _decimal(self, texts: list[str]) -> str:
        decimal = numbers.decimal_shown_by(texts[:5000]) or self.decimal
        if decimal is None and (unclear := numbers.unclear_number(texts)):
            raise self.refuse(
                int(np.argmax(self.cells == unclear)),
                "may have a decimal mark or a thousands separator, and no other number tells "
                "which. Name the decimal mark: pass --decimal . or --decimal ,",
            )
        return decimal or "."


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def has_header(self) -> bool:
        return any(column.name for column in self.columns)

    def take(self, rows: NDArray[Any]) -> "Table":
        return Table(tuple(column.take(rows) for column in self.columns))

    def without(self, unwanted: Iterable[Column]) -> "Table":
        gone = set(unwanted)
        return Table(tuple(column for column in self.columns if column not in gone))

    def find(self, key: Key, option: str) -> Column:
        """The column that an option names, in any letter case, or by its number."""
        text = str(key).strip()
        for spelling in (str, words.plain, lambda name: words.plain(words.split_unit(name)[0])):
            found = [column for column in self.columns if spelling(column.name) == spelling(text)]
            if len(found) == 1:
                return found[0]
            if found:
                raise CurvebreakError(
                    f"{len(found)} columns are called {quoted(key)}. Give {option} the number of "
                    f"one: {listed([column.number for column in found], 30)}."
                )
        for column in self.columns:
            if text == str(column.number):
                return column
        raise CurvebreakError(
            f"There is no column {quoted(key)}. Give {option} one of: {choices(self.columns)}."
        )


def choices(columns: Sequence[Column]) -> str:
    """Columns as an option would name them."""
    counts = Counter(column.name for column in columns)
    return listed(
        [
            quoted(column.name)
            if column.name and counts[column.name] == 1
            else f"{column.number} ({column.name or 'no name'})"
            for column in columns
        ],
        most=20,
    )


def combinations(columns: Sequence[Column]) -> int:
    """How many different combinations the rows have."""
    if len(columns) == 1:
        return columns[0].distinct
    frame = pd.DataFrame({place: pd.factorize(c.cells)[0] for place, c in enumerate(columns)})
    return int((~frame.duplicated()).sum())


def usual_kind(kinds: Iterable[Kind]) -> Kind:
    counts = Counter(kind for kind in kinds if kind is not Kind.MISSING)
    return counts.most_common(1)[0][0] if counts else Kind.MISSING
