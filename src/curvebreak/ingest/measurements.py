"""Columns of values as numbers: flags come off, marks for no value become NaN, the rest stops."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Refusal, offer
from curvebreak.ingest.cells import flags, numbers
from curvebreak.ingest.codes import without_codes
from curvebreak.ingest.notes import Notes, counted, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column

_MOST_MARKS = 5  # more different words than these are not marks for no value
_LONGEST_FLAG = 3  # anything longer is the file's own text, which stays out of reports


def measured(columns: Sequence[Column], options: Options, notes: Notes) -> Floats:
    """A row for each column, with NaN for what is missing."""
    missing = options.missing_texts
    values = np.empty((len(columns), len(columns[0].cells)))
    attached: Counter[str] = Counter()
    strays: dict[str, CurvebreakError] = {}
    for place, column in enumerate(columns):
        if column.cells.dtype.kind == "O":
            values[place] = _from_texts(column, missing, attached, strays, notes)
        elif column.cells.dtype.kind == "M":
            raise column.refuse(0, "is not a number. Choose a column of values.")
        else:
            values[place] = column.cells
    if strays:
        raise _not_numbers(strays)
    _report_flags(attached, int(np.count_nonzero(~np.isnan(values))), columns, notes)
    if (infinite := np.isinf(values)).any():
        if "inf" not in missing:
            place, row = np.argwhere(infinite)[0].tolist()
            skip = offer("To skip such values, pass --na inf.", na=["inf"])
            raise Refusal(str(columns[place].refuse(row, "is infinite. Correct it.")), skip)
        values[infinite] = np.nan
    return without_codes(values.T, options, notes, columns[0].declared, columns[0].is_specified).T


def _from_texts(
    column: Column,
    missing: frozenset[str],
    attached: Counter[str],
    strays: dict[str, CurvebreakError],
    notes: Notes,
) -> Floats:
    """Counts the flags in ``attached``, and puts the texts that mean nothing in ``strays``."""
    codes, distinct = pd.factorize(column.cells)
    counts = np.bincount(codes + 1)[1:].tolist()
    cells = distinct.tolist()
    for place, text in enumerate(cells):
        if not isinstance(text, str):
            continue
        is_number = numbers.is_number(text)
        if numbers.is_missing(text) or (not is_number and text.strip().casefold() in missing):
            cells[place] = np.nan
            if text.strip():
                notes.add(f"Took {quoted(text)} as a missing value.")
        elif is_number:
            if mark := numbers.mark_on(text):
                attached[mark] += counts[place]
        elif flagged := flags.split_flag(text):
            cells[place] = flagged[0]
            attached[flagged[1]] += counts[place]
        else:
            cells[place] = np.nan
            if text.strip() not in strays and len(strays) <= _MOST_MARKS:
                strays[text.strip()] = column.refuse(
                    int(np.argmax(codes == place)), "is not a number."
                )
    return column.with_cells(np.array([*cells, np.nan], dtype=object)[codes]).loose_numbers


def _not_numbers(strays: dict[str, CurvebreakError]) -> Refusal:
    cause = str(next(iter(strays.values())))
    # What holds a digit, such as <0.5, was measured: to skip it would bias the rest.
    if len(strays) > _MOST_MARKS or any(letter.isdigit() for text in strays for letter in text):
        return Refusal(cause, otherwise="Write it, and any like it, as a plain number.")
    marks = " ".join(f"--na {text!r}" for text in strays)
    skip = offer(f"If it marks a missing value, pass {marks}.", na=[*strays])
    return Refusal(f"{cause} Correct it if it is a slip.", skip)


def _report_flags(
    attached: Counter[str], count: int, columns: Sequence[Column], notes: Notes
) -> None:
    if not attached:
        return
    scale = next((flag for flag in attached if flags.is_scale(flag)), None)
    if scale and attached[scale] < count:
        for column in columns:
            for row, cell in enumerate(column.cells.tolist()):
                if (flagged := flags.split_flag(str(cell))) and flagged[1] == scale:
                    raise column.refuse(
                        row, "has a unit or a multiplier that others lack. Write all in one unit."
                    )
    short = [repr(flag) for flag, _ in attached.most_common() if len(flag) <= _LONGEST_FLAG]
    what = "a unit" if scale else "a flag or a remark"
    notes.add(
        f"Kept {counted(attached.total(), 'number')} with {what} attached"
        + (f" ({listed(short)})." if short else ".")
    )
