"""A monitor's state in a few lines."""

from collections.abc import Iterator

import numpy as np

from curvebreak.analysis.monitoring.result import Departure, Monitoring
from curvebreak.analysis.percents import log_percent
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import label_text
from curvebreak.ingest.notes import counted
from curvebreak.present.footing import footing
from curvebreak.present.layout import page
from curvebreak.present.phrases import (
    SMALL_ADVICE,
    amount,
    beyond_tolerance,
    is_small,
    item,
    listed,
    subject,
)
from curvebreak.present.positions import position_name
from curvebreak.present.sizes import percents, side, signed_shift, tells_percent

_MOST_NAMED = 3


def monitor_text(watch: Monitoring) -> str:
    return page(headline(watch), [], _facts(watch))


def headline(watch: Monitoring) -> str:
    noun = item(watch.curves)
    if watch.alarm is not None and watch.change:
        return (
            f"Alarm at {_label(watch, watch.alarm)}: {_subject(watch)} changed{_beyond(watch)}, "
            f"from about {label_text(watch.change.first_after)} on. {_size(watch, watch.change)}"
        )
    if watch.nearness is None:
        return f"No alarm: no {noun} has been watched yet."
    watched = f"the {counted(len(watch.rows), noun)} up to {_label(watch, watch.rows[-1])}"
    if watch.unwatched:
        return (
            f"The horizon has run out: {counted(watch.unwatched, f'later {noun}')} went unwatched. "
            f"There was no alarm in {watched}."
        )
    return (
        f"No alarm in {watched}. The chart stands at {_share(watch.nearness)} of its limit, and "
        f"{watch.remaining:,} of the horizon's {watch.horizon:,} {noun}s are left."
    )


def _facts(watch: Monitoring) -> Iterator[tuple[str, str]]:
    curves, noun, alpha = watch.curves, item(watch.curves), watch.settings["alpha"]
    if watch.nearness is not None and watch.alarm is None:
        top = int(watch.heights.argmax())
        where = _label(watch, watch.rows[top])
        yield "Highest", f"{_share(watch.heights[top])} of the limit, at {where}"
    elif watch.nearness is not None:
        where = _label(watch, watch.rows[-1]) + ", where the horizon ends" * bool(watch.unwatched)
        yield "Latest", f"{_share(watch.nearness)} of the limit, at {where}"
    if advice := _advice(watch):
        yield "To go on", advice
    if watch.change and is_small(watch.change.percent) and "tolerance" not in watch.settings:
        yield "Small", SMALL_ADVICE
    if watch.waiting is not None:
        yield "Waiting", f"{label_text(watch.waiting)} is unfinished, and is not yet judged."
    yield from (("Warning", warning) for warning in watch.warnings)
    first, last = (_label(watch, row) for row in watch.history[[0, -1]])
    yield "History", f"{counted(len(watch.history), noun)}, {first} to {last}"
    chance = f"with a {100 * alpha:g}% chance of any false alarm among them"
    yield "Horizon", f"{counted(watch.horizon, noun)}, {chance}"
    yield "Watched", f"{subject(curves)}, for a change in {_subject(watch)}{_beyond(watch)}"
    if watch.allowed_for:
        yield "Allowed for", "; ".join(watch.allowed_for)
    yield from footing(curves, watch.settings, len(watch.outliers))


def _advice(watch: Monitoring) -> str:
    if watch.change:
        return (
            "The alarm stays. Once the new state has a history of its own, watch that with --from "
            f"{label_text(watch.change.first_after)} and a later --at."
        )
    if watch.remaining:
        return ""
    after = int(watch.rows[-1]) + 1
    start = _label(watch, after) if after < len(watch.curves) else "the next label"
    return (
        f"Set --at to {start}. What was watched then joins the history, and a new horizon begins, "
        "with its own chance of a false alarm."
    )


def _size(watch: Monitoring, change: Departure) -> str:
    curves, span = watch.curves, f"Up to {_label(watch, change.end - 1)}"
    if change.ratio is not None:
        return f"{span}, the deviation was about {change.ratio:.2g} times that of the history."
    sizes = np.abs(change.difference) / (curves.values[watch.history].std(axis=0) + 1e-300)
    if curves.variables:
        ranked = sorted(curves.variables, key=lambda each: -sizes[each.columns].mean())
        means = {each: change.difference[each.columns].mean() for each in ranked}
        shifts = [f"{x.name} {_against(mean, x.unit, x.transform)}" for x, mean in means.items()]
        return f"{span}, against what the history predicts: {listed(shifts)}."
    if watch.settings.get("scale") and len(curves.grid) > 1:
        columns = np.argsort(-sizes)[:_MOST_NAMED]
        shifts = [
            f"{position_name(curves, k)} ({signed_shift(curves, change.difference[k])})"
            for k in columns
        ]
        return f"{span}, it moved most in {listed(shifts)}."
    if abs(change.level_shift) < change.size / 2:
        column = int(np.abs(change.difference).argmax())
        place, shift = position_name(curves, column), change.difference[column]
        return (
            f"{span}, its shape moved more than its level: most at {place}, where it was about "
            f"{_against(shift, curves.unit, curves.transform)} than the history predicts."
        )
    shift = _against(change.level_shift, curves.unit)
    if change.percent and tells_percent(curves):
        share, way = percents(change.percent)[0], side(change.percent)
        shift = (
            f"{share} {way}" if curves.transform else f"{shift.removesuffix(way)}({share}) {way}"
        )
    return f"{span}, its level was about {shift} than the history predicts."


def _against(shift: float, unit: str | None, transform: str | None = None) -> str:
    if transform == "log":
        return f"{percents(log_percent(shift))[0]} {side(shift)}"
    size = amount(float(f"{abs(shift):.2g}"), "in log(1 + value)" if transform else unit)
    return f"{size} {side(shift)}"


def _subject(watch: Monitoring) -> str:
    subject = aspect_in(watch.settings).subject
    return subject.removesuffix(" curve") if len(watch.curves.grid) == 1 else subject


def _beyond(watch: Monitoring) -> str:
    return beyond_tolerance(watch.settings, watch.curves.unit, "by more")


def _share(height: float) -> str:
    """Never rounded onto the limit."""
    return f"{min(round(100 * height), 99) if height <= 1 else max(round(100 * height), 101)}%"


def _label(watch: Monitoring, row: int) -> str:
    return label_text(watch.curves.labels[row])
