"""Find what separates the cells of a text file."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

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
    sample = lines[:: max(1, len(lines) // 60)]
    scores = {delimiter: _digits_understood(sample, delimiter) for delimiter in DELIMITERS}
    # "2001-01-01 3,5" also reads as an hour, a comma and 5.
    if scores[SPACES] >= scores[","] and not any(re.search(r"\D,|,\D", line) for line in lines):
        scores[","] = 0
    # Spaces split dates from times and names from numbers, so they must win by a margin.
    best = max(scores.values())
    return next((mark for mark, score in scores.items() if score > 0.6 * best), SPACES)


def _digits_understood(lines: Sequence[str], delimiter: str) -> int:
    rows = (split(line[:20_000], delimiter) for line in lines)
    return sum(
        sum(map(str.isdigit, cell))
        for cells in rows
        if len(cells) > 1
        for cell in cells[:200]
        if kind_of(cell) in VALUES
    )
