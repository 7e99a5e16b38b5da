"""Fill short gaps, and leave out the curves that have long ones."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import Notes, counted, listed

_RARE = 0.1  # a position that fewer of the curves have is no part of the grid
_MUCH = 0.25  # a curve with more of it filled is smoother than the rest


def close_gaps(draft: Draft, max_gap: int | None, notes: Notes) -> Draft:
    missing = np.isnan(draft.values)
    if missing.all():
        raise CurvebreakError("Every value is missing. Choose another column with --value.")
    if missing.any():
        width = len(draft.grid)
        draft = _without_rare_positions(draft, missing, notes)
        limit = _default_limit(draft) if max_gap is None else max_gap
        is_whole = len(draft.grid) == width
        runs_on = is_whole and (draft.period is not None or draft.is_unbroken)
        filled = _interpolated(draft, limit, runs_on)
        complete = np.asarray(~np.isnan(filled).any(axis=1))
        _report_dropped(draft, complete, limit, notes)
        _report_filled(draft.rows(complete), limit, notes)
        draft = replace(draft, values=filled, observed=~np.isnan(draft.values[complete]))
        draft = draft.rows(complete)
    _report_holes(draft, notes)
    return draft


def _default_limit(draft: Draft) -> int:
    """A twelfth of a curve (a month of twelve, two hours of a day), but a week of daily data."""
    width = len(draft.grid)
    if draft.period == "year" and width > 50:
        return max(1, round(7 * width / 365))
    return max(1, width // 12)


def _without_rare_positions(draft: Draft, missing: NDArray[np.bool_], notes: Notes) -> Draft:
    counts = len(missing) - missing.sum(axis=0)
    rare = counts < _RARE * counts.max()
    if not rare.any():
        return draft
    names = [draft.position_name(column) for column in np.flatnonzero(rare)[:7].tolist()]
    lost = int(counts[rare].sum())
    notes.add(
        f"Left out {counted(int(rare.sum()), 'position')} that {'few' if lost else 'no'} curves "
        f"have ({', '.join(names[:6])}{', ...' * (len(names) > 6)})"
        + (f", with {counted(lost, 'value')}." if lost else ".")
    )
    return draft.columns(~rare)


def _interpolated(draft: Draft, limit: int, runs_on: bool) -> Floats:
    """The values with short gaps filled. If one curve runs on into the next, so may a gap."""
    width, missing = len(draft.grid), np.isnan(draft.values)
    known = np.flatnonzero(~missing)
    has_hope = ((~missing).sum(axis=1) + 1) * (min(limit, width) + 1) > width
    holes = np.flatnonzero(missing & (has_hope & ~missing.all(axis=1))[:, None])
    following = np.searchsorted(known, holes)
    inside = (following > 0) & (following < len(known))
    holes, left, right = holes[inside], known[following[inside] - 1], known[following[inside]]

    def along(cells: NDArray[np.intp]) -> NDArray[np.int64]:
        return draft.slots[cells // width] * width + cells % width

    short = along(right) - along(left) - 1 <= limit
    if not runs_on:
        short &= left // width == right // width
    holes, left, right = holes[short], left[short], right[short]
    at, start, stop = (along(c) if runs_on else draft.grid[c % width] for c in (holes, left, right))
    values = draft.values.flatten()
    values[holes] = values[left] + (values[right] - values[left]) * (at - start) / (stop - start)
    return values.reshape(-1, width)


def _report_dropped(draft: Draft, complete: NDArray[np.bool_], limit: int, notes: Notes) -> None:
    missing = np.isnan(draft.values)
    used = np.flatnonzero(~missing.all(axis=1))
    if not complete.any():
        row = used[missing[used].sum(axis=1).argmin()]
        raise CurvebreakError(
            f"No curve is complete: even the fullest lacks {missing[row].sum():,} of its "
            f"{len(draft.grid):,} values, first at {draft.place(row, int(missing[row].argmax()))}. "
            f"Gaps of up to {counted(limit, 'point')} are filled; raise that with --max-gap, "
            "choose a shorter --period, or put the curves on a common grid with --points."
        )
    ends = {row for row, edge in ((used[0], 0), (used[-1], -1)) if missing[row, edge]}
    dropped = used[~complete[used]].tolist()
    unfinished = [draft.labels[row] for row in dropped if row in ends]
    broken = [draft.labels[row] for row in dropped if row not in ends]
    empty = [draft.labels[row] for row in np.flatnonzero(missing.all(axis=1)).tolist()]
    if unfinished:
        notes.add(f"Left out {counted(len(unfinished), 'unfinished curve')}: {listed(unfinished)}.")
    if empty:
        notes.add(f"Left out {counted(len(empty), 'curve')} with no values: {listed(empty, 4)}.")
    if broken:
        (notes.warn if len(broken) > complete.sum() else notes.add)(
            f"Left out {counted(len(broken), 'curve')} with a gap that is over "
            f"{counted(limit, 'point')} (--max-gap) or has no value beyond it: {listed(broken, 4)}."
        )


def _report_filled(kept: Draft, limit: int, notes: Notes) -> None:
    counts = np.isnan(kept.values).sum(axis=1)
    if counts.any():
        notes.add(
            f"Filled {counted(int(counts.sum()), 'missing value')} in "
            f"{counted(int((counts > 0).sum()), 'curve')} by linear interpolation, over gaps of "
            f"up to {counted(limit, 'point')} (--max-gap)."
        )
    much = np.flatnonzero((counts > _MUCH * len(kept.grid)) & (counts > 2)).tolist()
    if much:
        notes.warn(
            f"More than a quarter of the points were filled in {counted(len(much), 'curve')} "
            f"({listed([kept.labels[row] for row in much], 4)}), which makes them smoother than "
            "the rest. To leave them out, lower --max-gap."
        )


def _report_holes(draft: Draft, notes: Notes) -> None:
    absent = np.diff(draft.slots) - 1
    if absent.any():
        row = int(absent.argmax())
        notes.add(
            f"The sequence lacks {counted(int(absent.sum()), 'curve')} in all; the longest hole, "
            f"of {absent[row]:,}, is between {label_text(draft.labels[row])} and "
            f"{label_text(draft.labels[row + 1])}."
        )
