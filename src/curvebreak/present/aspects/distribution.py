"""A change of distribution, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change
from curvebreak.analysis.results.measured import in_own_unit
from curvebreak.curves import Curves
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import (
    amounts,
    listed,
)
from curvebreak.present.positions import (
    run_words,
)
from curvebreak.present.sizes import own_levels


def change_words(result: Result, change: Change) -> str:
    return _quantile_words(result.curves, change.details) if change.details else ""


def columns(result: Result, change: Change) -> dict[str, str]:
    return {"Quantiles moved": change_words(result, change).removeprefix("the ")}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    if change.details:
        yield from _quantile_facts(result.curves, change.details)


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
    span = details["columns"]
    part = next((each for each in curves.variables if each.start <= span[0] < each.stop), None)
    of = _summary_name(curves, span).strip() or "of the values"
    yield "Quantiles", f"{of}, before and after"
    rows = zip(details["levels"], details["quantiles"].T, details["moved"], strict=True)
    for level, pair, moved in rows:
        ends = (
            amounts(in_own_unit(pair, part.transform), part.unit)
            if part
            else own_levels(curves, pair)
        )
        yield f"{level:>5.0%}", " to ".join(ends) + ", a clear move" * bool(moved)


def _summary_name(curves: Curves, span: tuple[int, int] | None) -> str:
    if len(curves.grid) == 1:
        return ""
    if span is None:
        return " of the curve's average"
    for each in curves.variables:
        if each.start <= span[0] < each.stop:
            return f" of part of {each.name}"
    kind = "average" if span[1] - span[0] > 1 else "value"
    return f" of the {kind} {run_words(curves, span[0], span[1] - 1)}"


WORDING = Wording(change=change_words, columns=columns, facts=facts)
