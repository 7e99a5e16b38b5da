"""Tell several tables in one text file from one table that is printed in pages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells.kinds import VALUES, Kind, kind_of
from curvebreak.ingest.formats import dialect
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.options import Options

_LETTERED = re.compile(rb'\n[ \t"|]*+(?![-+.]?\d)\S')  # a line that starts with no number
_WORDY = re.compile(rb'\n(?![^#%!/\n][^\n]*?[ \t,;|"][-+.]?\d[\d.]*+(?!\w))[ \t]*+\S')
_MOST_BREAKS = 3000
_FEWEST_ROWS = 3
_RIVAL = 2  # rows times share of the text; a lesser block of another width holds only details
_COMPARED = 1 << 21  # bytes of each block
_LONGEST_KEY = 6


@dataclass(frozen=True)
class Block:
    """A run of rows of data, and the lines of text above it."""

    start: int  # of the text
    size: int
    titles: list[str]
    rows: list[list[str]]  # the first cells of the first rows
    width: int


def choose_table(content: bytes, options: Options, notes: Notes) -> bytes:
    """The table that --sheet names, or the only one. Its lines keep their numbers."""
    is_settled = options.sheet is None and (options.count or options.header)
    starts = [0] if is_settled else _table_starts(content, options.decimal)
    if len(starts) == 1:
        if options.sheet is not None and str(options.sheet) != "1":
            raise CurvebreakError("The file has one table and no sheets. Leave out --sheet.")
        return content
    lines = [content.count(b"\n", 0, start) + 1 for start in starts[:20]]
    wanted = str(options.sheet)
    if not wanted.isdecimal() or not 1 <= int(wanted) <= len(starts):
        names = [f"--sheet {number} (from line {line})" for number, line in enumerate(lines, 1)]
        raise CurvebreakError(
            f"The file holds {counted(len(starts), 'table')}, one under another. Choose one with "
            f"{listed(names, 20)}{', and so on' * (len(starts) > 20)}."
        )
    start, stop = [*starts, len(content)][int(wanted) - 1 : int(wanted) + 1]
    above = content.count(b"\n", 0, start)
    notes.add(f"Read table {wanted} of {len(starts)}, from line {above + 1}.")
    return b"\n" * above + content[start:stop]


def _table_starts(content: bytes, decimal: str | None) -> list[int]:
    blocks = _blocks(content, decimal)
    if not blocks:
        return [0]
    main = max(blocks, key=lambda block: block.size)
    starts, first = [0], None
    for block in blocks:
        is_rival = len(block.rows) * block.size >= _RIVAL * main.size and len(block.rows) >= 6
        if first is None:
            first = block if is_rival or block.width == main.width else None
        elif block.width == first.width:
            if block.titles and _starts_again(first, block):
                starts, first = [*starts, block.start], block
        elif block.titles and (is_rival or block is main):
            starts, first = [*starts, block.start], block
    return starts


def _blocks(content: bytes, decimal: str | None) -> list[Block]:
    for pattern in (_LETTERED, _WORDY):  # the second, if the rows themselves start with words
        breaks = [found.start() + 1 for found in islice(pattern.finditer(content), _MOST_BREAKS)]
        if len(breaks) < min(_MOST_BREAKS, content.count(b"\n", 0, _COMPARED) / 2):
            break
    else:
        return []
    runs, titles, top = [], [], 0
    for start, stop in zip([0, *breaks], [*breaks, len(content)], strict=True):
        end = content.find(b"\n", start, stop) + 1 or stop
        titles.append(content[start:end].decode().strip())
        if len(content[end : min(stop, end + _COMPARED)].split(b"\n", _FEWEST_ROWS)) > _FEWEST_ROWS:
            runs.append((top, end, stop, titles))
            top, titles = stop, []
    if len(runs) < 2:
        return []
    blocks = (_block(content, *run, decimal) for run in runs)
    return [block for block in blocks if block]


def _block(
    content: bytes, top: int, start: int, stop: int, titles: list[str], decimal: str | None
) -> Block | None:
    text = content[start : min(stop, start + _COMPARED)].decode(errors="replace")
    lines = [line for line in text.split("\n")[:-1] if line.strip(' \t,;|"')]
    if len(lines) < _FEWEST_ROWS:
        return None
    delimiter = dialect.find_delimiter(lines[:10], decimal)
    rows = [dialect.split(line, delimiter) for line in lines]
    middle = rows[len(rows) // 2]
    kinds = [kind_of(cell) for cell in middle[:50]]
    if sum(kind in VALUES for kind in kinds) < kinds.count(Kind.WORD) / 2:
        return None  # prose with numbers in it
    width = max(map(len, rows[:20]), key=[*map(len, rows[:20])].count)
    cells = [row[: _LONGEST_KEY + 6] for row in rows if len(row) == width]

    def is_row(title: str) -> bool:
        """Data may start with a word too, as the id NA does among 7 and 12."""
        own = [kind_of(cell) for cell in dialect.split(title, delimiter)[:50]]
        pairs = zip(own[1:], kinds[1:], strict=False)
        is_alike = all(one is other or Kind.MISSING in (one, other) for one, other in pairs)
        return len(own) == len(kinds) and is_alike and not dialect.COMMENT.match(title)

    return Block(top, stop - top, [title for title in titles if not is_row(title)], cells, width)


def _starts_again(first: Block, later: Block) -> bool:
    """Whether the later block goes over the same times or labels, with other values."""
    fixed = [_constants(block.rows) for block in (first, later)]
    is_page = all(title in first.titles or dialect.COMMENT.match(title) for title in later.titles)
    ids = [
        at for at, cell in fixed[0].items() if fixed[1].get(at, cell) != cell and "." not in cell
    ]
    if is_page and ids:
        return False  # one table of several series, which --where tells apart
    varying = [at for at in range(len(first.rows[0])) if at not in fixed[0]]
    for size in range(1, min(len(varying), _LONGEST_KEY + 1)):
        one, other = (
            {tuple(row[at] for at in varying[:size]): row for row in block.rows}
            for block in (first, later)
        )
        if len(one) > 0.9 * len(first.rows):
            differing = sum(one[key] != other[key] for key in one.keys() & other.keys())
            return differing > min(len(one), len(other)) / 2
    return False


def _constants(rows: Sequence[Sequence[str]]) -> dict[int, str]:
    return {
        at: cells[0] for at, cells in enumerate(zip(*rows, strict=True)) if len(set(cells)) == 1
    }
