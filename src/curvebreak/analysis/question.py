"""What the user asks: apart from which background, at which date, of which aspect."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.estimates.relevance import parse_tolerance
from curvebreak.records import plain

_FEWEST_ON_A_SIDE = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """These arguments of ``detect``, as they were given."""

    trend: str | None = None
    covariates: object = None
    reference: object = None
    calendar: bool = True
    at: object = None
    aspect: str = "mean"
    scale: bool = False
    tolerance: float | str | None = None

    def __post_init__(self) -> None:
        vars(self).update(tolerance=parse_tolerance(self.tolerance))

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        pairs = ((field, getattr(self, field.name)) for field in fields(self))
        return {
            field.name: value
            for field, value in pairs
            if not (type(value) is type(field.default) and value == field.default)
        }

    def record(self) -> dict[str, Any]:
        """The same for a result's settings, which name data and do not hold it."""
        given = self.given()
        named = {name: "given" for name in ("covariates", "reference") if name in given}
        return given | named | ({"at": plain(self.at)} if "at" in given else {})


PLAIN_QUESTION = Question()


def known_split(curves: Curves, at: object) -> int:
    """The index of a date that was chosen beforehand."""
    index, count = first_row(curves, at), len(curves)
    if not _FEWEST_ON_A_SIDE <= index <= count - _FEWEST_ON_A_SIDE:
        place = "lies outside" if index == count else "is too near an end of"
        place = "lies outside or at the start of" if index == 0 else place
        first, last = curves.labels[_FEWEST_ON_A_SIDE], curves.labels[-_FEWEST_ON_A_SIDE]
        raise CurvebreakError(
            f"at = {label_text(at)} {place} the record. Each side needs {_FEWEST_ON_A_SIDE} "
            f"curves, so give a label from {label_text(first)} to {label_text(last)}."
        )
    return index


def first_row(curves: Curves, at: object) -> int:
    """The row with this label or, among dates and numbers, the first one after it."""
    text, labels = label_text(at).strip(), curves.labels
    texts = [label_text(label) for label in labels]
    if texts.count(text) == 1:
        return texts.index(text)
    axis = time_axis(curves)
    if (time := axis.time_of(text)) is None:
        raise CurvebreakError(
            f"at is {text!r}, which names no single curve. Give the label of the first curve "
            f"after the date, such as {texts[len(texts) // 2]}."
            + " For a date inside a curve, use effect, or --period 1."
            * bool(curves.period)
        )
    return int(np.searchsorted(axis.times, time))
