"""Changes of spread, covariance and distribution, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.curves import Curves, label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present.phrases import amount, amounts, between, confidence, figures, item, listed
from curvebreak.present.positions import position_name, stretches

_Result = Detection | Segmentation
_TURNED = 15  # degrees, beyond which a mode has another shape
_LEAST_SHARE = 0.01


def change_words(result: _Result, change: Change) -> str:
    """What follows the date in the first sentence, as in "the deviation rose by 30%"."""
    details = change.details or {}
    if "quantiles" in details:
        return _quantile_words(result.curves, details)
    if "modes" in details and not _is_clear(change) and len(result.curves.grid) > 1:
        return _mode_words(details)
    return _ratio_words(result, change)


def path_words(result: _Result, trend: Trend) -> str:
    """What a drift did, where one number tells it."""
    if result.settings["aspect"] != "variance":
        return ""
    path, (low, high) = trend.levels, trend.rate_interval
    unit = None if result.settings.get("scale") or result.curves.variables else result.curves.unit
    if path.min() <= 0:
        return ""
    if low * high > 0 and abs(path[-1] - path[0]) > np.ptp(path) / 2:
        first, last = (amount(level, unit) for level in path[[0, -1]])
        moved = "rose" if path[-1] > path[0] else "fell"
        return f"the typical deviation {moved} from about {first} to {last}"
    return (
        f"the typical deviation moved between {figures(path.min())} and {amount(path.max(), unit)}"
    )


def columns(result: _Result, change: Change) -> dict[str, str]:
    """Headings and cells for the table of changes."""
    details, aspect = change.details or {}, result.settings["aspect"]
    if aspect == "distribution":
        return {"Quantiles moved": _quantile_words(result.curves, details).removeprefix("the ")}
    cells = {"Deviation": "-"}
    if change.ratio is not None and change.ratio_interval:
        cells["Deviation"] = f"× {figures(change.ratio)} ({between(change.ratio_interval)})"
    if aspect == "covariance":
        shares = [f"{side[0]:.0%}" for side in details.get("shares", ())]
        cells["Leading mode"] = " to ".join(shares) or "-"
    return cells


def facts(result: _Result, change: Change) -> Iterator[tuple[str, str]]:
    """Headed lines under the verdict, where it is about this one change."""
    details, curves = change.details or {}, result.curves
    if "quantiles" in details:
        yield from _quantile_facts(curves, details)
    if details.get("deviation"):
        before, after = (amount(size, curves.unit) for size in details["deviation"])
        yield "Deviation", f"{before} before, {after} after (root mean square about the mean)"
    if "ratio_band" in details and len(curves.grid) > 1:
        yield "Clearly", _where(result, details) or "wider or narrower at no single part"
    if "modes" in details and len(curves.grid) > 1:
        yield from _mode_facts(curves, details)
    if wild := [label_text(curves.labels[row]) for row in details.get("left_out", ())]:
        yield "Left out", f"of these sizes, as wild {item(curves)}s: {listed(wild)}"


def _is_clear(change: Change) -> bool:
    low, high = change.ratio_interval or (0, np.inf)
    return not low <= 1 <= high


def _ratio_words(result: _Result, change: Change) -> str:
    if change.ratio is None or change.ratio_interval is None:
        return "nothing varied before it" if change.details else ""
    level = confidence(result.settings["alpha"])
    times = f"{figures(change.ratio)} times what it was"
    times += f" ({level} interval {between(change.ratio_interval)})"
    if _is_clear(change):
        return f"the deviation {'rose' if change.ratio > 1 else 'fell'} to {times}"
    if where := _where(result, change.details or {}):
        return f"it is {where}, while the whole deviation is {times}"
    return f"the whole deviation did not clearly move, and is {times}"


def _where(result: _Result, details: Mapping[str, Any]) -> str:
    curves, (low, high) = result.curves, details["ratio_band"]

    def places(marked: Any) -> str:
        if curves.variables:
            return "in " + listed(
                [each.name for each in curves.variables if marked[each.columns].any()]
            )
        if not marked.all() and (result.settings.get("scale") or not curves.ordered):
            return "in " + listed(
                [position_name(curves, k) for k in np.flatnonzero(marked).tolist()]
            )
        return stretches(curves, marked)

    sides = (("wider", low > 1), ("narrower", high < 1))
    return "; ".join(f"{word} {places(marked)}" for word, marked in sides if marked.any())


def _mode_words(details: Mapping[str, Any]) -> str:
    (before, after), angles = details["shares"], details["angles"]
    words = f"the leading mode of variation held {before[0]:.0%} of the variance"
    words += f", and then {after[0]:.0%}"
    turned = [str(k + 1) for k in np.flatnonzero((angles > _TURNED) & (after > _LEAST_SHARE))]
    if not turned:
        return words
    return f"{words}; mode{'s' * (len(turned) > 1)} {listed(turned)} took another shape"


def _mode_facts(curves: Curves, details: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for number in np.flatnonzero(details["shares"].max(axis=0) > _LEAST_SHARE).tolist():
        sides = [
            f"{figures(details['eigenvalues'][side, number])} "
            f"({details['shares'][side, number]:.0%}) {name}"
            for side, name in enumerate(("before", "after"))
        ]
        peaks = np.abs(details["modes"][:, number]).argmax(axis=1).tolist()
        places = ", then at ".join(position_name(curves, peak) for peak in dict.fromkeys(peaks))
        shape = f"turned by {details['angles'][number]:.0f}°"
        shape += f", strongest at {places}" * bool(details["deviation"])
        yield f"Mode {number + 1}", f"eigenvalue {', '.join(sides)}; {shape}"


def _quantile_words(curves: Curves, details: Mapping[str, Any]) -> str:
    rises, moved = np.diff(details["quantiles"], axis=0)[0] > 0, details["moved"]
    if not moved.any():
        return "no single quantile moved clearly"
    of = _summary_name(curves, details["columns"])
    if moved.all() and len(set(rises)) == 1:
        return f"every quantile{of} {'rose' if rises[0] else 'fell'}"
    parts: list[str] = []
    for word, marked in (("rose", moved & rises), ("fell", moved & ~rises)):
        if names := [f"{level:.0%}" for level in details["levels"][marked]]:
            noun = "" if parts else f" quantile{'s' * (len(names) > 1)}{of}"
            parts.append(f"the {listed(names, 7)}{noun} {word}")
    return ", and ".join(parts)


def _quantile_facts(curves: Curves, details: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    span, unit = details["columns"], curves.unit
    unit = next((each.unit for each in curves.variables if each.start <= span[0] < each.stop), unit)
    of = _summary_name(curves, span).strip() or "of the values"
    yield "Quantiles", f"{of}, before and after"
    rows = zip(details["levels"], details["quantiles"].T, details["moved"], strict=True)
    for level, pair, moved in rows:
        yield f"{level:>5.0%}", " to ".join(amounts(pair, unit)) + ", a clear move" * bool(moved)


def _summary_name(curves: Curves, span: tuple[int, int] | None) -> str:
    if len(curves.grid) == 1:
        return ""
    if span is None:
        return " of the curve's average"
    for each in curves.variables:
        if each.start <= span[0] < each.stop:
            return f" of part of {each.name}"
    marked = np.isin(np.arange(len(curves.grid)), range(*span))
    return f" of the {'average' if marked.sum() > 1 else 'value'} {stretches(curves, marked)}"
