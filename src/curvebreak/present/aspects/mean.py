"""A change of the mean curve, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change, Detection
from curvebreak.curves import label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import (
    SMALL_ADVICE,
    amount,
    amounts,
    between,
    confidence,
    is_small,
    item,
    listed,
    signed,
    significant_changes,
)
from curvebreak.present.positions import clear_stretches, position_name, rate_span, shift_words
from curvebreak.present.showing import mixed_units, on_a_drift

_KINDS = {True: "step", False: "part of the drift", None: "step or drift"}


def change_words(result: Result, change: Change) -> str:
    if change.variables:
        names = listed([each.name for each in change.variables if each.clear])
        return f"the change is clear in {names}" if names else "no one variable carries it"
    if mixed_units(result):
        names = clear_stretches(result.curves, change, apart=True)
        return f"the change is clear in {names}" if names else "no one column carries it"
    if change.time_shift is not None and change.time_shift_interval:
        words, interval = shift_words(result.curves, change.time_shift, change.time_shift_interval)
        level = confidence(result.settings["alpha"])
        return f"its shape comes {words} ({level} interval {interval})"
    if change.level_interval is None:
        return ""
    low, high = change.level_interval
    if low <= 0 <= high and change.level_share < 0.5 and "at" not in result.settings:
        return "its shape moved more than its level"
    if average := (change.details or {}).get("average"):
        return f"{level_words(result, change)} at that date. {_average_words(result, average)}"
    return level_words(result, change)


def _average_words(result: Result, average: Mapping[str, Any]) -> str:
    shift, sign = average["level_shift"], 1 if average["level_shift"] > 0 else -1
    percent = f", or {abs(average['percent']):.3g}%" if "percent" in average else ""
    return (
        f"On average it {_moved(shift)} by {amount(abs(shift), result.curves.unit)} "
        f"({between(average['level_interval'], sign)}){percent}; for a total, use effect"
    )


def level_words(result: Result, change: Change) -> str:
    shift, interval = change.level_shift, change.level_interval or (0.0, 0.0)
    sign, level = 1 if shift > 0 else -1, confidence(result.settings["alpha"])
    words = f"its level {_moved(shift)} by {amount(abs(shift), result.curves.unit)}"
    words += f" ({level} interval {between(interval, sign)})"
    if change.percent is not None and change.percent_interval and "at" in result.settings:
        words += f", or {abs(change.percent):.3g}% ({between(change.percent_interval, sign)})"
    return words


def _moved(shift: float) -> str:
    return "rose" if shift > 0 else "fell"


def path_words(result: Result, trend: Trend) -> str:
    if mixed_units(result):
        return ""
    if "trend" in result.settings:
        return f"its level does not follow a {result.settings['trend']} trend"
    (low, high), path = trend.rate_interval, trend.levels
    reach, unit = float(path.max() - path.min()), result.curves.unit
    # A rate would misdescribe a path that comes back.
    if low * high > 0 and abs(path[-1] - path[0]) > reach / 2:
        return f"its level {(_rise_words if is_curved(trend) else rate_words)(result, trend)}"
    if trend.difference is not None and reach < 0.3 * float((trend.difference**2).mean() ** 0.5):
        return "its shape moved more than its level"
    return f"its level moved over a range of {amount(reach, unit)}, at no steady rate"


def is_curved(trend: Trend) -> bool:
    """Whether the path is bent, and its recent rate clearly not its average one."""
    if not trend.recent_rate_interval or not trend.rise:
        return False
    (low, high), slopes = trend.recent_rate_interval, np.diff(trend.levels)
    is_bent = np.ptp(slopes) > 0.5 * np.abs(slopes).mean()
    return bool(is_bent and not low <= trend.rate <= high)


def _rise_words(result: Result, trend: Trend) -> str:
    assert trend.rise and trend.rise_interval and trend.recent_rate_interval
    curves, (span, length) = result.curves, rate_span(result.curves)
    level, recent = confidence(result.settings["alpha"]), (trend.recent_rate or 0) * length
    first, last = (label_text(curves.labels[row]) for row in (trend.recent_start or 0, -1))
    return (
        f"{_moved(trend.rise)} by {amount(abs(trend.rise), curves.unit)} in all ({level} interval "
        f"{between(trend.rise_interval, np.sign(trend.rise))}), and from {first} to {last} it "
        f"{_moved(recent)} by {amount(abs(recent), curves.unit)} per {span} "
        f"({between(trend.recent_rate_interval, length if recent > 0 else -length)})"
    )


def rate_words(result: Result, trend: Trend) -> str:
    span, length = rate_span(result.curves)
    level, size = confidence(result.settings["alpha"]), abs(trend.rate) * length
    return (
        f"{'rose' if trend.rate > 0 else 'fell'} by {amount(size, result.curves.unit)} per {span} "
        f"({level} interval {between(trend.rate_interval, length if trend.rate > 0 else -length)})"
    )


def columns(result: Result, change: Change) -> dict[str, str]:
    kind = {"Kind": _KINDS[change.abrupt]}
    if change.time_shift is not None and change.time_shift_interval:
        moved = shift_words(result.curves, change.time_shift, change.time_shift_interval)[0]
        kind["Kind"] += f", {moved}"
    if mixed_units(result):
        return kind | {"Clear in": listed(_carriers(result, change), 3) or "-"}
    levels, number = amounts(result.levels, None), significant_changes(result).index(change)
    unit = f" ({result.curves.unit})" if result.curves.unit else ""
    if on_a_drift(result) and change.abrupt:
        return kind | {f"Average{unit}": f"{signed(change.level_shift)} on the drift"}
    return kind | {f"Average{unit}": f"{levels[number]} to {levels[number + 1]}"}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    curves = result.curves
    for each in change.variables:
        shift = f"{signed(each.level_shift)}{f' {each.unit}' if each.unit else ''}"
        doubt = "" if each.clear else ", no clear change"
        yield "Variable", f"{each.name}: {shift} ({between(each.level_interval)}){doubt}"
    if not mixed_units(result):
        if isinstance(result, Detection) and not on_a_drift(result):
            before, after = amounts(result.levels, curves.unit)
            apart = ", with the background at its average" if result.background else ""
            yield "Average", f"{before} before, {after} after{apart}"
        yield "Size", size_words(result, change)
        is_found = change in significant_changes(result) and "tolerance" not in result.settings
        if is_found and change.level_share > 0.5 and is_small(change.percent):
            yield "Small", f"{abs(change.percent or 0):.2g}% of the level. {SMALL_ADVICE}"
    if len(curves.grid) > 1 and not curves.variables and change.smooth_band:
        yield (
            "Clearly",
            clear_stretches(curves, change, mixed_units(result))
            or "at no single part of the curve",
        )


def size_words(result: Result, change: Change) -> str:
    curves = result.curves
    size = amount(change.size, curves.unit) + " (root mean square)" * (len(curves.grid) > 1)
    if change.relative_size is not None:
        size += f", {change.relative_size:.2g} times the {item(curves)}s' own variation"
    if len(curves.grid) == 1:
        return size
    return f"{size}; {change.level_share:.0%} of it is a plain shift in level"


def _carriers(result: Result, change: Change) -> list[str]:
    if change.variables:
        return [each.name for each in change.variables if each.clear]
    clear = np.flatnonzero((change.band[0] > 0) | (change.band[1] < 0))
    return [position_name(result.curves, column) for column in clear.tolist()]


WORDING = Wording(change=change_words, columns=columns, facts=facts, path=path_words)
