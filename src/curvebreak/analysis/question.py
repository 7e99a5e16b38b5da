"""What the user asks: apart from which background, at which date, of which aspect."""

import datetime as dt
import re
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.records import plain

_FEWEST_ON_A_SIDE = 5
_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([ T][\d:.]+)?)?)?")


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """These arguments of ``detect``, as they were given."""

    trend: str | None = None
    covariates: object = None
    reference: object = None
    at: object = None
    aspect: str = "mean"
    scale: bool = False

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
    places = _on_one_scale(labels, text)
    if places is None or (places[1:-1] <= places[:-2]).any():
        raise CurvebreakError(
            f"at is {text!r}, which names no single curve. Give the label of the first curve "
            f"after the date, such as {texts[len(texts) // 2]}."
        )
    return int(np.searchsorted(places[:-1], places[-1]))


def _on_one_scale(labels: tuple[Any, ...], text: str) -> Any:
    """The labels and then the text, as dates or as numbers; None if they are neither."""
    try:
        if all(isinstance(label, Real) for label in labels):
            number = float(text.removesuffix("-01-01"))
            return np.array([*labels, number]) if np.isfinite(number) else None
        if all(isinstance(label, dt.date) or _ISO.fullmatch(str(label)) for label in labels):
            # Labels and the date are both read on the record's own clock.
            stamps = [_ISO.match(label_text(label)) for label in (*labels, text)]
            if all(stamps) and re.fullmatch(_ISO.pattern + r"(Z|[+-][\d:]+)?", text):
                return np.array([stamp[0] for stamp in stamps if stamp], dtype="datetime64[us]")
    except ValueError:
        pass
    return None
