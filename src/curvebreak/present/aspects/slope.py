"""A change of rate, in words."""

from collections.abc import Iterator

from curvebreak.analysis.results import Change
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.phrases import confidence
from curvebreak.present.positions import rate_span
from curvebreak.present.sizes import signed_shift, signed_span


def change_words(result: Result, change: Change) -> str:
    return "the level's rate went from {1} {0}".format(*_rates(result, change))


def columns(result: Result, change: Change) -> dict[str, str]:
    unit, rates = _rates(result, change)
    return {f"Rate ({unit})": rates}


def facts(result: Result, change: Change) -> Iterator[tuple[str, str]]:
    assert change.details
    length, level = rate_span(result.curves)[1], confidence(result.settings["alpha"])
    before, after = (
        signed_span(result.curves, [end * length for end in interval])
        for interval in change.details["slope_intervals"]
    )
    unit = _rates(result, change)[0]
    yield "Rates", f"{before} before, and {after} after ({unit}; {level} intervals)"


def _rates(result: Result, change: Change) -> tuple[str, str]:
    assert change.slopes
    span, length = rate_span(result.curves)
    rates = " to ".join(signed_shift(result.curves, slope * length) for slope in change.slopes)
    return f"{result.curves.unit or ''} per {span}".strip(), rates


WORDING = Wording(change=change_words, columns=columns, facts=facts)
