"""A change of spread, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change
from curvebreak.curves import label_text
from curvebreak.estimates.trend import Trend
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import (
    amount,
    between,
    confidence,
    figures,
    item,
    listed,
)
from curvebreak.present.positions import (
    position_name,
    stretches,
)


def is_clear(change: Change) -> bool:
    low, high = change.ratio_interval or (0, np.inf)
    return not low <= 1 <= high


def change_words(result: Result, change: Change) -> str:
    if change.ratio is None or change.ratio_interval is None:
        return "nothing varied before it" if change.details else ""
    level = confidence(result.settings["alpha"])
    times = f"{figures(change.ratio)} times what it was"
    times += f" ({level} interval {between(change.ratio_interval)})"
    if is_clear(change):
        return f"the deviation {'rose' if change.ratio > 1 else 'fell'} to {times}"
    if where := _where(result, change.details or {}):
        return f"it is {where}, while the whole deviation is {times}"
    return f"the whole deviation did not clearly move, and is {times}"


def _where(result: Result, details: Mapping[str, Any]) -> str:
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


def path_words(result: Result, trend: Trend) -> str:
    path, (low, high) = trend.levels, trend.rate_interval
    unit = None if result.settings.get("scale") or result.curves.variables else result.curves.unit
    unit = "in logarithms" if result.curves.transform else unit
    if path.min() <= 0:
        return ""
    if low * high > 0 and abs(path[-1] - path[0]) > np.ptp(path) / 2:
        first, last = (amount(level, unit) for level in path[[0, -1]])
        moved = "rose" if path[-1] > path[0] else "fell"
        return f"the typical deviation {moved} from about {first} to {last}"
    return (
        f"the typical deviation moved between {figures(path.min())} and {amount(path.max(), unit)}"
    )


def columns(result: Result, change: Change) -> dict[str, str]:
    if change.ratio is None or not change.ratio_interval:
        return {"Deviation": "-"}
    return {"Deviation": f"× {figures(change.ratio)} ({between(change.ratio_interval)})"}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    details, curves = change.details or {}, result.curves
    if details.get("deviation"):
        before, after = (amount(size, curves.unit) for size in details["deviation"])
        about = "of the logarithms" if curves.transform else "about the mean"
        yield "Deviation", f"{before} before, {after} after (root mean square {about})"
    if "ratio_band" in details and len(curves.grid) > 1:
        yield "Clearly", _where(result, details) or "wider or narrower at no single part"
    if outliers := [label_text(curves.labels[row]) for row in details.get("left_out", ())]:
        yield "Left out", f"of these sizes, as wild {item(curves)}s: {listed(outliers)}"


WORDING = Wording(change=change_words, columns=columns, facts=facts, path=path_words)
