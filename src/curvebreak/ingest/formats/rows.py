"""The rows of a file, and the pattern that those of its data share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import flags, words
from curvebreak.ingest.cells.kinds import VALUES, Kind, kind_of
from curvebreak.ingest.notes import quoted
from curvebreak.ingest.table import usual_kind

ENOUGH = 2000  # cells of a row, to tell what it is


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    is_comment: bool = False

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def names_keys(self) -> int:
        """How many cells read as the names of times, labels or months."""
        return sum(
            len(cell) < 40 and (words.names_a_key(cell) or words.month_of(cell) is not None)
            for cell in self.cells[:50]
        )

    def __str__(self) -> str:
        return quoted(" ".join(filter(None, self.cells)))


@dataclass(frozen=True)
class Pattern:
    """What a row of data looks like."""

    kinds: list[Kind]
    filled: int

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Pattern":
        weights: Counter[int] = Counter()
        for row in rows:
            found = sum(kind_of(cell) in VALUES for cell in row.cells[:ENOUGH])
            weights[len(row.cells)] += found * max(len(row.cells), ENOUGH)
        if not any(weights.values()):
            raise CurvebreakError(
                "Found no rows of numbers. Give a table with a curve in each row, or with a "
                "column of times and a column of values."
            )
        width = weights.most_common(1)[0][0]
        alike = [row for row in rows if len(row.cells) == width and has_value(row)]
        typical = alike[len(alike) // 3 :]  # the first may be details above the table
        columns = zip(*(row.cells[:ENOUGH] for row in typical), strict=True)
        kinds = [usual_kind(map(kind_of, column)) for column in columns]
        kinds += map(kind_of, max(typical, key=lambda row: row.filled).cells[ENOUGH:])
        return cls(kinds, int(np.median([row.filled for row in typical])))

    def agreement(self, row: Row) -> list[bool]:
        """For each cell that stands where a value should, whether it is of the right kind."""
        agreement: list[bool] = []
        for cell, expected in zip(row.cells[:ENOUGH], self.kinds, strict=False):
            if expected in VALUES and (kind := kind_of(cell)) is not Kind.MISSING:
                # After a sound label, 12.3E is a value. Without one, 3M may be a name.
                is_sound = agreement[:1] == [True] or self._is_lone_value(row)
                may_be_flagged = kind is Kind.WORD and expected is Kind.NUMBER and is_sound
                agreement.append(
                    kind is expected or (may_be_flagged and bool(flags.split_flag(cell)))
                )
        return agreement

    def surely_fits(self, row: Row) -> bool:
        agreement = self.agreement(row)
        is_whole = len(row.cells) >= len(self.kinds) and 2 * row.filled > self.filled
        return is_whole and bool(agreement) and all(agreement)

    def may_fit(self, row: Row) -> bool:
        agreement = self.agreement(row)
        return any(agreement) and 2 * sum(agreement) >= len(agreement)

    def has_stray_word(self, row: Row) -> bool:
        """Whether it starts with a word, where the data start with a number or a date."""
        return (
            self.kinds[0] in VALUES
            and kind_of(row.cells[0]) is Kind.WORD
            and not flags.split_flag(row.cells[0])
        )

    def is_short(self, row: Row) -> bool:
        return 2 * len(row.cells) <= len(self.kinds)

    def opens_with_word(self, row: Row) -> bool:
        """Whether the cell that should hold the first number or date holds something else.

        Beside a date in its proper place, the word is an id like any other.
        """
        if self._is_lone_value(row):
            return False
        pairs = list(zip(row.cells[:ENOUGH], self.kinds, strict=False))
        if any(expected is Kind.DATE is kind_of(cell) for cell, expected in pairs[:4]):
            return False
        for cell, expected in pairs:
            if expected in VALUES:
                return kind_of(cell) is Kind.WORD
        return False

    def _is_lone_value(self, row: Row) -> bool:
        return len(self.kinds) == len(row.cells) == 1 and flags.is_remarked(row.cells[0])


def has_value(row: Row) -> bool:
    return any(kind_of(cell) in VALUES for cell in row.cells[:ENOUGH])
