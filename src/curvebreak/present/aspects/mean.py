"""A change of the mean curve, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.percents import is_proportional, log_percent, rise_percent
from curvebreak.analysis.results import Change, Detection
from curvebreak.analysis.results.change import VariableShift
from curvebreak.analysis.results.measured import own_unit
from curvebreak.curves import Curves, label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import (
    SMALL_ADVICE,
    between,
    confidence,
    is_small,
    item,
    listed,
    signed,
    significant_changes,
)
from curvebreak.present.positions import (
    clear_columns,
    clear_stretches,
    position_name,
    rate_span,
    shift_words,
)
from curvebreak.present.showing import (
    dated_changes,
    levels_across,
    mixed_units,
    on_a_drift,
    segment_before,
)
from curvebreak.present.sizes import (
    moved,
    own_levels,
    percents,
    side,
    signed_shift,
    signed_span,
    size_and_span,
    tells_percent,
)

WHERE = "Clearly"  # heads the part of the curve that moved
_KINDS = {True: "step", False: "part of the drift", None: "step or drift"}


def change_words(result: Result, change: Change) -> str:
    if change.variables:
        names = listed([each.name for each in change.variables if each.clear])
        return f"the change is clear in {names}" if names else "no one variable carries it"
    if mixed_units(result):
        names = clear_columns(result.curves, change)
        return f"the change is clear in {names}" if names else "no one column carries it"
    if change.time_shift is not None and change.time_shift_interval:
        words, interval = shift_words(result.curves, change.time_shift, change.time_shift_interval)
        return f"its shape comes {words} ({_level(result)} {interval})"
    if change.level_interval is None:
        return ""
    if holds_zero(change) and change.level_share < 0.5 and "at" not in result.settings:
        return "its shape moved more than its level"
    if average := (change.details or {}).get("average"):
        return (
            f"{level_words(result, change)} at that date. On average it "
            f"{_shift_words(result, average)}; for a total, use effect"
        )
    return level_words(result, change)


def level_words(result: Result, change: Change) -> str:
    name = "geometric mean" if result.curves.transform else "level"
    return f"its {name} {_shift_words(result, vars(change))}"


def _shift_words(result: Result, sizes: Mapping[str, Any]) -> str:
    """``sizes`` are named as in a Change."""
    curves, shift, ends = result.curves, sizes["level_shift"], sizes.get("percent_interval")
    size, span = size_and_span(curves, shift, sizes.get("level_interval") or (0, 0))
    share, shares = percents(sizes["percent"], ends) if ends else (size, span)
    if curves.transform and sizes["percent"] is None:
        return f"{moved(shift)} from about zero"
    if curves.transform:
        return f"became {share} {side(shift)} ({_level(result)} {shares})"
    words = f"{moved(shift)} by {size} ({_level(result)} {span})"
    is_telling = (
        tells_percent(curves) and ends and (ends[0] * ends[1] > 0 or "at" in result.settings)
    )
    return f"{words}, or {share} ({shares})" if is_telling else words


def _level(result: Result) -> str:
    return f"{confidence(result.settings['alpha'])} interval"


def holds_zero(change: Change) -> bool:
    return bool(change.level_interval and change.level_interval[0] <= 0 <= change.level_interval[1])


def caveat(result: Result, change: Change) -> str:
    """Why a significant change can have an interval that holds zero."""
    if not holds_zero(change) or level_words(result, change) not in change_words(result, change):
        return ""
    if change.level_share < 0.5:
        return "That interval holds zero: the evidence is in the curve's shape."
    is_one = isinstance(result, Detection) and "at" not in result.settings
    return (
        "That interval holds zero: the p-value shows that something changed, but not that the "
        f"level moved by one lasting step.{' Try segment.' * is_one}"
    )


def path_words(result: Result, trend: Trend) -> str:
    if mixed_units(result):
        return ""
    if "trend" in result.settings:
        return f"its level does not follow a {result.settings['trend']} trend"
    (low, high), path, curves = trend.rate_interval, trend.levels, result.curves
    reach = float(path.max() - path.min())
    # A rate would misdescribe a path that comes back.
    if low * high > 0 and abs(path[-1] - path[0]) > reach / 2:
        if is_curved(trend):
            return f"its level {rise_words(result, trend)}"
        whole = _whole_percent(curves, trend)
        return f"its level {rate_words(result, trend)}" + f", or {whole} in all" * bool(whole)
    if trend.difference is not None and reach < 0.3 * float((trend.difference**2).mean() ** 0.5):
        return "its shape moved more than its level"
    size = size_and_span(curves, reach, base=path.min())[0]
    return f"its level moved over a range of {size}, at no steady rate"


def _whole_percent(curves: Curves, trend: Trend) -> str:
    """The path's end against its start, where it has no steps and a true zero."""
    percent = rise_percent(trend.levels, curves.transform)
    is_told = not trend.jumps and tells_percent(curves) and is_proportional(curves)
    return percents(percent)[0] if percent and is_told else ""


def is_curved(trend: Trend) -> bool:
    """Whether the path is bent, and its recent rate clearly not its average one."""
    if not trend.recent_rate_interval or not trend.rise:
        return False
    (low, high), slopes = trend.recent_rate_interval, np.diff(trend.levels)
    is_bent = np.ptp(slopes) > 0.5 * np.abs(slopes).mean()
    return bool(is_bent and not low <= trend.rate <= high)


def rise_words(result: Result, trend: Trend) -> str:
    assert trend.rise and trend.rise_interval and trend.recent_rate_interval
    curves, (span, length) = result.curves, rate_span(result.curves)
    recent, *ends = (
        length * rate for rate in (trend.recent_rate or 0, *trend.recent_rate_interval)
    )
    first, last = (label_text(curves.labels[row]) for row in (trend.recent_start or 0, -1))
    rise, rises = size_and_span(curves, trend.rise, trend.rise_interval, trend.levels[0])
    rate, rates = size_and_span(curves, recent, ends, trend.levels[-1])
    whole = "" if curves.transform else _whole_percent(curves, trend)
    rise += f" in all ({_level(result)} {rises})" + f", or {whole}" * bool(whole)
    lately = f"from {first} to {last} it {moved(recent)} by {rate} per {span} ({rates})"
    if ends[0] * ends[1] <= 0:
        rates = signed_span(curves, ends) + f" {curves.unit}" * bool(curves.unit)
        lately = f"from {first} to {last} it had no clear trend ({rates} per {span})"
    return f"{moved(trend.rise)} by {rise}, and {lately}"


def rate_words(result: Result, trend: Trend) -> str:
    span, length = rate_span(result.curves)
    rate, *ends = (length * each for each in (trend.rate, *trend.rate_interval))
    size, sizes = size_and_span(result.curves, rate, ends)
    return f"{moved(rate)} by {size} per {span} ({_level(result)} {sizes})"


def columns(result: Result, change: Change) -> dict[str, str]:
    curves, cells = result.curves, {"Kind": _KINDS[change.abrupt]}
    if mixed_units(result):
        return cells | {"Clear in": listed(_carriers(result, change), 3) or "-"}
    unit = f" ({own_unit(curves)})" * bool(own_unit(curves))
    # A per cent is of the level with the background as it was, which these levels are not.
    if curves.transform or not result.background:
        name = "Geometric mean" if curves.transform else "Average"
        cells[name + unit] = " to ".join(own_levels(curves, levels_across(result, change), False))
        unit = ""
    cells[f"Shift{unit}"] = _shift_cell(curves, change)
    if len(curves.grid) > 1 and len(dated_changes(result)) > 1:
        cells[WHERE] = _where(result, change, brief=True)
        if change.time_shift is not None and change.time_shift_interval:
            cells[WHERE] = shift_words(curves, change.time_shift, change.time_shift_interval)[0]
    return cells


def _shift_cell(curves: Curves, change: Change) -> str:
    shift = signed_shift(curves, change.level_shift)
    if curves.transform == "log1p" and change.percent is None:
        return "from about zero"
    if change.percent is None or not change.percent_interval or not tells_percent(curves):
        ends = change.level_interval
        return f"{shift} ({signed_span(curves, ends)})" if ends else shift
    if curves.transform and not holds_zero(change):
        share, shares = percents(change.percent, change.percent_interval)
        return f"{share} {side(change.percent)} ({shares})"
    share, shares = percents(change.percent, change.percent_interval, has_sign=True)
    return f"{shift}, or " * (not curves.transform) + f"{share} ({shares})"


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    curves = result.curves
    for each, variable in zip(change.variables, curves.variables, strict=False):
        yield "Variable", _variable_words(each, variable.transform)
    if not mixed_units(result):
        if isinstance(result, Detection):
            before, after = own_levels(curves, levels_across(result, change))
            how = ", at that date" * on_a_drift(result)
            how += ", as geometric means" * bool(curves.transform)
            how += ", with the background at its average" * bool(result.background)
            yield "Average", f"{before} before, {after} after{how}"
        if change.level_share < 0.5:  # else the shift in level has told it
            yield "Size", size_words(result, change)
        is_found = change in significant_changes(result) and "tolerance" not in result.settings
        if (
            is_found
            and change.level_share > 0.5
            and tells_percent(curves)
            and is_small(change.percent)
        ):
            yield "Small", f"{abs(change.percent or 0):.2g}% of the level. {SMALL_ADVICE}"
    if len(curves.grid) > 1 and not curves.variables and change.smooth_band:
        if not (where := _where(result, change)):
            yield WHERE, "at no single part of the curve"
        elif where not in change_words(result, change):
            yield WHERE, where


def _variable_words(each: VariableShift, transform: str | None) -> str:
    doubt = "" if each.clear else ", no clear change"
    if transform == "log":
        percent, *ends = map(log_percent, (each.level_shift, *each.level_interval))
        share, shares = percents(percent, ends)
        return f"{each.name}: {share} {side(percent)} ({shares}){doubt}"
    shift = f"{signed(each.level_shift)}{f' {each.unit}' if each.unit else ''}"
    return f"{each.name}: {shift} ({between(each.level_interval)}){doubt}"


def _where(result: Result, change: Change, brief: bool = False) -> str:
    if mixed_units(result):
        return clear_columns(result.curves, change)
    before = result.means[segment_before(result, change)]
    return clear_stretches(result.curves, change, before, brief)


def size_words(result: Result, change: Change) -> str:
    curves = result.curves
    size = size_and_span(curves, change.size)[0] + " (root mean square)" * (len(curves.grid) > 1)
    if change.relative_size is not None:
        size += (
            f", {float(f'{change.relative_size:.2g}'):g} times the {item(curves)}s' own variation"
        )
    if len(curves.grid) == 1:
        return size
    return f"{size}; {change.level_share:.0%} of it is a plain shift in level"


def _carriers(result: Result, change: Change) -> list[str]:
    if change.variables:
        return [each.name for each in change.variables if each.clear]
    clear = np.flatnonzero((change.band[0] > 0) | (change.band[1] < 0))
    return [position_name(result.curves, column) for column in clear.tolist()]


WORDING = Wording(change=change_words, columns=columns, facts=facts, path=path_words, caveat=caveat)
