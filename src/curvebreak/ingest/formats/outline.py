"""Find the table among titles, comments, unit rows and footers, from the kinds of its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from curvebreak.arrays import runs_one_way
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.cells.dates import shape_of
from curvebreak.ingest.cells.kinds import Kind, kind_of
from curvebreak.ingest.cells.years import year_in
from curvebreak.ingest.formats import position_row
from curvebreak.ingest.formats.rows import ENOUGH, Pattern, Row, has_value
from curvebreak.ingest.notes import Notes, counted

HEAD_ROWS = 1000
TAIL_ROWS = 200
_LONGEST_PREAMBLE, _LONG_RUN = 200, 10  # rows


@dataclass(frozen=True)
class Outline:
    pattern: Pattern
    first: int  # the lines that the data starts and ends on
    last: int
    header: Row | None
    units: list[str]


def find_outline(
    head: Sequence[Row], tail: Sequence[Row], header_line: int | None, notes: Notes
) -> Outline:
    """``head`` and ``tail`` are the first and last rows that are not blank; they may overlap."""
    rows = [row for row in head if not row.is_comment and row.line > (header_line or 0)]
    pattern = Pattern.of(rows)
    preamble = _end_of_preamble(rows, pattern)
    start = _first_of_data(rows, pattern, preamble)
    if header_line is None and _is_grid(rows[start:], rows[:start], pattern):
        header: Row | None = rows[start]
        start += 1
        while start < len(rows) - 1 and not pattern.may_fit(rows[start]):
            start += 1
    elif header_line is None:
        top_line = max((row.line for row in rows[:preamble] if pattern.may_fit(row)), default=0)
        header = _header([row for row in head if top_line < row.line < rows[start].line], pattern)
    else:
        header = next((row for row in head if row.line == header_line), None)
        if header is None and header_line:
            raise CurvebreakError(f"Line {header_line} is empty. Give --header the line of names.")
    first = rows[start].line
    if header_line is None and (header is None or has_value(header)):
        top, *others = [header, *rows[start : start + 20]] if header else rows[start : start + 21]
        position_row.report(
            top.line, _numbers(top), [*map(_numbers, others)], header is not None, notes
        )
    above = [row for row in head if row.line < first and row is not header]
    below = _footer([row for row in tail if row.line > first], pattern)
    last = max([first, *(row.line for row in tail if not below or row.line < below[0].line)])
    for skipped, side in ((above, "above"), (below, "below")):
        if shown := [row for row in skipped if not row.is_comment]:
            # Never their text: it may name a customer, and notes end up in reports.
            count = counted(len(shown), "line")
            notes.add(f"Skipped {count} {side} the data, from line {shown[0].line}.")
    _warn_of_data_among(below, pattern, notes)
    shape = shape_of(rows[start].cells[0])
    for row in above if header_line is None and pattern.kinds[0] is Kind.DATE else ():
        if not row.is_comment and shape_of(row.cells[0]) == shape and pattern.surely_fits(row):
            notes.warn(
                f"Line {row.line} was skipped as part of the preamble, but has the shape of the "
                "data. If the data start there, give --header the line before it."
            )
            break
    under = [row for row in above if header and row.line > header.line and _spans(row, pattern)]
    return Outline(pattern, first, last, header, _units(under[0]) if under else [])


def _first_of_data(rows: Sequence[Row], pattern: Pattern, preamble: int) -> int:
    places = range(preamble, len(rows))
    start = next((place for place in places if pattern.surely_fits(rows[place])), None)
    if start is None:
        start = next((place for place in places if pattern.may_fit(rows[place])), 0)
    # Rows with holes or a slip of the pen are data too, and must not pass for a title.
    while start and not _is_grid(rows[start:], rows[:start], pattern):
        above = rows[start - 1]
        is_stray = pattern.is_short(above) and not _leads(above, rows[start])
        is_detail = pattern.opens_with_word(above) and 2 * above.filled <= pattern.filled
        if not pattern.may_fit(above) or is_detail or is_stray:
            break
        start -= 1
    return start


def _end_of_preamble(rows: Sequence[Row], pattern: Pattern) -> int:
    """Where the first long run of data starts, if what fits above it is scattered among words."""
    fits = [pattern.may_fit(row) for row in rows[:_LONGEST_PREAMBLE]]
    runs = "".join("x" if fit else " " for fit in fits)
    main = runs.find("x" * min(_LONG_RUN, max(1, *map(len, runs.split(" ")))))
    first = runs.find("x")
    wordy = sum(not fits[at] and pattern.has_stray_word(rows[at]) for at in range(first, main))
    return main if wordy >= max(2, sum(fits[:main])) else 0


def _leads(row: Row, following: Row) -> bool:
    """Whether a short row is the unfinished start of the data, as 1949 is before 1950."""
    labels = numbers.to_number(row.cells[0]), numbers.to_number(following.cells[0])
    if labels[0] is None or labels[1] is None:
        return kind_of(row.cells[0]) is Kind.DATE
    return labels[1] - labels[0] == 1


def _is_grid(rows: Sequence[Row], above: Sequence[Row], pattern: Pattern) -> bool:
    """Whether the first row, for all its numbers, names the columns."""
    row, following = rows[0], rows[1:21]
    if not following:
        return False
    # Ids that are words in the first rows, and numbers below, leave the names further up.
    alike = (len(row.cells) == len(other.cells) and pattern.may_fit(other) for other in above[::-1])
    names = next((up for up, fits in zip(above[::-1], alike, strict=True) if not fits), None)
    is_named = names is not None and _spans(names, pattern) and not has_value(names)
    positions = _numbers(row)
    known = positions[~np.isnan(positions)]
    is_ordered = len(known) >= 3 and (runs_one_way(known) or _are_years(known))
    corner = row.cells[0]
    if pattern.opens_with_word(row):
        if year_in(corner) is not None:
            return False  # a year with a mark, such as 2010 (p)
        return not is_named or is_ordered
    if not corner and pattern.kinds[0] is Kind.DATE and row.cells[1:] == ["0"]:
        return not is_named  # what pandas writes for a series with no name
    if not is_ordered or kind_of(corner) is Kind.DATE:
        return False
    heads_labels = not corner or (not re.search(r"\d", corner) and words.names_a_key(corner))
    if heads_labels and following[0].cells[0] != corner:
        return True
    if above and len(above[-1].cells) == len(row.cells) and pattern.opens_with_word(above[-1]):
        return False  # a header of numbers stands above it
    others = [found for other in following if len(found := _numbers(other)) == len(positions)]
    return not is_named and bool(others) and position_row.stands_apart(positions, np.array(others))


def _are_years(found: np.ndarray) -> bool:
    """Whether they are a run of years, in whatever order."""
    ordered = np.sort(found)
    is_run = len(found) >= 6 and bool((np.diff(ordered) == 1).all())
    return is_run and 1500 <= ordered[0] <= 2100 and ordered[0] % 1 == 0


def _header(above: Sequence[Row], pattern: Pattern) -> Row | None:
    """Of the rows just above the data, the one that reads most like names."""
    candidates = [row for row in above[-6:] if _spans(row, pattern)]
    candidates = [
        row
        for row in candidates
        if _may_be_names(row, pattern, row is candidates[-1] and above[-1] is row)
    ]

    def merit(row: Row) -> tuple[bool, bool, int, bool, int, bool]:
        is_exact = len(row.cells) == len(pattern.kinds) or row.filled == len(pattern.kinds)
        is_names = is_exact and not row.cells[0].endswith(":")
        is_units = row is not candidates[0] and words.are_units(row.cells[:50])
        return (
            is_names,
            not is_units,
            row.names_keys,
            any(words.plain(cell) in ("date", "time", "year") for cell in row.cells[:50]),
            len(set(row.cells) - {""}),
            not has_value(row),
        )

    return max(candidates, key=merit, default=None)


def _may_be_names(row: Row, pattern: Pattern, is_adjacent: bool) -> bool:
    """Not a sentence, a detail such as the customer's address, or a record of another kind."""
    if words.is_sentence(row.cells[:50]) or (row.is_comment and not row.names_keys):
        return False
    is_detail = row.cells[0].endswith(":") and not (row.names_keys or row.cells[-1].endswith(":"))
    if pattern.kinds[0] is Kind.DATE and (is_detail or words.is_personal(row.cells[0])):
        return False
    found = _numbers(row)
    is_numeric = 2 * np.count_nonzero(~np.isnan(found)) > len(found)
    return is_adjacent or not is_numeric or abs(len(row.cells) - len(pattern.kinds)) <= 1


def _spans(row: Row, pattern: Pattern) -> bool:
    is_wide = len(row.cells) >= len(pattern.kinds) - 1
    is_rule = all(kind_of(cell) is Kind.MISSING or set(cell) <= set("=-:+") for cell in row.cells)
    has_corner = not row.cells[0] and bool(row.cells[-1])
    return is_wide and not is_rule and (2 * row.filled > pattern.filled or has_corner)


def _units(row: Row) -> list[str]:
    """A row under the names holds units, unless it holds the widths and types of fields."""
    return ["" if re.fullmatch(r"\d+[a-z]|-+", cell) else cell.strip("()[]") for cell in row.cells]


def _footer(rows: Sequence[Row], pattern: Pattern) -> Sequence[Row]:
    for place in reversed(range(len(rows))):
        row = rows[place]
        is_remark = pattern.is_short(row) and kind_of(row.cells[0]) is Kind.WORD
        is_alone = len(row.cells) == 1 < len(pattern.kinds)
        is_foreign = pattern.opens_with_word(row) and year_in(row.cells[0]) is None
        is_aside = row.is_comment or is_remark or is_alone or is_foreign
        if pattern.may_fit(row) and not is_aside:
            return rows[place + 1 :]
    # No footer is this long: these are data, and what is wrong with them will be reported.
    return rows if len(rows) < TAIL_ROWS // 2 else []


def _warn_of_data_among(footer: Sequence[Row], pattern: Pattern, notes: Notes) -> None:
    """A row of the table's own shape is no footer, unless its label says that it sums up."""
    for row in footer:
        is_alike = len(row.cells) == len(pattern.kinds) and 2 * row.filled > pattern.filled
        label = next(filter(None, row.cells), "")
        if is_alike and not row.is_comment and not words.has_role(label, "summary"):
            values = row.cells[1:ENOUGH]
            if (
                2 * sum(bool(re.match(r"[<>~]?[-+.]?\d", cell)) for cell in values)
                > len(values)
                > 1
            ):
                notes.warn(
                    f"Line {row.line} was skipped as a footer, but has the shape of the data. If "
                    "it is data, write its label and its numbers as the rows above do."
                )
                return


def _numbers(row: Row) -> np.ndarray:
    decimal = numbers.decimal_shown_by(row.cells[:50]) or "."
    return np.array([numbers.to_number(cell, decimal) for cell in row.cells[:200]], dtype=float)


def names_and_units(outline: Outline, names: list[str], width: int) -> list[tuple[str, str | None]]:
    """A name and a unit for each column, the unit from its own row or from the name."""
    pairs = zip_longest(range(width), names[:width], outline.units[:width], fillvalue="")
    return [
        (str(name), words.split_unit(str(name))[1] or str(unit) or None) for _, name, unit in pairs
    ]
