"""Find what separates the cells of a text file."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from curvebreak.ingest.cells import flags, words
from curvebreak.ingest.cells.kinds import VALUES, kind_of

SPACES = " "
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
COMMENT = re.compile(r"\s*(?:#(?!N/A|DIV/0|VALUE!|REF!|NUM!)|%+|//|!|```)#*")
_OPENS = re.compile(rb'(^|[,;|\t] *)"([^"]|"")*$')
_CLOSES = re.compile(rb'([^"]|"")*"([,;|\t]|$)')


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter)
    else:
        text = " ".join(line.split()) if delimiter == SPACES else line
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [*map(str.strip, cells)]


def one_line_a_row(content: bytes) -> bytes:
    """Join cells that hold line breaks, leaving blank lines so that line numbers stay true."""
    if b'"' not in content:
        return content
    codes = np.frombuffer(content, np.uint8)
    quotes_before = np.searchsorted(np.flatnonzero(codes == ord('"')), np.flatnonzero(codes == 10))
    odd = np.flatnonzero(np.diff(quotes_before, prepend=0, append=content.count(b'"')) % 2).tolist()
    if len(odd) < 2:
        return content
    lines = content.split(b"\n")
    for start, end in pairwise(odd):
        if end - start < 20 and _OPENS.search(lines[start]) and _CLOSES.match(lines[end]):
            lines[start : end + 1] = [b" ".join(lines[start : end + 1]), *[b""] * (end - start)]
    return b"\n".join(lines)


def find_delimiter(lines: Sequence[str], decimal: str | None = None) -> str:
    """The separator that leaves the digits in cells that make sense as numbers and dates."""
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    if len(lines) > 1 and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in lines[1:]):
        has_one_name = "," not in lines[0] and kind_of(lines[0]) not in VALUES
        if decimal == "," or has_one_name:
            return ";"  # one column, with decimal commas
    rest = [line.strip() for line in lines[len(lines) // 10 + 1 :]]
    spaced = [line for line in rest if " " in line]
    if 0 < len(spaced) < len(rest) and all(map(flags.is_remarked, spaced)):
        return ";"  # one column, in which some numbers have a flag
    sample = lines[:: max(1, len(lines) // 60)]
    scores = {delimiter: _digits_understood(sample, delimiter) for delimiter in DELIMITERS}
    # "2001-01-01 3,5" also reads as an hour, a comma and 5.
    if scores[SPACES] >= scores[","] and not any(re.search(r"\D,|,\D", line) for line in lines):
        scores[","] = 0
    if not any(re.search(r"[^,;]\t", line) for line in sample):
        scores["\t"] = 0  # they only pad another separator
    # Spaces split dates from times and names from numbers, so they must win by a margin.
    best = max(scores.values())
    return next((mark for mark, score in scores.items() if score > 0.6 * best), SPACES)


def with_one_separator(
    content: bytes, head: Sequence[tuple[int, str]], delimiter: str, header: int | None
) -> bytes:
    """Without tabs that pad the cells, and with a header that has the separator of its rows."""
    mark = delimiter.encode()
    if mark.strip() and mark + b"\t" in content:
        return content.replace(mark + b"\t", mark + b" ")
    usual = split(head[len(head) * 2 // 3][1], delimiter)
    rows = (split(text, delimiter) for _, text in head[:200])
    fits = "".join("x" if len(row) == len(usual) and _has_value(row) else " " for row in rows)
    first = fits.find("xxxx")
    if header == 0 or first < 1 or len(split(head[first - 1][1], delimiter)) == len(usual):
        return content
    for number, text in reversed(head[max(0, first - 3) : first]):
        bare = text.lstrip("#% ")
        if header in (None, number) and (delimiter == SPACES or delimiter not in bare):
            for names in (split(bare, other) for other in DELIMITERS if other != delimiter):
                # The parts of a date may each have a name, and only spaces between them.
                is_parted = delimiter == "\t" and len(names) == len(" ".join(usual).split())
                if (is_parted or len(names) == len(usual)) and _are_names(names, bool(header)):
                    *above, _, body = content.split(b"\n", number)
                    if len(names) > len(usual):
                        body = re.sub(rb"(?<=\S) +(?=\S)", mark, body)
                    line = delimiter.join(f'"{name}"' for name in names).encode()
                    return b"\n".join([*above, line, body])
    return content


def _has_value(cells: Sequence[str]) -> bool:
    return any(kind_of(cell) in VALUES for cell in cells[:50])


def _are_names(cells: Sequence[str], is_header: bool) -> bool:
    """Not the words of a title."""
    if len(cells) < 2 or _has_value(cells) or any(cell.endswith(":") for cell in cells):
        return False
    is_keyed = any(words.part_of(x) or words.is_only(x, "time", "position") for x in cells[:3])
    return is_header or (is_keyed and not words.is_sentence(cells))


def _digits_understood(lines: Sequence[str], delimiter: str) -> int:
    rows = (split(line[:20_000], delimiter) for line in lines)
    return sum(
        sum(map(str.isdigit, cell))
        for cells in rows
        if len(cells) > 1
        for cell in cells[:200]
        if kind_of(cell) in VALUES
    )
