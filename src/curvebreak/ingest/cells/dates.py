"""Split written dates and clock times into their numbers.

A column has millions of cells but few shapes, a shape being the text with each digit as 9.
So patterns are matched once a shape, and the digits are then gathered with array arithmetic.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import chunks
from curvebreak.ingest.cells.words import month_of

Fields = dict[str, NDArray[np.int32]]

_LONGEST = 64
_NINES = str.maketrans("012345678", "9" * 9)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?:(?P<year>9999)|(?P<short_year>99))"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|\.)?"
_CLOCK = (
    r"(?P<hour>99?)(?:[:h.](?P<minute>99)(?:[:.](?P<second>99)(?:[.,](?P<fraction>9{1,6})9*)?)?)?"
    r" ?(?P<half>[ap]\.?m\.?)?"
)
_PACKED_CLOCK = r"(?P<hour>99):?(?:(?P<minute>99):?(?P<second>99)?)?"
_ZONE = (
    r" ?(?:(?:utc|gmt)?(?P<sign>[+-])(?P<zone_hour>99?):?(?P<zone_minute>99)?"
    r"|(?P<utc>z|utc|gmt)|[a-z]{1,3}[tz])?"
)
_RANGE_END = r"(?: (?:-|–|to) 9.*|-99?:99)?(?: ?\(.*\))?"
_DAYS = (
    r"(?P<year>9999)[-/. 年](?P<month>99?)[-/. 月](?P<day>99?)日?",
    r"(?P<first>99?)[-/.] ?(?P<middle>99?)[-/.] ?" + _YEAR,
    rf"{_DAY}[-/ ]?{_NAME}[-/, ]*{_YEAR}",
    rf"{_NAME}[-/ ]{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ](?P<day>99?)",
)
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        *(rf"{_WEEKDAY}{day}(?:[t_:, ]+{_CLOCK})?{_ZONE}{_RANGE_END}" for day in _DAYS),
        *(rf"(?=99?:){_CLOCK},? +{day}" for day in _DAYS),
        rf"{_WEEKDAY}{_NAME} +{_DAY} (?=99?:){_CLOCK}{_ZONE} (?P<year>9999)",
        rf"(?P<year>9999)(?P<month>99)(?P<day>99)(?:[t_: ]?{_PACKED_CLOCK}{_ZONE})?",
        r"(?P<year>9999)(?:[-/年]|-?m)(?P<month>99?)月?",
        r"(?P<year>9999)(?P<month>99)",
        r"(?P<month>99?)[-/](?P<year>9999)",
        r"(?P<year>9999)[- ]?q(?P<quarter>9)",
        r"(?P<year>9999)[- ]?w(?P<week>99)(?:-?(?P<weekday>9))?",
        r"(?P<year>9999)-?(?P<day_of_year>999)",
        rf"{_NAME}[-/, ]*{_YEAR}",
        rf"(?P<year>9999)[-/ ]{_NAME}",
        r"(?P<hour>99)(?P<minute>99) ?(?P<utc>z|utc|gmt)",
        rf"(?=99?(?:[:h]9| ?[ap]\.?m)){_CLOCK}{_ZONE}{_RANGE_END}",
    )
]


def shape_of(text: str) -> str:
    return text.translate(_NINES)


@lru_cache(maxsize=4096)
def form_of(shape: str) -> re.Match[str] | None:
    """How a shape reads as a date or a clock time, if it does."""
    if len(shape) >= _LONGEST:
        return None
    start, stop = len(shape) - len(shape.lstrip()), len(shape.rstrip())
    for form in _FORMS:
        found = form.fullmatch(shape, start, stop)
        if found and ("name" not in form.groupindex or month_of(found["name"])):
            return found
    return None


def has_date(form: re.Match[str]) -> bool:
    return "year" in form.re.groupindex


def split_dates(texts: NDArray[Any]) -> Fields:
    """The numbers in each text, by the names of the patterns' groups; -1 where a text has none.

    ``first`` and ``middle`` are a day and a month in unknown order, ``zone`` is the offset in
    minutes plus one day, and ``known`` marks the texts that could be read at all.
    """
    fields: Fields = defaultdict(lambda: np.full(len(texts), -1, np.int32))
    for run in chunks(len(texts), _LONGEST // 2):
        width = min(_LONGEST, max(1, *map(len, texts[run])))
        letters = texts[run].astype(f"U{width}").view(np.uint32).reshape(-1, width)
        for shape, rows in _by_shape(letters):
            if form := form_of(shape):
                for name, numbers in _numbers(form, letters[rows]).items():
                    fields[name][run][rows] = numbers
    return dict(fields)


def _by_shape(letters: NDArray[np.uint32]) -> Iterator[tuple[str, Any]]:
    is_digit = (letters >= ord("0")) & (letters <= ord("9"))
    codes = np.where(is_digit, np.uint32(ord("9")), letters)
    shapes = codes.view(f"U{letters.shape[1]}").ravel()
    if (codes == codes[0]).all():
        yield str(shapes[0]), slice(None)
        return
    order = np.argsort(shapes, kind="stable")
    starts = np.flatnonzero(shapes[order[1:]] != shapes[order[:-1]]) + 1
    for rows in np.split(order, starts):
        yield str(shapes[rows[0]]), rows


def _numbers(form: re.Match[str], letters: NDArray[np.uint32]) -> dict[str, Any]:
    groups = {name: text for name, text in form.groupdict().items() if text}
    numbers: dict[str, Any] = {"known": 1}
    for name, text in groups.items():
        if text.isdigit():
            digits = letters[:, slice(*form.span(name))].astype(np.int32) - ord("0")
            numbers[name] = digits @ 10 ** np.arange(len(text), dtype=np.int32)[::-1]
    if "name" in groups:
        numbers["month"] = month_of(groups["name"])
    if "fraction" in groups:
        numbers["fraction"] *= 10 ** (6 - len(groups["fraction"]))
    if "half" in groups:
        numbers["hour"] = numbers["hour"] % 12 + (12 if groups["half"][0] in "pP" else 0)
    if "sign" in groups or "utc" in groups:
        minutes = 60 * numbers.pop("zone_hour", 0) + numbers.pop("zone_minute", 0)
        numbers["zone"] = 1440 + (-minutes if groups.get("sign") == "-" else minutes)
    return numbers
