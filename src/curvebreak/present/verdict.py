"""The conclusion in a sentence or two, in the data's units."""

from collections.abc import Sequence
from typing import Any

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.aspects.registry import ASPECTS
from curvebreak.curves import label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present import aspect_text, slope_text
from curvebreak.present.phrases import (
    NO_PROOF,
    amount,
    between,
    boundary,
    confidence,
    evidence_words,
    listed,
    pvalue_text,
    significant_changes,
)
from curvebreak.present.positions import clear_stretches, rate_span, shift_words

_Result = Detection | Segmentation


def verdict(result: _Result) -> str:
    return " ".join(filter(None, sentences(result)))


def sentences(result: _Result) -> tuple[str, str]:
    """The headline, and what must be read with it."""
    tell = {"none": _none, "unsteady": _unsteady, "drift": _drift}.get(result.verdict, _dated)
    headline, *rest = tell(result)
    return headline, " ".join(filter(None, [*rest, _long_memory(result)]))


def aspect_of(result: _Result) -> str:
    return str(result.settings.get("aspect", "mean"))


def own_words(result: _Result) -> Any:
    """The module that puts this result's aspect into words."""
    return slope_text if aspect_of(result) == "slope" else aspect_text


def watched_name(result: _Result) -> str:
    name = ASPECTS[aspect_of(result)].subject
    name = name.replace("mean", "median") if result.settings["method"] == "robust" else name
    return name.removesuffix(" curve") if len(result.curves.grid) == 1 else name


def mixed_units(result: _Result) -> bool:
    """Whether an average over the curve would add up different things."""
    scaled = result.settings.get("scale") and len(result.curves.grid) > 1
    return bool(scaled or result.curves.variables)


def on_a_drift(result: _Result) -> bool:
    """Whether steps stand on a drift that the user did not name."""
    return result.verdict == "step" and result.trend is not None and "trend" not in result.settings


def rate_words(result: _Result, trend: Trend) -> str:
    span, length = rate_span(result.curves)
    level, size = confidence(result.settings["alpha"]), abs(trend.rate) * length
    return (
        f"{'rose' if trend.rate > 0 else 'fell'} by {amount(size, result.curves.unit)} per {span} "
        f"({level} interval {between(trend.rate_interval, length if trend.rate > 0 else -length)})"
    )


def _none(result: _Result) -> list[str]:
    where = f" at {_date(result)}" if "at" in result.settings else ""
    what = "" if aspect_of(result) == "mean" else f" in {watched_name(result)}"
    headline = f"No change found{what}{where}{_apart(result, ', ')} ({evidence_words(result)})."
    effect = ""
    if isinstance(result, Detection) and where and not what and not mixed_units(result):
        effect = f"As measured, {_level_words(result, result.change)}."
    if not result.detectable:
        warned = "This does not show that there is none: see the warnings."
        return [headline, effect, warned if result.warnings else NO_PROOF]
    shift = amount(float(f"{result.detectable:.2g}"), result.curves.unit)
    return [
        headline,
        effect,
        f"A shift in level of {shift} {'there' if where else 'in mid-record'} would probably have "
        "shown; a smaller one can go unnoticed." + " See the warnings." * bool(result.warnings),
    ]


def _unsteady(result: _Result) -> list[str]:
    return [
        "The record is unsteady: it wanders too much for any test to tell a change from noise "
        f"({evidence_words(result)}).",
        "This is no evidence that it stayed the same.",
    ]


def _drift(result: _Result) -> list[str]:
    trend, name = result.trend, watched_name(result).capitalize()
    headline = f"{name} drifted gradually{_apart(result, ', ')} ({evidence_words(result)})"
    if trend and aspect_of(result) == "mean" and not mixed_units(result):
        headline += f": {_path_words(result, trend)}"
    elif trend and aspect_of(result) != "mean" and (words := aspect_text.path_words(result, trend)):
        headline += f": {words}"
    if isinstance(result, Detection) and "at" in result.settings:
        effect = _change_words(result, result.change)
        return [
            f"{headline}.",
            f"Across {_date(result)} {effect or 'it differs'}, but a gradual path fits clearly "
            "better than a step there, so that date need not be the cause.",
        ]
    if trend and trend.jumps:
        return [f"{headline}.", "It also seems to hold abrupt steps, which segment can date."]
    return [f"{headline}.", "No single date marks the change."]


def _dated(result: _Result) -> list[str]:
    changes = [change for change in significant_changes(result) if change.abrupt is not False]
    name, evidence = watched_name(result).capitalize(), evidence_words(result)
    words = _change_words(result, changes[0]) if len(changes) == 1 else ""
    when = f"at {boundary(changes[0])}" if len(changes) == 1 else f"{len(changes)} times"
    apart = _apart(result, ", ")
    if result.gradual and "at" not in result.settings:
        return [
            f"{name} changed{apart} ({evidence}), but the record cannot tell a step from a drift.",
            f"If abruptly, it changed {when}{f', and {words}' if words else ''}.",
            _if_gradual(result, result.gradual),
        ]
    on_top = ", on top of a gradual drift" if on_a_drift(result) else ""
    headline = f"{name} changed {when}{on_top}{apart} ({evidence}){f': {words}' if words else ''}."
    doubt = "The record alone cannot tell a step there from a drift." if result.gradual else ""
    return [headline, doubt, _unsure(changes) if result.verdict == "step" else ""]


def _if_gradual(result: _Result, path: Trend) -> str:
    if aspect_of(result) != "mean" or mixed_units(result):
        return "If gradually, no date marks it."
    return f"If gradually, {_path_words(result, path)}."


def _unsure(changes: Sequence[Change]) -> str:
    unsure = [boundary(change) for change in changes if change.abrupt is None]
    return f"At {listed(unsure, 3)} it may have been gradual." if unsure else ""


def _path_words(result: _Result, trend: Trend) -> str:
    if "trend" in result.settings:
        return f"its level does not follow a {result.settings['trend']} trend"
    (low, high), path = trend.rate_interval, trend.levels
    reach, unit = float(path.max() - path.min()), result.curves.unit
    # A rate would misdescribe a path that comes back.
    if low * high > 0 and abs(path[-1] - path[0]) > reach / 2:
        return f"its level {rate_words(result, trend)}"
    if trend.difference is not None and reach < 0.3 * float((trend.difference**2).mean() ** 0.5):
        return "its shape moved more than its level"
    return f"its level moved over a range of {amount(reach, unit)}, at no steady rate"


def _change_words(result: _Result, change: Change) -> str:
    if aspect_of(result) != "mean":
        return str(own_words(result).change_words(result, change))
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
    return _level_words(result, change)


def _level_words(result: _Result, change: Change) -> str:
    shift, interval = change.level_shift, change.level_interval or (0.0, 0.0)
    sign, level = 1 if shift > 0 else -1, confidence(result.settings["alpha"])
    words = f"its level {_moved(shift)} by {amount(abs(shift), result.curves.unit)}"
    words += f" ({level} interval {between(interval, sign)})"
    if change.percent is not None and change.percent_interval and "at" in result.settings:
        words += f", or {abs(change.percent):.3g}% ({between(change.percent_interval, sign)})"
    return words


def _moved(shift: float) -> str:
    return "rose" if shift > 0 else "fell"


def _date(result: _Result) -> str:
    assert isinstance(result, Detection)
    return label_text(result.change.first_after)


def _apart(result: _Result, lead: str) -> str:
    names = {"trend": "the trend", "covariates": "the covariates", "reference": "the neighbours"}
    given = [name for option, name in names.items() if option in result.settings]
    return f"{lead}apart from {listed(given)}" if given else ""


def _long_memory(result: _Result) -> str:
    pvalue = result.long_memory_pvalue
    if pvalue is None or pvalue <= result.settings["alpha"] or not significant_changes(result):
        return ""
    return (
        "If the noise has long memory, as slow natural swings often do, this could be chance "
        f"(p = {pvalue_text(pvalue)})."
    )
