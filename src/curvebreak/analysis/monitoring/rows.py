"""Where the watch begins, and how a record is carried on."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from curvebreak._times import axis_of
from curvebreak.analysis.question import first_row
from curvebreak.background.joint import align
from curvebreak.background.matching import rows_in
from curvebreak.calendars.points import point_times
from curvebreak.curves import FEWEST_CURVES, Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.objects import as_curves
from curvebreak.ingest.unfolding import cut_like, testable, unfolded


def watchable(data: Any, at: object) -> Curves:
    """Unfolded if the history is too short. Later curves have no say, so every run is alike."""
    curves = as_curves(data)
    if (
        curves.period
        and len(curves) >= FEWEST_CURVES
        and (starts := point_times(curves)) is not None
    ):
        dated = Curves(np.zeros(len(curves)), labels=starts[:, 0])
        with suppress(CurvebreakError):  # it is for the caller to say what is wrong with the date
            return curves if first_row(dated, at) >= FEWEST_CURVES else unfolded(curves)
    return testable(curves)


def is_unfinished(curves: Curves) -> bool:
    """Whether more of the last curve may be yet to come."""
    ends = [variable.stop - 1 for variable in curves.variables] or [-1]
    return not curves.observed[-1, ends if curves.ordered else slice(None)].all()


def first_watched(curves: Curves, at: object) -> int:
    """The row of ``at``, which may be that of the next curve to come."""
    row, axis = first_row(curves, at), time_axis(curves)
    time = axis.time_of(label_text(at)) if row == len(curves) > 1 else None
    if time is not None and time - axis.times[-1] > 1.001 * np.diff(axis.times).max():
        raise CurvebreakError(
            f"at = {label_text(at)} lies beyond the record, which ends at "
            f"{label_text(curves.labels[-1])}. Give the label of the first curve to watch, "
            "or of the next to come."
        )
    return row


def following(curves: Curves, data: Any) -> Curves:
    """New curves, labelled and placed in time after these. One curve may be a plain list."""
    width = len(curves.grid)
    single = width > 1 and np.ndim(data) == 1 and len(data) == width
    new = as_curves(np.asarray(data)[None] if single else data)
    new = cut_like(new, curves)
    bare = np.array_equal(new.grid, np.arange(1, len(new.grid) + 1)) or width == 1
    if len(new.grid) != width or not (bare or np.allclose(new.grid, curves.grid)):
        raise CurvebreakError(
            f"The new curves have {len(new.grid):,} points from {new.grid[0]:g} to "
            f"{new.grid[-1]:g}, and the old ones {width:,} from {curves.grid[0]:g} to "
            f"{curves.grid[-1]:g}. Give curves on the same grid."
        )
    if curves.adjusted or new.adjusted:
        raise CurvebreakError(
            "Curves whose calendar was removed separately cannot be joined. Read them all without "
            "adjust, and give that option to monitor."
        )
    if new.transform not in (None, curves.transform):
        raise CurvebreakError(
            f"The new curves have the transform {new.transform}, and the old ones "
            f"{curves.transform or 'none'}. Read the whole record at once, and call monitor on it."
        )
    if new.labels == tuple(range(1, len(new) + 1)):
        new = replace(new, labels=tuple(_next_labels(curves, len(new))))
    again = is_unfinished(curves) and new.labels[0] == curves.labels[-1]
    first = curves.slots[-1] + (0 if again else _steps_to(curves, new.labels[0]))
    kept = {name: getattr(new, name) for name in ("values", "labels", "observed")}
    return replace(curves, **kept, slots=new.slots - new.slots[0] + first, warnings=new.warnings)


def joined(old: Curves, new: Curves) -> Curves:
    """The old curves and then the new, which take the place of any with the same label."""
    if len(new.grid) != len(old.grid):
        raise CurvebreakError(
            f"The new rows of {old.name or 'the data'} have {len(new.grid):,} values, and the old "
            f"ones {len(old.grid):,}. Give them in the same form as before."
        )
    count = old.labels.index(new.labels[0]) if new.labels[0] in old.labels else len(old)
    first = old.slots[count] if count < len(old) else old.slots[-1] + _steps_to(old, new.labels[0])
    return replace(
        old,
        values=np.vstack([old.values[:count], new.values]),
        labels=old.labels[:count] + new.labels,
        slots=np.append(old.slots[:count], new.slots - new.slots[0] + first),
        observed=np.vstack([old.observed[:count], new.observed]),
        warnings=tuple(dict.fromkeys((*old.warnings, *new.warnings))),
    )


def extended(name: str, old: list[Curves] | None, given: Any, new: Curves) -> list[Curves] | None:
    """The covariates or neighbours of this option, with the rows given for the new curves."""
    if old is None:
        if given is not None:
            raise CurvebreakError(f"This watch began with no {name}. Give that to monitor.")
        return None
    if given is None:
        if all(rows_in(each, new).max() < 0 for each in old):
            raise CurvebreakError(
                f"The {name} given so far end before the new curves, which begin at "
                f"{label_text(new.labels[0])}. Give update their rows too, as {name}=."
            )
        return old
    # Seen as a record of their own, the new curves lend their labels to rows that have none.
    alone = replace(new, slots=new.slots - new.slots[0])
    more = align(alone, {name: [given] if isinstance(given, Real) else given})[1][name]
    if len(more) != len(old):
        raise CurvebreakError(
            f"{name} now holds {len(more)} series, where it held {len(old)}. Give the same ones, "
            "in the same order."
        )
    if {each.name for each in more} == set(names := [each.name for each in old]):
        more.sort(key=lambda each: names.index(each.name))
    return list(map(joined, old, more))


def _steps_to(curves: Curves, label: Any) -> int:
    """How many slots after the last curve this label lies."""
    axis = time_axis(curves)
    later = axis_of((curves.labels[-1], label), np.arange(2), curves.period)
    if label in curves.labels or (later.unit == "slot" and axis.unit != "slot"):
        raise CurvebreakError(
            f"The new curves begin at {label_text(label)}, which does not come after the last "
            f"one, {label_text(curves.labels[-1])}. Give only the new curves, or call monitor on "
            "the whole record."
        )
    if len(curves) < 2 or not _is_regular(curves) or (time := axis.time_of(label)) is None:
        return 1
    return max(1, round((time - axis.times[-1]) / axis.step))


def _next_labels(curves: Curves, count: int) -> list[Any]:
    axis, last = time_axis(curves), curves.labels[-1]
    times = axis.times if axis.clock is None else axis.clock
    steps = np.diff(times) / np.maximum(1, np.rint(np.diff(axis.steps)))
    # A date that is packed in a number, such as 20200131, is not counted on like one.
    can_count = isinstance(last, dt.date if axis.unit == "day" else Real) and axis.unit != "slot"
    if can_count and np.ptp(steps) <= 1e-9:
        return [_moved(last, steps[-1] * ahead) for ahead in range(1, count + 1)]
    raise CurvebreakError(
        f"The new curves have no labels, and what follows {label_text(curves.labels[-1])} cannot "
        "be guessed. Give them as Curves with labels, or as a table with an index."
    )


def _is_regular(curves: Curves) -> bool:
    """Whether a slot is one step of the labels."""
    axis = time_axis(curves)
    return axis.unit != "slot" and np.array_equal(axis.steps, curves.slots - curves.slots[0])


def _moved(label: Any, step: float) -> Any:
    if isinstance(label, dt.date):
        return label + dt.timedelta(seconds=round(86400 * step))
    return label + (round(step) if isinstance(label, int) else float(step))
