"""Read delimited or space-aligned text. The outline comes from a sample; pandas reads the rest."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from curvebreak.errors import CurvebreakError
from curvebreak.ingest import codes, limits
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.formats import dialect, parsing, ragged, stacks
from curvebreak.ingest.formats.dialect import COMMENT, SPACES
from curvebreak.ingest.formats.outline import (
    HEAD_ROWS,
    TAIL_ROWS,
    Outline,
    find_outline,
    names_and_units,
)
from curvebreak.ingest.formats.rows import Row
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.table import Column, Table

Line = tuple[int, str]

_SAMPLE_BYTES = 300_000
_COMMENT_LINE = re.compile(b"^" + COMMENT.pattern.replace(r"\s", "[ \t]").encode() + b".*", re.M)
_TOUCHING = re.compile(rb"(?<=\d)(?=-\d+\.\d|-9999?\b)")  # a full field runs into the one before


def read_text(
    content: bytes, options: Options, notes: Notes, verbatim: Iterable[Key] = ()
) -> Table:
    """The table in UTF-8 text with plain line feeds. ``verbatim`` columns stay as written."""
    content = stacks.choose_table(dialect.one_line_a_row(content), options, notes)
    line_count = content.count(b"\n") + 1
    head = _sample(_lines(content), HEAD_ROWS)
    if not head:
        raise CurvebreakError("The file is empty but for blank space. Export it again.")
    delimiter = dialect.find_delimiter([text for _, text in head], options.decimal)
    content = dialect.with_one_separator(content, head, delimiter, options.header)
    if delimiter == SPACES:
        content = ragged.with_flags_glued(content, [text for _, text in head])
    head = _sample(_lines(content), HEAD_ROWS)
    tail = _sample(_last_lines(content, line_count), TAIL_ROWS)[::-1]
    head_rows, tail_rows = _rows(head, delimiter), _rows(tail, delimiter)
    outline = find_outline(head_rows, tail_rows, options.header, notes)
    sample = {
        row.line: row
        for row in (*head_rows, *tail_rows)
        if outline.first <= row.line <= outline.last and not row.is_comment
    }
    rows = list(sample.values())
    if not content.endswith(b"\n"):
        ragged.require_whole_end(tail_rows, outline, notes)

    names = _names(outline, dict(head), delimiter, notes)
    width = max(len(names), *(len(row.cells) for row in rows))
    usual = max(len(names), len(outline.pattern.kinds))
    count = outline.last - outline.first + 1
    limits.require_cells(count * width, "The table")
    body = _body(content, outline, line_count, delimiter, notes)
    if delimiter == SPACES and width > usual:
        body, longest = ragged.with_remarks_joined(body, outline.pattern.kinds, usual)
        width = min(width, longest)
    decimal = options.decimal or _decimal(rows, delimiter, notes)
    keys = [*verbatim, *(options.where or ())]
    ids = parsing.identifiers(names or [""] * width, rows, outline, keys)
    types = parsing.column_types(rows, outline, decimal, ids, width)
    try:
        frame = parsing.parse(body, outline, delimiter, width, types, decimal)
    except CurvebreakError:  # perhaps at a remark that the sample did not show
        if delimiter != SPACES:
            raise
        body = ragged.with_remarks_joined(body, outline.pattern.kinds, usual)[0]
        frame = parsing.parse(body, outline, delimiter, width, types, decimal)
    lines = np.arange(outline.first, outline.last + 1)
    frame = ragged.place_short_rows(frame, body, lines, outline, delimiter, notes)
    titled = zip(names_and_units(outline, names, width), parsing.columns_of(frame), strict=True)
    declared = codes.declared_in(text for number, text in (*head, *tail) if number not in sample)
    columns = tuple(
        Column(name, number, cells, lines, unit=unit, decimal=decimal, declared=declared)
        for number, ((name, unit), cells) in enumerate(titled, 1)
    )
    ragged.require_named(columns, len(names), len(outline.pattern.kinds))
    if decimal == ",":
        notes.add("Read commas in numbers as decimal marks.")
    return Table(columns)


def _lines(content: bytes) -> Iterator[Line]:
    rest = content.lstrip(b"\n")
    for number, line in enumerate(io.BytesIO(rest), len(content) - len(rest) + 1):
        yield number, line.decode().rstrip("\n")


def _last_lines(content: bytes, line_count: int) -> Iterator[Line]:
    stop = len(content)
    for number in range(line_count, 0, -1):
        start = content.rfind(b"\n", 0, stop) + 1
        yield number, content[start:stop].decode()
        stop = max(start - 1, 0)


def _sample(lines: Iterator[Line], most: int) -> list[Line]:
    """Lines with something on them: up to ``most`` besides comments, and fewer if they are long."""
    sample, count, size = [], 0, 0
    for number, text in islice(lines, 1_000_000):
        if len(text) > limits.MOST_COLUMNS:
            width = 1 + max(map(text.count, ",;|\t")) if re.search("[,;|\t]", text) else 0
            limits.require_width(width or len(text.split()), f"Line {number}")
        if text.strip(' \t,;|"'):
            sample.append((number, text))
            if not COMMENT.match(text):
                count, size = count + 1, size + len(text)
            if count >= most or (count >= 30 and size > _SAMPLE_BYTES):
                break
    return sample


def _rows(lines: Sequence[Line], delimiter: str) -> list[Row]:
    rows = []
    for number, text in lines:
        comment = COMMENT.match(text)
        bare = text[comment.end() :] if comment else text
        if delimiter == SPACES:
            bare = _respaced(bare.encode()).decode()
        rows.append(Row(number, dialect.split(bare, delimiter) or [""], comment is not None))
    return rows


def _names(outline: Outline, texts: dict[int, str], delimiter: str, notes: Notes) -> list[str]:
    if outline.header is None:
        return []
    names, kinds = outline.header.cells, outline.pattern.kinds
    if delimiter == SPACES and len(names) > len(kinds):
        # Names may hold single spaces, or head columns that are mostly empty.
        spaced = re.split(r"\s{2,}|\t", texts[outline.header.line].strip(" #"))
        joined = re.findall(r"\S+(?: [(\[].*?[)\]])?", " ".join(names))
        for split in (spaced, joined):
            if len(split) == len(kinds):
                return split
        if kinds[0] is not Kind.WORD and not outline.header.names_keys:
            notes.add(f"Took line {outline.header.line} as a title: it does not fit the columns.")
            return []
    if len(names) == len(kinds) - 1 and kinds[-1] is not Kind.MISSING:
        if delimiter == SPACES and Kind.CLOCK in kinds:
            place = kinds.index(Kind.CLOCK)
            return [*names[:place], "", *names[place:]]
        if not (outline.header.names_keys and kinds[0] is Kind.DATE):
            return ["", *names]  # row names have no heading
    return names


def _body(content: bytes, outline: Outline, line_count: int, delimiter: str, notes: Notes) -> bytes:
    """The lines of data, with any comments among them made blank."""
    start, stop = 0, len(content)
    for _ in range(outline.first - 1):
        start = content.index(b"\n", start) + 1
    for _ in range(line_count - outline.last):
        stop = content.rindex(b"\n", 0, stop)
    body = content[start:stop]
    if any(mark[:1] in body and mark in body for mark in (b"#", b"%", b"//", b"!")):
        body, count = _COMMENT_LINE.subn(b"", body)
        if count:
            notes.add(f"Skipped {counted(count, 'comment')} among the data.")
    return _respaced(body) if delimiter == SPACES else body


def _respaced(text: bytes) -> bytes:
    """Part the fields that touch, and join AM and PM to their clock times."""
    if b"-" in text:
        text = _TOUCHING.sub(b" ", text)
    return re.sub(rb"(?<=:\d\d) ([AP]M)\b", rb"\1", text) if b"M" in text else text


def _decimal(rows: Sequence[Row], delimiter: str, notes: Notes) -> str | None:
    """The decimal mark that the numbers show or, if all are like 1,234, that the separator does."""
    marked = (cell for row in rows for cell in row.cells if "," in cell or "." in cell)
    cells = [cell for cell in islice(marked, 3000) if numbers.is_number(cell)]
    if (shown := numbers.decimal_shown_by(cells)) or not cells:
        return shown
    has_comma = "," in cells[0]
    if delimiter == ";" and has_comma and not _has_hundreds(rows, cells[0]):
        return ","  # semicolons are used because commas are taken
    if delimiter == "," and has_comma:
        notes.warn(f"Read {quoted(cells[0])} as thousands. For a decimal comma, pass --decimal ,")
        return "."
    if delimiter == ";" and not has_comma:
        notes.add(f"Read the point in {quoted(cells[0])} as a decimal mark; see --decimal.")
    return None


def _has_hundreds(rows: Sequence[Row], example: str) -> bool:
    """Whether the example's column also has whole numbers, as it would below a thousand."""
    place = next(row.cells.index(example) for row in rows if example in row.cells)
    return any(cell.isdecimal() for row in rows for cell in row.cells[place : place + 1])
