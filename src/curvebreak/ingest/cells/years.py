"""Labels that each name a year without being a plain number: 1998/99, FY2010, 2010 (p)."""

import re
from collections.abc import Iterable

_YEAR = re.compile(
    r"(?:(?:[acfhw]y|year|season|winter|spring|summer|autumn|fall)[ _]?)?"
    r"(1[5-9]\d\d|20\d\d)(?: ?[-/–] ?(?:\d\d){1,2})? ?(?:[a-z*†]|\([^()\d]+\))?",
    re.IGNORECASE,
)


def year_in(label: object) -> int | None:
    """The year in which the label starts."""
    found = _YEAR.fullmatch(str(label).strip())
    return int(found[1]) if found else None


def years_in(labels: Iterable[object]) -> list[int] | None:
    """The year of each label, if all have one and no two different labels share it."""
    named: dict[int, object] = {}
    years = []
    for label in labels:
        if (year := year_in(label)) is None or named.setdefault(year, label) != label:
            return None
        years.append(year)
    return years or None
