"""Lines with too few or too many cells, whose values could land in the wrong columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from curvebreak.arrays import Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells.flags import split_flag
from curvebreak.ingest.cells.kinds import VALUES, Kind, kind_of
from curvebreak.ingest.formats import dialect
from curvebreak.ingest.formats.outline import Outline
from curvebreak.ingest.formats.rows import Row
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.table import Column

Span = tuple[int, int]


def require_whole_end(tail: Sequence[Row], outline: Outline, notes: Notes) -> None:
    """Look for signs that a file with no final line end was cut off."""
    *before, last = tail[-20:]
    before = [row for row in before if outline.first <= row.line <= outline.last]
    if not before or last.is_comment or last.line > outline.last + 1:
        return
    is_data = last.line == outline.last or re.fullmatch(r"\d[\d\W]*", last.cells[0])
    if is_data and len(last.cells) < min(len(row.cells) for row in before):
        raise CurvebreakError(
            f"The file stops in the middle of line {last.line} ({last}), as if cut off. Download "
            "it again; if the line is meant to be short, end it with a line break."
        )
    decimals = [len(row.cells[-1].partition(".")[2]) for row in (*before, last)]
    is_even = len(before) > 10 and len(set(decimals[:-1])) == 1
    if is_data and is_even and decimals[-1] < decimals[0] and last.cells[-1]:
        notes.warn(f"The last number, {last.cells[-1]} on line {last.line}, may be cut off.")


def require_named(columns: Sequence[Column], named: int, usual: int) -> None:
    """Refuse a number beyond the last column: a stray separator has pushed it there."""
    for column in columns[max(named, usual) :] if named else ():
        for row in np.flatnonzero(~column.blank)[:1000]:
            if kind_of(str(column.cells[row])) in VALUES:
                raise CurvebreakError(
                    f"Line {column.lines[row]} has more cells than the {named} that the header "
                    "names. Correct that line, and put quotes around numbers that hold commas."
                )


def with_flags_glued(content: bytes, lines: Sequence[str]) -> bytes:
    """In text split at spaces, glue on the flags that would shift the cells after them.

    A word is such a flag if, in these lines, the rows are more alike in length without it.
    """
    rows = [line.split()[:400] for line in lines[len(lines) // 10 :]]
    rows = [row for row in rows if 2 * sum(cell[-1].isdigit() for cell in row) > len(row)]
    after_numbers = (
        b for row in rows for a, b in pairwise(row) if a[-1].isdigit() and not b[-1].isdigit()
    )
    found = [
        word
        for word, _ in Counter(after_numbers).most_common(8)
        if split_flag(f"1 {word}") or word in "*#"
    ]

    def evenness(flags: Sequence[str]) -> int:
        lengths = Counter(len(row) - sum(map(row.count, flags)) for row in rows)
        return max(lengths.values(), default=0)

    flags = [word for word in found if evenness(found) > evenness([x for x in found if x != word])]
    if not flags or evenness(flags) < 0.9 * len(rows):
        return content
    # The spaces go behind the flag, so that what follows stays under its column.
    pattern = rf"(?<=\d)([ \t]+)({'|'.join(map(re.escape, flags))})(?!\S)"
    return re.sub(pattern.encode(), rb"\2\1", content)


def with_remarks_joined(body: bytes, kinds: Sequence[Kind], width: int) -> tuple[bytes, int]:
    """Text split at spaces, with each flag or remark in its number's cell; and the new width."""
    lines, longest = body.split(b"\n"), width
    for place, line in enumerate(lines):
        if len(line.split()) > width:
            cells = _joined(dialect.split(line.decode(), dialect.SPACES), kinds, width)
            longest = max(longest, len(cells))
            quoted = ('"{}"'.format(cell.replace('"', "")) for cell in cells)
            lines[place] = " ".join(quoted).encode()
    return b"\n".join(lines), longest


def _joined(tokens: list[str], kinds: Sequence[Kind], width: int) -> list[str]:
    cells, spare, in_remark = [tokens[0]], len(tokens) - width, False
    for token in tokens[1:]:
        is_text = token in ("*", "#") or (kind_of(token) is Kind.WORD and not split_flag(token))
        is_past = len(cells) >= width
        is_due = not is_past and kinds[len(cells) : len(cells) + 1] != [Kind.NUMBER]
        if spare > 0 and ((is_text and not is_due) or (is_past and in_remark)):
            if kind_of(cells[-1]) is not Kind.MISSING:
                cells[-1] += f" {token}"
            spare, in_remark = spare - 1, True
        else:
            cells, in_remark = [*cells, token], False
    return cells


def place_short_rows(
    frame: pd.DataFrame,
    body: bytes,
    lines: Integers,
    outline: Outline,
    delimiter: str,
    notes: Notes,
) -> pd.DataFrame:
    """Put the cells of short lines under their columns, or say that this cannot be known."""
    kinds = outline.pattern.kinds
    last = max((place for place, kind in enumerate(kinds) if kind in VALUES), default=0)
    width = frame.shape[1]
    is_open = frame[width - 1 if delimiter == dialect.SPACES else last].isna()
    suspects = np.flatnonzero(is_open)
    if not (suspects := suspects[frame[0].iloc[suspects].notna().to_numpy()]).size:
        return frame
    texts = body.decode().split("\n")
    if delimiter == dialect.SPACES and (spans := _column_spans(texts, width)):
        placed = {row: cells for row in suspects.tolist() if (cells := _aligned(texts[row], spans))}
        if moved := {row: cells for row, cells in placed.items() if not _is_packed(cells)}:
            frame = frame.astype(object)
            frame.iloc[list(moved)] = np.array(list(moved.values()), dtype=object)
        suspects = np.setdiff1d(suspects, list(placed))
    short = [
        row
        for row in suspects
        if row < len(frame) - 1 and 1 < len(dialect.split(texts[row], delimiter)) <= last
    ]
    if short and kinds.count(Kind.NUMBER) > 1:
        notes.warn(
            f"{counted(len(short), 'line')} had fewer cells than the rest, first line "
            f"{lines[short[0]]}. The cells were put in the first columns; mark any that is "
            "missing before them with NA."
        )
    return frame


def _column_spans(texts: Sequence[str], width: int) -> list[Span] | None:
    """Where each column lies, if the full lines are aligned."""
    full = [
        spans for text in texts[:: len(texts) // 2000 + 1] if len(spans := _spans(text)) == width
    ]
    if len(full) < 2:
        return None
    starts, stops = np.array(full).transpose(2, 0, 1)
    is_aligned = (np.ptp(starts, axis=0) == 0) | (np.ptp(stops, axis=0) == 0)
    if not is_aligned.all() or not any("  " in text for text in texts[:2000]):
        return None
    return list(zip(starts.min(axis=0).tolist(), stops.max(axis=0).tolist(), strict=True))


def _aligned(text: str, columns: Sequence[Span]) -> list[str | float] | None:
    cells: list[str | float] = [np.nan] * len(columns)
    for start, stop in _spans(text):
        under = [
            place for place, (left, right) in enumerate(columns) if start < right and stop > left
        ]
        if len(under) != 1 or isinstance(cells[under[0]], str):
            return None
        cells[under[0]] = text[start:stop]
    return cells


def _is_packed(cells: Sequence[str | float]) -> bool:
    present = [isinstance(cell, str) for cell in cells]
    return present == sorted(present, reverse=True)


def _spans(text: str) -> list[Span]:
    return [found.span() for found in re.finditer(r"\S+", text)]
