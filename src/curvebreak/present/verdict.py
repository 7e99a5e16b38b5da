"""The conclusion in a sentence or two, in the data's units."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.background.calendar import seasons_could_explain
from curvebreak.curves import label_text
from curvebreak.present.aspects.mean import holds_zero, level_words
from curvebreak.present.aspects.registry import wording
from curvebreak.present.dates import when
from curvebreak.present.episode_text import (
    departure_words,
    episodes_of,
    headlined,
    only_episode,
    outside_episodes,
    total_words,
)
from curvebreak.present.phrases import (
    NO_PROOF,
    amount,
    beyond_tolerance,
    boundary,
    evidence_words,
    listed,
    pvalue_text,
    significant_changes,
)
from curvebreak.present.showing import aspect_of, mixed_units, on_a_drift, prominence, watched_name
from curvebreak.present.sizes import size_and_span

_MOST_NAMED = 3  # outliers. More of them are the noise's own tails.
_Result = Detection | Segmentation


def verdict(result: _Result) -> str:
    return " ".join(filter(None, sentences(result)))


def sentences(result: _Result) -> tuple[str, str]:
    """The headline, and what must be read with it."""
    tell = {"none": _none, "unsteady": _unsteady, "drift": _drift}.get(result.verdict, _dated)
    headline, *rest = (_episode if only_episode(result) else tell)(result)
    if (caveat := _seasons(result)) and result.verdict != "step":
        headline = f"{headline[:-1]}; {caveat}."
    elif caveat:
        slow = "the drift" if on_a_drift(result) else "a gradual change"
        rest.append(f"As for {slow}, {caveat}.")
    return headline, " ".join(filter(None, [*rest, _briefer(result), _long_memory(result)]))


def _none(result: _Result) -> list[str]:
    where = f" at {_date(result)}" if "at" in result.settings else ""
    what = "" if aspect_of(result).shifts_level else f" in {watched_name(result)}"
    larger = _beyond(result, "larger")
    headline = (
        f"No change{larger} found{what}{where}{_apart(result, ', ')} ({evidence_words(result)})."
    )
    effect = ""
    if isinstance(result, Detection) and where and not what and not mixed_units(result):
        effect = f"As measured, {level_words(result, result.change)}."
    if largest := result.details.get("tolerance"):
        return [headline, effect, _within(result, largest)]
    if not result.detectable:
        warned = "This does not show that there is none: see the warnings."
        return [headline, effect, warned if result.warnings else NO_PROOF]
    size, curves = float(f"{result.detectable:.2g}"), result.curves
    shift = f"A shift in level of {amount(size, curves.unit)}"
    if curves.transform:
        shift = "A rise of {} or a fall of {}".format(
            *(size_and_span(curves, x)[0] for x in (size, -size))
        )
    return [
        headline,
        effect,
        f"{shift} {'there' if where else 'in mid-record'} would probably have "
        "shown; a smaller one can go unnoticed." + " See the warnings." * bool(result.warnings),
    ]


def _within(result: _Result, largest: Mapping[str, Any]) -> str:
    pvalue, size, bound = (largest[name] for name in ("plain_pvalue", "size", "bound"))
    if pvalue is not None and pvalue > result.settings["alpha"]:
        return NO_PROOF
    given, unit = result.settings["tolerance"], result.curves.unit
    if isinstance(given, str):
        size, unit = float(given[:-1]) * size / bound, None
    elif result.settings.get("scale"):
        unit = "deviations"
    words = amount(float(f"{size:.2g}"), unit) + "%" * isinstance(given, str)
    doubt = "may be more than that, but not clearly" if largest["size"] > bound else "is less"
    return f"It did change, by about {words}, which {doubt}."


def _beyond(result: _Result, lead: str = "by more") -> str:
    return beyond_tolerance(result.settings, result.curves.unit, lead)


def _unsteady(result: _Result) -> list[str]:
    return [
        "The record is unsteady: it wanders too much to tell a change from noise "
        f"({evidence_words(result)}).",
        "This is no evidence that it stayed the same.",
        "If you know when something happened, give that date to effect.",
    ]


def _drift(result: _Result) -> list[str]:
    trend, name = result.trend, watched_name(result).capitalize()
    drifted = f"drifted gradually{_beyond(result)}"
    headline = f"{name} {drifted}{_apart(result, ', ')} ({evidence_words(result)})"
    if trend and (words := wording(result).path(result, trend)):
        headline += f": {words}"
    if isinstance(result, Detection) and "at" in result.settings:
        effect = wording(result).change(result, result.change)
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
    date, words, caveat = "twice" if len(changes) == 2 else f"{len(changes)} times", "", ""
    if len(changes) == 1:
        date, words = when(result.curves, changes[0]), wording(result).change(result, changes[0])
        caveat = wording(result).caveat(result, changes[0])
    changed, apart = f"{name} changed{_beyond(result)}", _apart(result, ", ")
    if result.gradual and "at" not in result.settings:
        path = wording(result).path(result, result.gradual) or "no date marks it"
        return [
            f"{changed}{apart} ({evidence}), but the record cannot tell a step from a drift.",
            f"If abruptly, it changed {date}{f', and {words}' * (words not in ('', path))}.",
            caveat,
            f"{'Either way' if path == words else 'If gradually'}, {path}.",
            _episodes(result),
        ]
    on_top = ", on top of a gradual drift" if on_a_drift(result) else ""
    headline = f"{changed} {date}{on_top}{apart} ({evidence}){f': {words}' if words else ''}."
    doubt = "The record alone cannot tell a step there from a drift." if result.gradual else ""
    return [
        headline,
        _own_evidence(result, changes),
        caveat,
        doubt,
        _episodes(result),
        _largest(result, changes),
        _unsure(changes) if result.verdict == "step" else "",
    ]


def _own_evidence(result: _Result, changes: Sequence[Change]) -> str:
    """The headline's p-value may be that of the drift beneath a step."""
    own = changes[0].pvalue if len(changes) == 1 and on_a_drift(result) else None
    return f"The step itself has p = {pvalue_text(own)}." if own and own != result.pvalue else ""


def _episode(result: _Result) -> list[str]:
    (episode,), name = episodes_of(result), watched_name(result).capitalize()
    headline = f"{name} {departure_words(result, episode)}{_apart(result, ', ')}"
    total = total_words(result, episode)
    return [f"{headline} ({evidence_words(result)}){f': {total}' if total else ''}."]


def _episodes(result: _Result) -> str:
    told = [departure_words(result, each) for each in headlined(result)]
    return f"It {', and '.join(told)}." if told else ""


def _largest(result: _Result, changes: Sequence[Change]) -> str:
    if len(changes) < 2 or not aspect_of(result).shifts_level or mixed_units(result):
        return ""
    largest = max(outside_episodes(result), key=partial(prominence, result), default=None)
    if not largest or (episodes_of(result) and holds_zero(largest)):
        return ""
    name = "The largest" + " lasting change" * bool(episodes_of(result))
    words = wording(result).change(result, largest)
    caveat = wording(result).caveat(result, largest)
    return f"{name} came {when(result.curves, largest)}: {words}. {caveat}".strip() if words else ""


def _unsure(changes: Sequence[Change]) -> str:
    unsure = [boundary(change) for change in changes if change.abrupt is None]
    if unsure and len(changes) == 1:
        return "It may have been gradual."
    if len(unsure) > 2:
        return f"Of the changes, {len(unsure)} may have been gradual."
    return f"At {listed(unsure)} it may have been gradual." if unsure else ""


def _date(result: _Result) -> str:
    assert isinstance(result, Detection)
    return label_text(result.change.first_after)


def _apart(result: _Result, lead: str) -> str:
    names = {"trend": "the trend", "covariates": "the covariates", "reference": "the neighbours"}
    names.pop(aspect_of(result).background or "", None)
    given = [name for option, name in names.items() if option in result.settings]
    return f"{lead}apart from {listed(given)}" if given else ""


def _seasons(result: _Result) -> str:
    """A slow change may be the seasons', unless something that follows them was allowed for."""
    is_slow = result.verdict in ("drift", "change") or on_a_drift(result)
    is_slow = is_slow or any(change.abrupt is None for change in significant_changes(result))
    is_slow = is_slow and not only_episode(result)
    followed = any(name in result.settings for name in ("covariates", "reference", "calendar"))
    if not is_slow or followed or not seasons_could_explain(result.curves):
        return ""
    return "in a record of under two years, the seasons could explain that"


def _briefer(result: _Result) -> str:
    """An episode within a year or two of a folded series shows as an outlier, or as slow noise."""
    curves, rows = result.curves, result.outliers
    is_folded = curves.period and len(curves.grid) > 1 and not curves.variables
    if not is_folded or significant_changes(result) or not aspect_of(result).shifts_level:
        return ""
    advice = "test the values one by one (--period 1)."
    if 0 < len(rows) <= _MOST_NAMED:
        names = listed([label_text(curves.labels[row]) for row in rows])
        return f"Set aside as unlike the rest: {names}. To date so brief an episode, {advice}"
    return f"For episodes of a few {curves.period}s, {advice}" * (result.verdict == "unsteady")


def _long_memory(result: _Result) -> str:
    # Neighbours share the slow natural swings, and so take them out.
    pvalue = None if "reference" in result.settings else result.long_memory_pvalue
    if pvalue is None or pvalue <= result.settings["alpha"] or not significant_changes(result):
        return ""
    return (
        "If the noise has long memory, as slow natural swings often do, this could be chance "
        f"(p = {pvalue_text(pvalue)})."
    )
