"""Sort cells into kinds, by which headers, data and footers are told apart."""

from enum import Enum, auto
from functools import lru_cache

from curvebreak.ingest.cells import dates, numbers


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    WORD = auto()


VALUES = (Kind.NUMBER, Kind.DATE, Kind.CLOCK)


def kind_of(text: str) -> Kind:
    return _kind_of_shape(dates.shape_of(text))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if numbers.is_missing(shape):
        return Kind.MISSING
    if numbers.is_number(shape):
        return Kind.NUMBER
    if form := dates.form_of(shape):
        return Kind.DATE if dates.has_date(form) else Kind.CLOCK
    return Kind.WORD
