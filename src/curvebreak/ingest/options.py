"""The options of reading and folding, checked once at the entrance."""

import datetime as dt
import zoneinfo
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from curvebreak.curves import PERIODS
from curvebreak.errors import CurvebreakError, one_of, several, whole_number

Key = str | int  # a name, or a place counted from 1
Limit = str | float | dt.date

_CHOICES = {
    "layout": ("rows", "columns", "long"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "stamps": ("start", "end"),
    "gaps": ("drop", "keep"),
}
_LEAST = {"header": 0, "max_gap": 0, "points": 2}


@dataclass(frozen=True)
class Options:
    """See ``curvebreak.read`` for the meaning of each."""

    time: Key | Iterable[Key] | None = None
    value: Key | None = None
    position: Key | None = None
    where: Mapping[str, object] | None = None
    layout: str | None = None
    sheet: Key | None = None
    header: int | None = None
    na: str | float | Iterable[str | float] | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    stamps: str | None = None
    period: str | int | None = None
    start: Key | None = None
    since: Limit | None = None
    until: Limit | None = None
    max_gap: int | None = None
    points: int | None = None
    log: bool = False
    adjust: str | Iterable[str] | None = None
    gaps: str | None = None
    exclude: Any = None  # pairs of limits, once checked
    totals: bool = False
    unit: str | None = None
    values: tuple[Key, ...] = ()  # all of ``value`` if that was a list; it then holds the first

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        for name, least in _LEAST.items():
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
        if self.period is not None and self.period not in PERIODS and (self.count or 0) < 1:
            raise CurvebreakError(
                f"period is {self.period!r}. Choose one of: {', '.join(PERIODS)}, or give the "
                "count of samples in a curve, or 1 for no folding."
            )
        if self.where is not None and not isinstance(self.where, Mapping):
            raise CurvebreakError(f"where is {self.where!r}. Give it as {{'station': 'north'}}.")
        if self.timezone is not None:
            _require_zone(self.timezone)
        # An iterator would be used up by its first reader.
        vars(self).update(na=several(self.na), exclude=_stretches(self.exclude))
        if not isinstance(self.totals, bool):
            raise CurvebreakError(f"totals is {self.totals!r}. Give True or False.")
        if self.totals and (self.period not in (None, 1, "1") or self.start is not None):
            raise CurvebreakError("Totals are not folded. Leave out --period and --start.")
        if self.unit is not None and not isinstance(self.unit, str):
            raise CurvebreakError(f"unit is {self.unit!r}. Give it as text, such as 'kWh'.")
        if isinstance(self.value, Iterable) and not isinstance(self.value, str):
            if not (keys := several(self.value)):
                raise CurvebreakError("value is an empty list. Name a column, or leave it out.")
            vars(self).update(value=keys[0], values=keys)

    def each_value(self, names: Iterable[object]) -> list["Options"]:
        """These options for each variable that is asked for, given the names there are."""
        is_a_name = str(self.value).casefold() in {str(name).casefold() for name in names}
        keys = self.values
        if not keys and isinstance(self.value, str) and "," in self.value and not is_a_name:
            keys = tuple(key.strip() for key in self.value.split(","))
        return [replace(self, value=key, values=()) for key in keys] or [self]

    @property
    def count(self) -> int | None:
        """The period, if it is a count of samples."""
        return int(str(self.period)) if str(self.period).isdecimal() else None

    @property
    def missing_texts(self) -> frozenset[str]:
        return frozenset(str(code).strip().casefold() for code in several(self.na))

    @property
    def missing_numbers(self) -> list[float]:
        numbers = []
        for code in self.missing_texts:
            try:
                numbers.append(float(code.replace(",", ".")))
            except ValueError:
                continue
        return numbers


def _stretches(given: Any) -> tuple[tuple[Limit | None, Limit | None], ...]:
    """Each as its first and its last, from a pair or from FIRST..LAST. None is an open end."""
    stretches = []
    for each in several([given] if isinstance(given, dt.date) else given):
        ends = [x.strip() or None for x in each.split("..")] if isinstance(each, str) else each
        if not isinstance(ends, Sequence) or len(ends) != 2 or ends[0] is ends[1] is None:
            raise CurvebreakError(
                f"exclude holds {each!r}. Write each stretch as FIRST..LAST, such as "
                "2013-03..2014-02; or, in Python, give a list of (first, last) pairs."
            )
        stretches.append((ends[0], ends[1]))
    return tuple(stretches)


def _require_zone(name: str) -> None:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        raise CurvebreakError(
            f"timezone is {name!r}, which is not a known zone. Give a name such as Europe/Paris."
        ) from None


def listed_keys(option: Any, names: Collection[object]) -> tuple[Key, ...]:
    """One key, a list, or keys joined by commas, unless the whole is one of these names."""
    parts = ([key] if key in names else str(key).split(",") for key in several(option))
    return tuple(part for group in parts for part in group)
