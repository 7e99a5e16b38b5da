"""Decide which curves and positions have too many holes to keep, and say so."""

import numpy as np

from curvebreak.arrays import Integers, Mask
from curvebreak.calendars.points import WORKING_DAY
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.options import Options

_RARE = 0.1  # a position that fewer of the curves have is no part of the grid
_FEW_LOST = 0.1  # of the curves: not worth a blind spot in all the others
_MANY_LOST = 0.2
_LONGEST_EMPTY = 5  # more empty curves in a row are a hole in the sequence
_NEW_YEAR = 3  # working days for which markets and offices may close
_MOST_TRIALS = 50
_REMEDY = '--gaps keep (gaps="keep")'


class NoneComplete(CurvebreakError):
    """Gaps would cost every curve."""


def trimmed(draft: Draft, options: Options, notes: Notes) -> Draft:
    """The draft with only those holes that are to be filled."""
    missing = np.isnan(draft.values)
    for part in draft.parts:
        if missing[:, part.columns].all():
            which = f" of {part.name}" if draft.variables else ""
            raise CurvebreakError(
                f"Every value{which} is missing. Choose another column with --value."
            )
    if missing.any():
        keeps = options.gaps == "keep"
        draft = _without_empty_curves(draft, keeps and len(draft.grid) > 1, notes)
        draft = _without_rare_positions(draft, 0 if keeps else _RARE, notes)
        if not keeps:
            draft = _without_long_gaps(draft, options.max_gap, notes)
    _report_holes(draft, notes)
    return draft


def _without_empty_curves(draft: Draft, keeps: bool, notes: Notes) -> Draft:
    empty = np.asarray(np.isnan(draft.values).all(axis=1))
    if keeps:
        lengths, at_edge = _runs(empty[None])
        empty = ((lengths > _LONGEST_EMPTY) | at_edge)[0]
    if names := _labels(draft, empty):
        notes.add(f"Left out {counted(len(names), 'curve')} with no values: {listed(names, 4)}.")
    return draft.rows(~empty)


def _without_rare_positions(draft: Draft, share: float, notes: Notes) -> Draft:
    counts = np.count_nonzero(~np.isnan(draft.values), axis=0)
    rare = counts == 0
    for part in draft.parts:
        rare[part.columns] |= counts[part.columns] < share * counts[part.columns].max()
    if not rare.any():
        return draft
    lost = int(counts[rare].sum())
    notes.add(
        f"Left out {counted(int(rare.sum()), 'position')} that {'few' if lost else 'no'} curves "
        f"have ({_positions(draft, rare)})" + (f", with {counted(lost, 'value')}." if lost else ".")
    )
    return draft.columns(~rare)


def _without_long_gaps(draft: Draft, max_gap: int | None, notes: Notes) -> Draft:
    missing = np.isnan(draft.values)
    limit = _default_limit(draft) if max_gap is None else max_gap
    unfinished = np.zeros(len(missing), dtype=bool)
    if draft.period is not None or draft.is_unbroken:
        unfinished[0] = any(_is_open(missing[0, part.columns], draft) for part in draft.parts)
        unfinished[-1] |= any(
            _is_open(missing[-1, part.columns][::-1], draft) for part in draft.parts
        )
    # The end of a curve is extrapolated, but not through a long stretch of the record.
    absences = _runs(missing.T)[0].T
    absent = absences > max(10, len(missing) // 5)
    columns, sound = _cheapest(draft, missing, absent, limit, ~unfinished)
    if not sound.any():
        row = int(missing.sum(axis=1).argmin())
        raise NoneComplete(
            f"No curve is complete: even the fullest lacks {missing[row].sum():,} of its "
            f"{len(draft.grid):,} values, first at {draft.place(row, int(missing[row].argmax()))}. "
            f"Gaps of up to {counted(limit, 'point')} are filled; raise that with --max-gap, keep "
            f"every curve with {_REMEDY}, or choose a shorter --period."
        )
    if not columns.all():
        saved = sound.sum() - (_sound(draft, missing, absent, limit) & ~unfinished).sum()
        (notes.warn if np.mean(~columns) > _MANY_LOST else notes.add)(
            f"Left out {counted(int((~columns).sum()), 'position')} "
            f"({_positions(draft, ~columns)}), which loses fewer values than leaving out the "
            f"{counted(int(saved), 'curve')} with gaps there. To keep both, pass {_REMEDY}."
        )
    if names := _labels(draft, unfinished):
        notes.add(f"Left out {counted(len(names), 'unfinished curve')}: {listed(names)}.")
    if names := _labels(draft, ~sound & ~unfinished):
        notes.add(
            f"Left out {counted(len(names), 'curve')} with a gap that is over "
            f"{counted(limit, 'point')} (--max-gap) or lasts for many curves: {listed(names, 4)}."
        )
    if np.mean(~sound) > _MANY_LOST and (names or len(sound) >= 10):
        notes.warn(
            f"Gaps cost {(~sound).sum():,} of the {len(sound):,} curves. To test them all, each "
            f"for what it holds, pass {_REMEDY}."
        )
    return draft.columns(columns).rows(sound)


def _is_open(holes: Mask, draft: Draft) -> bool:
    """Whether a curve starts later than a holiday, or the holes that it has throughout, explain."""
    late = int(holes.argmin())
    if (draft.grid_name or "").startswith(WORKING_DAY):
        return late > _NEW_YEAR
    is_regular = draft.period == "year" and len(holes) > 300 and holes[late:].mean() > 0.2
    return late > (_NEW_YEAR + 1) * is_regular


def _default_limit(draft: Draft) -> int:
    """A twelfth of a curve (a month of twelve, two hours of a day), but a week of daily data."""
    width = min(part.stop - part.start for part in draft.parts)
    if not draft.ordered:
        return max(1, width // 4)
    if draft.period == "year" and width > 50:
        return max(1, round(7 * width / 365))
    return max(1, width // 12)


def _cheapest(
    draft: Draft, missing: Mask, absent: Mask, limit: int, finished: Mask
) -> tuple[Mask, Mask]:
    """The columns and rows that keep most measured values. The emptiest columns go first."""
    best = np.ones(len(draft.grid), dtype=bool), _sound(draft, missing, absent, limit) & finished
    broken = finished & ~best[1]
    if broken.sum() <= max(2, _FEW_LOST * len(broken)):
        return best
    # The holes in the other rows only break ties.
    blame = missing[broken].sum(axis=0) + missing.mean(axis=0) / 2
    levels = np.unique(blame)[1:]
    most = np.count_nonzero(~missing[best[1]])
    for level in levels[:: -(len(levels) // _MOST_TRIALS + 1)]:
        columns = blame < level
        if any(columns[p.columns].sum() < min(2, p.stop - p.start) for p in draft.parts):
            break
        if level < max(broken.sum() / 4, 2 * blame[columns].mean()):
            continue  # holes that are everywhere are no column's fault
        holes = missing[:, columns]
        rows = _sound(draft.columns(columns), holes, absent[:, columns], limit) & finished
        if (kept := np.count_nonzero(~holes[rows])) > most:
            best, most = (columns, rows), kept
    return best


def _sound(draft: Draft, missing: Mask, absent: Mask, limit: int) -> Mask:
    """The rows whose gaps are all short. Without an order, a row's holes count as one gap."""
    sound = np.ones(len(missing), dtype=bool)
    for part in draft.parts:
        holes = missing[:, part.columns]
        lengths, at_edge = _runs(holes) if draft.ordered else (holes.sum(axis=1)[:, None], holes)
        sound &= ~((lengths > limit) | (at_edge & absent[:, part.columns])).any(axis=1)
        sound &= ~holes.all(axis=1)
    return sound


def _runs(holes: Mask) -> tuple[Integers, Mask]:
    """For each hole, the length of its run along the row, and whether that reaches an end."""
    width = holes.shape[1]
    places = np.arange(width, dtype=np.int32)
    before = np.maximum.accumulate(np.where(holes, -1, places), axis=1)
    after = np.minimum.accumulate(np.where(holes, width, places)[:, ::-1], axis=1)[:, ::-1]
    return (after - before - 1) * holes, (before < 0) | (after == width)


def _labels(draft: Draft, rows: Mask) -> list[object]:
    return [draft.labels[row] for row in np.flatnonzero(rows).tolist()]


def _positions(draft: Draft, columns: Mask) -> str:
    places = np.flatnonzero(columns)[:7].tolist()
    names = [draft.headings.get(draft.grid[at]) or draft.position_name(at) for at in places]
    return ", ".join(names[:6]) + ", ..." * (len(names) > 6)


def _report_holes(draft: Draft, notes: Notes) -> None:
    absent = np.diff(draft.slots) - 1
    if absent.any():
        row = int(absent.argmax())
        notes.add(
            f"The sequence lacks {counted(int(absent.sum()), 'curve')} in all; the longest hole, "
            f"of {absent[row]:,}, is between {label_text(draft.labels[row])} and "
            f"{label_text(draft.labels[row + 1])}."
        )
