"""A change in the response to the covariates, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from curvebreak.analysis.results import Change
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import between, confidence, figures, listed, signed


def change_words(result: Result, change: Change) -> str:
    moves = [f"in {each['covariate']} went from {_slopes(each)}" for each in _clear(change)]
    return f"the slope {listed(moves)}" if moves else "the slope of the level did not clearly move"


def columns(result: Result, change: Change) -> dict[str, str]:
    moves = [f"{each['covariate']}: {_slopes(each)}" for each in _clear(change)]
    return {"Slope": "; ".join(moves) or "-"}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    level, unit = confidence(result.settings["alpha"]), result.curves.unit
    unit = "in logarithms," if result.curves.transform else unit
    for each in (change.details or {}).get("responses", ()):
        before, after = map(between, each["intervals"])
        per = f"{unit or ''} for each unit of {each['covariate']}".strip()
        if each["span"]:
            per += f", where that is from {figures(each['span'][0])} to {figures(each['span'][1])}"
        yield "Slope", f"{before} before, and {after} after ({per}; {level} intervals)"


def _clear(change: Change) -> list[Mapping[str, Any]]:
    return [each for each in (change.details or {}).get("responses", ()) if each["clear"]]


def _slopes(response: Mapping[str, Any]) -> str:
    return " to ".join(map(signed, response["slopes"]))


WORDING = Wording(change=change_words, columns=columns, facts=facts)
