"""Go back from curves to the measurements, for a record with too few curves to test."""

from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Times
from curvebreak.calendars.points import WORKING_DAY, label_times, parts_of, point_times
from curvebreak.curves import FEWEST_CURVES, Curves
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.objects import as_curves
from curvebreak.ingest.options import Options
from curvebreak.originals import Measurements, Original

_DAY = np.timedelta64(1, "D")


def testable(data: Any) -> Curves:
    """The entrance of every analysis: the data as curves, unfolded if they are too few."""
    curves = as_curves(data)
    return unfolded(curves) if len(curves) < FEWEST_CURVES else curves


def unfolded(curves: Curves) -> Curves:
    """Years or weeks as days, or else as a dated plain series; other curves as they are.

    Days stay whole, since nothing would allow for the hour, unless the record is too short for
    the hour to matter.
    """
    if curves.period is None or curves.adjusted or (found := _all_of(curves)) is None:
        return curves
    if curves.period == "day" and np.ptp(found[0].stamps) > np.timedelta64(6, "h"):
        return curves
    return _cut_anew(curves, found, Options(period=1 if curves.period == "day" else None))


def cut_like(other: Curves, curves: Curves) -> Curves:
    """A covariate or a neighbour, cut so that its rows can be matched with those of the curves."""
    is_daily = other.period == "year" and (other.grid_name or "").startswith("day")
    if is_daily and (curves.grid_name or "").startswith(WORKING_DAY) and (found := _all_of(other)):
        return _on_working_days(other, found, curves) if len(other.grid) > 300 else other
    if curves.period not in (None, "day") or other.period in (None, curves.period):
        return other
    if (times := label_times(curves)) is None or len(times) < 2:
        return other
    step = np.median(np.diff(times))
    if other.period == "day":
        found = _all_of(other) if step < _DAY else None
        return _cut_anew(other, found, Options(period=1)) if found else other
    return unfolded(other)


def measurements(curves: Curves) -> tuple[Measurements, ...] | None:
    """All that was read of each variable; None without a calendar.

    That includes 29 February and the curves that were left out, in the file's own unit. Curves
    that were made by hand, or altered since, give their measured points as they stand.
    """
    original = _original(curves)
    return original.variables if original else _points(curves)


def periods(curves: Curves) -> tuple[Times, Times] | None:
    """For totals, such as bills: when each row's period starts and ends. Otherwise None."""
    read = [each for each in getattr(curves._original, "variables", ()) if each.ends is not None]
    if not read or (labels := label_times(curves)) is None:
        return None
    starts, first = np.unique(np.concatenate([each.stamps for each in read]), return_index=True)
    rows = np.searchsorted(starts, labels).clip(max=len(starts) - 1)
    return starts[rows], np.concatenate([each.ends for each in read])[first][rows]


def _original(curves: Curves) -> Original | None:
    original = curves._original
    return original if original and original.made(curves.labels, curves.values) else None


def _whole_original(curves: Curves) -> Original | None:
    """Curves that somebody took out must not come back."""
    original = _original(curves)
    return original if original and len(original.labels) == len(curves) else None


def _all_of(curves: Curves) -> tuple[Measurements, ...] | None:
    original = _whole_original(curves)
    return original.variables if original else _points(curves)


def _points(curves: Curves) -> tuple[Measurements, ...] | None:
    if (times := point_times(curves)) is None:
        return None
    found = []
    for part in parts_of(curves):
        seen = curves.observed[:, part.columns]
        stamps, values = times[:, part.columns][seen], curves.values[:, part.columns][seen]
        order = np.argsort(stamps, kind="stable")
        values = values[order].astype(np.float64)
        found.append(Measurements(stamps[order], values, part.name or None, part.unit))
    return tuple(found)


def _on_working_days(curves: Curves, found: tuple[Measurements, ...], like: Curves) -> Curves:
    works = [np.is_busday(each.stamps.astype("datetime64[D]")) for each in found]
    kept = tuple(
        replace(each, stamps=each.stamps[days], values=each.values[days])
        for each, days in zip(found, works, strict=True)
    )
    start = (like.grid_name or "").partition(" from ")[2] or None
    return _cut_anew(curves, kept, Options(period="year", start=start, gaps="keep"))


def _cut_anew(curves: Curves, found: tuple[Measurements, ...], options: Options) -> Curves:
    from curvebreak.ingest.finishing import from_measurements  # which needs pandas

    original = _whole_original(curves)
    outdated = original.folding if original else frozenset()
    notes = Notes(
        [note for note in curves.notes if note not in outdated],
        [warning for warning in curves.warnings if warning not in outdated],
    )
    if original:
        return from_measurements(found, replace(options, log=original.log), curves.period, notes)
    new = from_measurements(found, options, curves.period, notes)
    kept = ("values", "grid", "labels", "slots", "observed", "period", "grid_name", "grid_labels")
    changes = {name: getattr(new, name) for name in (*kept, "variables", "notes", "warnings")}
    return replace(curves, **changes, _original=None)
