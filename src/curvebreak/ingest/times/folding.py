"""Cut a series with times into curves."""

from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats, Integers
from curvebreak.calendars.points import WORKING_DAY
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.advice import Repeats
from curvebreak.ingest.cells.words import MONTHS
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts.order import slots_of
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options
from curvebreak.ingest.times import calendar, periods, resolution, window
from curvebreak.ingest.times.calendar import DAY, HOUR, MINUTE, time_text
from curvebreak.ingest.times.clocks import CHANGING_MONTHS
from curvebreak.ingest.times.periods import Placement
from curvebreak.ingest.times.spacing import Spacing, find_spacing
from curvebreak.ingest.times.stamps import Stamps
from curvebreak.originals import Measurements

_MOST_DISAGREEMENT = 0.3  # the share of times with differing values, past which it is no accident


def fold_times(stamps: Stamps, values: Floats, options: Options, notes: Notes) -> Draft:
    ticks, offsets, values = _in_order(stamps, values, notes)
    if options.totals:
        return _totals(ticks, offsets, values, options, notes)
    spacing = find_spacing(ticks)
    ending = _is_ending(stamps, ticks, spacing, options, notes)
    if ending:
        ticks = ticks - min(spacing.step, DAY)
    if options.timezone or offsets is not None:
        ticks = _in_zone(ticks, offsets, options.timezone, notes)
        order = np.argsort(ticks, kind="stable")
        ticks, values = ticks[order], values[order]
    period = str(options.period or periods.infer_period(ticks, spacing))
    shift = ending * min(spacing.step, DAY)
    start = stamps.first_month if options.start is None and period == "year" else options.start
    first_month = periods.start_month(start) if period == "year" else 1
    if options.since is not None or options.until is not None:
        kept = window.times_within(ticks, options, notes, first_month)
        ticks, values = ticks[kept], values[kept]
        spacing = find_spacing(ticks)
    _require_modest_span(ticks, spacing, period, notes)
    ticks, values = _merge_repeats(ticks, values, shift, notes)
    if coarse := resolution.at_one_step(ticks + shift if shift else ticks, values, ending, notes):
        spacing = find_spacing(coarse[0])
        ticks, values = coarse[0] - ending * min(spacing.step, DAY), coarse[1]
        if options.period is None and options.start is None:
            period = periods.infer_period(ticks, spacing)
    if options.exclude:
        rest = ~window.excluded(ticks, options, notes, first_month)
        ticks, values = ticks[rest], values[rest]
    known = ~np.isnan(values)
    if spacing.days == 1 and period == "year" and periods.are_working_days(ticks[known] // DAY):
        ticks, values, known = ticks[known], values[known], known[known]  # weekends may be listed
    written = ticks[known] + ending * min(spacing.step, DAY)
    measured = Measurements(written.view("datetime64[us]"), values[known], ending=ending)
    with notes.of_folding():
        draft = _folded(
            values,
            periods.place(ticks, spacing, period, start, ending),
            period,
            spacing,
            first_month,
            notes,
        )
        if period == "day" and options.gaps != "keep":
            draft = resolution.at_common_hours(draft, notes)
    return replace(draft, measured=(measured,))


def _folded(
    values: Floats,
    placement: Placement,
    period: str,
    spacing: Spacing,
    first_month: int,
    notes: Notes,
) -> Draft:
    width = len(placement.grid)
    each = WORKING_DAY if placement.grid_name.startswith(WORKING_DAY) else spacing
    notes.add(f"Folded by {period} into curves of {width:,} points, one every {each}.")
    if first_month > 1:
        notes.add(
            f"Years start in {MONTHS[first_month - 1]}, and are named for the year they end in."
        )
    cells = placement.cells
    if placement.is_spare is not None and placement.is_spare.any():
        if count := int((placement.is_spare & ~np.isnan(values)).sum()):
            notes.add(f"Removed {placement.spare} ({counted(count, 'value')}).")
        cells, values = cells[~placement.is_spare], values[~placement.is_spare]
    slots, matrix = _gather(cells, values, width, notes)
    labels = periods.labels_of(slots, period, placement)
    return Draft(
        matrix, placement.grid, labels, slots, period, placement.grid_name, placement.grid_labels
    )


def one_by_one(measured: Measurements) -> Draft:
    """A plain series. A value that has a day to itself is labelled by its date."""
    stamps = measured.stamps
    days = stamps.astype("datetime64[D]") - (
        measured.ending and not (stamps.view(np.int64) % DAY).any()
    )
    labels = (days if (days[1:] > days[:-1]).all() else stamps).tolist()
    slots = slots_of(labels)
    return Draft(measured.values[:, None], np.ones(1), labels, slots, measured=(measured,))


def _totals(
    ticks: Integers, offsets: Floats | None, values: Floats, options: Options, notes: Notes
) -> Draft:
    """A row for each total, whose period runs up to the next stamp."""
    if options.timezone:
        ticks = _in_zone(ticks, offsets, options.timezone, notes)
    order = np.argsort(ticks, kind="stable")
    ticks, values = _merge_repeats(ticks[order], values[order], 0, notes)
    spacing, ending = find_spacing(ticks), options.stamps == "end"
    edge = 0 if ending else -1
    beyond = ticks[edge] + (-spacing.step if ending else spacing.step)
    if spacing.months and np.ptp(calendar.decompose(ticks)[2]) == 0:  # calendar months
        months = pd.DateOffset(months=-spacing.months if ending else spacing.months)
        beyond = (
            (pd.Timestamp(ticks[edge], unit="us") + months)
            .to_datetime64()
            .astype("M8[us]")
            .view(np.int64)
        )
    if not np.isnan(values[edge]):
        notes.add(
            f"No stamp {'opens the first' if ending else 'closes the last'} total, so its period "
            f"was taken to {'start' if ending else 'end'} at {time_text(beyond)}."
        )
    edges = np.append(beyond, ticks) if ending else np.append(ticks, beyond)
    kept = np.zeros(len(values), dtype=bool)
    kept[window.times_within(edges[:-1], options, notes)] = True
    kept &= ~window.excluded(edges[:-1], options, notes, ends=edges[1:]) & ~np.isnan(values)
    if not kept.any():
        raise CurvebreakError("No total has a value. Choose another column with --value.")
    times, side = edges.view("datetime64[us]"), "since the last" if ending else "up to the next"
    notes.add(f"Took each value as a total {side} stamp, and the totals as a plain series.")
    draft = one_by_one(Measurements(times[:-1][kept], values[kept], ends=times[1:][kept]))
    return replace(draft, slots=np.flatnonzero(kept))


def fold_count(values: Floats, count: int, notes: Notes) -> Draft:
    if count > len(values):
        raise CurvebreakError(
            f"--period is {count:,}, but there are only {len(values):,} values. Give a smaller one."
        )
    padded = np.append(values, np.full(-len(values) % count, np.nan)).reshape(-1, count)
    notes.add(f"Cut the values into curves of {count:,} points.")
    slots = np.arange(len(padded))
    return Draft(padded, np.arange(1.0, count + 1), (slots + 1).tolist(), slots, is_unbroken=True)


def _in_order(
    stamps: Stamps, values: Floats, notes: Notes
) -> tuple[Integers, Floats | None, Floats]:
    ticks, offsets, timeless = stamps.times.view(np.int64), stamps.offsets, np.isnat(stamps.times)
    if timeless.all():
        raise CurvebreakError("No row has a time. Name the column of times with --time.")
    if lost := int((timeless & ~np.isnan(values)).sum()):
        notes.warn(
            f"Left out {counted(lost, 'value')} with no time, or a date that does not exist."
        )
    if timeless.any() or (ticks[1:] < ticks[:-1]).any():
        rows = np.flatnonzero(~timeless)
        rows = rows[np.argsort(ticks[rows], kind="stable")]
        if (np.diff(rows) < 0).any():
            notes.add("Sorted the rows by time.")
        return ticks[rows], None if offsets is None else offsets[rows], values[rows]
    return ticks, offsets, values


def _is_ending(
    stamps: Stamps, ticks: Integers, spacing: Spacing, options: Options, notes: Notes
) -> bool:
    if options.stamps is not None:
        return options.stamps == "end"
    starts_late = (
        0 < ticks[0] % DAY == ticks[1] - ticks[0] <= 3 * HOUR or ticks[0] % DAY == spacing.step
    )
    runs_to_midnight = starts_late and ticks[-1] % DAY == 0
    # An interval that is said to end at 00:59 lies in its own day already.
    is_late = np.median(ticks[:1000] % spacing.step) > spacing.step * 0.9
    if spacing.step < DAY and ((stamps.ending and not is_late) or runs_to_midnight):
        notes.add(
            "Took each stamp as the end of its interval, so midnight closes the day before. "
            "If not, pass --stamps start."
        )
        return True
    if starts_late and spacing.step <= HOUR and not stamps.ending:
        notes.warn(
            "The first stamp lies one step after midnight, as when each marks the end of its "
            "interval. They were taken as starts; if they are ends, pass --stamps end."
        )
    return False


def _in_zone(ticks: Integers, offsets: Floats | None, zone: str | None, notes: Notes) -> Integers:
    if zone is None:
        assert offsets is not None
        if np.nanmax(offsets) - np.nanmin(offsets) > 60:
            raise CurvebreakError(
                "The stamps have offsets from UTC that differ by more than a clock change. Name "
                "the zone whose days you want with --timezone."
            )
        notes.add("Used the clock times as written; --timezone converts them to another zone.")
        return ticks
    repeats = ticks[1:][ticks[1:] == ticks[:-1]]
    if offsets is None and repeats.size and _at_clock_change(repeats):
        notes.warn(
            "The stamps repeat when clocks go back, so they may be local already. They were taken "
            "as UTC; to use them as written, leave out --timezone."
        )
    if offsets is None or np.isnan(offsets).any():
        notes.add("Took stamps that have no offset as UTC.")
    if offsets is not None:
        ticks = ticks - np.nan_to_num(offsets).astype(np.int64) * MINUTE
    notes.add(f"Converted the times to {zone}.")
    local = pd.DatetimeIndex(ticks.view("datetime64[us]"), tz="UTC").tz_convert(zone)
    return local.tz_localize(None).to_numpy("datetime64[us]").view(np.int64)


def _require_modest_span(ticks: Integers, spacing: Spacing, period: str, notes: Notes) -> None:
    span, first, last = int(ticks[-1] - ticks[0]), time_text(ticks[0]), time_text(ticks[-1])
    remedy = "If a date is mistyped, correct it, or leave it out with --from and --to."
    one_curve = {"day": 1, "week": 7, "year": 365}[period] * DAY
    limits.require_cells(
        (span + one_curve) // spacing.step,
        f"One value every {spacing} from {first} to {last}",
        remedy,
    )
    steps = np.diff(ticks)
    widest = int(steps.argmax())
    if steps[widest] > span / 2 and min(widest + 1, len(steps) - widest) < len(ticks) / 20:
        before, following = time_text(ticks[widest]), time_text(ticks[widest + 1])
        notes.warn(f"The times jump from {before} to {following}. {remedy}")


def _merge_repeats(
    ticks: Integers, values: Floats, shift: int, notes: Notes
) -> tuple[Integers, Floats]:
    starts = np.flatnonzero(np.append(True, ticks[1:] != ticks[:-1]))
    if len(starts) == len(ticks):
        return ticks, values
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    differ, repeats, ticks = high > low, len(ticks) - len(starts), ticks[starts]
    if not differ.any():
        notes.add(f"Dropped {counted(repeats, 'row')} that repeated a time and its value.")
        return ticks, low
    first = int(differ.argmax())
    example = f"{time_text(ticks[first] + shift)} has {low[first]:g} and {high[first]:g}"
    if differ.mean() > _MOST_DISAGREEMENT:
        raise Repeats(
            f"{counted(int(differ.sum()), 'time')} have several different values ({example})."
        )
    tell, cause = (
        (notes.add, ", as when clocks go back")
        if _at_clock_change(ticks[differ])
        else (notes.warn, "")
    )
    tell(
        f"Averaged {counted(repeats, 'repeated stamp')}{cause}; the values disagree at "
        f"{counted(int(differ.sum()), 'time')} ({example})."
    )
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int64)
    means = np.add.reduceat(np.nan_to_num(values), starts) / np.maximum(counts, 1)
    return ticks, np.where(differ, means, low)


def _at_clock_change(ticks: Integers) -> bool:
    """Whether all are in the small hours of a Sunday in spring or autumn."""
    is_sunday_night = (ticks // DAY % 7 == 3) & (ticks % DAY <= 4 * HOUR)
    return bool((is_sunday_night & np.isin(calendar.decompose(ticks)[1], CHANGING_MONTHS)).all())


def _gather(cells: Integers, values: Floats, width: int, notes: Notes) -> tuple[Integers, Floats]:
    """A row for each slot that has a stamp. Values that share a cell are averaged."""
    if not (cells[1:] > cells[:-1]).all():
        groups = pd.Series(values).groupby(cells)
        counts, means = groups.count(), groups.mean()
        if shared := int(counts[counts > 1].sum()):
            notes.add(f"Averaged {counted(shared, 'value')} that fell on the same points.")
        cells, values = means.index.to_numpy(), np.asarray(means, dtype=np.float64)
    slots = pd.unique(cells // width)
    # Closing up the empty slots moves all cells of a curve by the same amount.
    sizes = np.diff(np.searchsorted(cells, slots * width), append=len(cells))
    matrix = np.full((len(slots), width), np.nan)
    matrix.ravel()[cells - np.repeat((slots - np.arange(len(slots))) * width, sizes)] = values
    return slots, matrix
