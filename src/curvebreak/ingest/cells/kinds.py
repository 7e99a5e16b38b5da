"""Sort cells into kinds, by which headers, data and footers are told apart."""

import re
from enum import IntEnum, auto
from functools import lru_cache

from curvebreak.ingest.cells import dates, numbers


class Kind(IntEnum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    WORD = auto()


VALUES = (Kind.NUMBER, Kind.DATE, Kind.CLOCK)
_LETTERED = re.compile(r"\s*-?[9.,]*9 [bcdefnprsuz]{1,3}\s*")  # as statistical offices flag


def kind_of(text: str) -> Kind:
    return _kind_of_shape(dates.shape_of(text))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if numbers.is_missing(shape):
        return Kind.MISSING
    if numbers.is_number(shape) or _LETTERED.fullmatch(shape):
        return Kind.NUMBER
    if form := dates.form_of(shape):
        return Kind.DATE if dates.has_date(form) else Kind.CLOCK
    return Kind.WORD
