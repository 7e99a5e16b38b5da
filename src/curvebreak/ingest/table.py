"""A table as its file has it: named columns of cells, each of which knows its line."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Remedy
from curvebreak.ingest.cells import flags, numbers, words
from curvebreak.ingest.cells.kinds import Kind, kind_of
from curvebreak.ingest.notes import listed, quoted
from curvebreak.ingest.options import Key

LINES_A_FILE = 1 << 32
_SAMPLE = 400
_LONGEST_NAME = 120
_MOST_CODES = 10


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
    epoch: str = "1899-12-30"  # the day that a workbook counts its serial dates from
    declared: tuple[float, ...] = ()  # the codes for no value that the file's comments name
    is_specified: bool = False  # its format says what is missing, so no code need be guessed
    files: tuple[str, ...] = ()  # if it was joined from several; then a line holds its file too

    def __str__(self) -> str:
        if self.name:
            return f"column {quoted(self.name)}"
        return f"column {self.number}" if self.number else "the index"

    @cached_property
    def blank(self) -> Mask:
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
        kinds = [*map(kind_of, self.sample)]
        if Kind.NUMBER in kinds and Kind.WORD in kinds:  # 12.5E is a number here; 12A is a name
            pairs = zip(self.sample, kinds, strict=True)
            kinds = [Kind.NUMBER if _is_flagged(text) else kind for text, kind in pairs]
        return usual_kind(kinds)

    @cached_property
    def distinct(self) -> int:
        return len(pd.unique(self.cells[~self.blank]))

    @property
    def is_measured(self) -> bool:
        """Whether the cells are numbers, and more than the few whole ones that serve as flags."""
        if self.kind is not Kind.NUMBER:
            return False
        return self.distinct > _MOST_CODES or self.is_fractional

    @property
    def is_fractional(self) -> bool:
        return self.kind is Kind.NUMBER and bool(
            (self.loose_numbers > np.floor(self.loose_numbers)).any()
        )

    @cached_property
    def loose_numbers(self) -> Floats:
        """The cells as numbers, with NaN for any that is not one."""
        return self._converted()[0]

    def numbers(self, *_: object) -> Floats:
        """The cells as numbers, with NaN for those marked as missing. Any other is refused."""
        values, texts = self._converted()
        for text, row in texts.items():
            if np.isnan(values[row]) and not numbers.is_missing(text):
                raise self.refuse(row, "is not a number. Correct it, or remove that row.")
        if (infinite := np.isinf(values)).any():
            raise self.refuse(int(infinite.argmax()), "is infinite. Correct it.")
        return values

    def with_cells(self, cells: NDArray[Any]) -> "Column":
        return replace(self, cells=cells)

    def texts(self) -> NDArray[np.object_]:
        """The cells as text, with "" for the empty ones."""
        if pd.api.types.infer_dtype(self.cells, skipna=False) == "string":
            return self.cells
        codes, cells = pd.factorize(self.cells)
        return np.array([*(label_text(cell) for cell in cells.tolist()), ""], dtype=object)[codes]

    def exact_texts(self) -> NDArray[np.object_]:
        """The same for ids, which must not have been rounded."""
        if self.cells.dtype.kind == "f" and (rounded := abs(self.cells) >= numbers.EXACT).any():
            raise self.refuse(
                int(rounded.argmax()), "is too long a number to be kept exactly. Save it as text."
            )
        return self.texts()

    def place(self, row: int) -> str:
        file, line = divmod(int(self.lines[row]), LINES_A_FILE)
        return f"{self.line_word} {line}" + (f" of {self.files[file]}" if self.files else "")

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
        """The column that an option names: in any case, by its first phrase, or by number."""
        found = self._called(str(key).strip())
        if not found:
            raise CurvebreakError(
                f"There is no column {quoted(key)}. Give {option} one of: "
                f"{listed([self.key_of(column) for column in self.columns[:20]], 20)}"
                + (", ..." if len(self.columns) > 20 else ".")
            )
        if len(found) > 1:
            raise CurvebreakError(
                f"{len(found)} columns are called {quoted(key)}. Give {option} the number of "
                f"one: {listed([column.number for column in found], 30)}."
            )
        return found[0]

    def key_of(self, column: Column) -> str:
        """The column as a message offers it: a name in quotes, or a number with the name beside."""
        is_plain = repr(column.name)[1:-1] == column.name and 0 < len(column.name) <= _LONGEST_NAME
        if is_plain and self._called(column.name) == [column]:
            return repr(column.name)
        return _numbered(column)

    def offer(self, sentence: str, option: str, columns: Sequence[Column]) -> Remedy:
        """Advice to give an option one of these columns."""
        keys = [self.key_of(column) for column in columns[:21]] + [*map(_numbered, columns[21:])]
        return Remedy(sentence, {key: {option: key.strip("'\"")} for key in keys})

    def filter_on(self, column: Column, level: str) -> tuple[str, dict[Key, str]]:
        """The option that keeps the rows with this text, as it is typed and as it is passed."""
        is_named = self.key_of(column) == repr(column.name) and "=" not in column.name
        key = column.name if is_named else column.number
        return f"--where {f'{key}={level}'!r}", {key: level}

    def _called(self, text: str) -> list[Column]:
        for spelling in _SPELLINGS:
            wanted = spelling(text) if spelling is not _first_phrase else words.plain(text)
            found = [column for column in self.columns if spelling(column.name) == wanted]
            if found:
                # Some agencies repeat a variable's name over its flags.
                measured = [column for column in found[:20] if column.is_measured]
                return measured if len(measured) == 1 and len(found) <= 20 else found
            number, _, aside = text.partition(" (")
            if number.isdecimal() and (aside or spelling is _first_phrase):
                numbered = (column for column in self.columns if str(column.number) == number)
                if found := [c for c in numbered if not aside or _numbered(c) == text]:
                    return found
        return []


def _is_flagged(text: str) -> bool:
    return (" " in text or "." in text) and flags.split_flag(text) is not None


def _first_phrase(name: str) -> str:
    return words.plain(re.split(r"[,;:(\[]", name)[0])


_SPELLINGS = (str, words.plain, lambda name: words.plain(words.split_unit(name)[0]), _first_phrase)


def _numbered(column: Column) -> str:
    return f"{column.number} ({quoted(column.name)[1:-1].replace(',', '') or 'no name'})"


def choices(columns: Sequence[Column]) -> str:
    """The columns by name or by number, for a sentence about them."""
    counts = Counter(column.name for column in columns)
    return listed(
        [
            repr(column.name)
            if 0 < len(column.name) <= _LONGEST_NAME and counts[column.name] == 1
            else _numbered(column)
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
