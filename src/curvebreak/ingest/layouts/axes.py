"""Read a run of names, such as a header, as positions: months, clock times, numbers, dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import dates, numbers, words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import quoted
from curvebreak.ingest.table import Column
from curvebreak.ingest.times.calendar import MONTH_STARTS

LEAP_DAY = 59.5  # its place among the days of a year of 365

_COUNTED_CYCLES = {(0, 11), (1, 12), (0, 23), (1, 24), (1, 52), (1, 53), (1, 365), (1, 366)}
_NUMBERED = re.compile(r"(\D*?)((?:(?<!\w)-)?\d+(?:[.,]\d+)?)(?:-\d+)?(\D*|\s*cm-1)")
_DAY_OF_MONTH = re.compile(r"(?:(\d\d?)[-. /]*)?([^\W\d]{3,})(?:[-. /]*(\d\d?))?")
_GROUP = re.compile(
    r"(?:(?:<|under|less than) ?\d+"
    r"|(\d+) ?(?:(?:[-–]|to) ?\d+|\+|plus|(?:and|or|&) (?:over|older)))(?: years?)?",
    re.IGNORECASE,
)
_MONTH_MARKS = (
    list("JFMAMJJASOND"),
    list("EFMAMJJASOND"),
    ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
)
_TIME_OF_WEEK = re.compile(r"(\w+) (\d\d):(\d\d)")
_IN_A_YEAR = {
    **dict.fromkeys(("w", "wk", "week", "weeks"), 52),
    **dict.fromkeys(("m", "mo", "month", "months"), 12),
    **dict.fromkeys(("y", "yr", "year", "years"), 1),
}
_CYCLIC = ("month", "day of year", "hour", "day of week")


@dataclass(frozen=True)
class Axis:
    """Positions in the order in which they were written."""

    kind: str  # one of _CYCLIC, or "number", "date", "name", or "count" where nothing was written
    positions: Floats
    names: Sequence[str] = ()
    title: str | None = None  # what the positions measure, if the table says
    prefix: str = ""  # the text before each number, as in h1, h2, h3

    @classmethod
    def counted(cls, width: int, names: Sequence[str] = ()) -> "Axis":
        return cls("name" if any(names) else "count", np.arange(1.0, width + 1), names)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def is_calendar(self) -> bool:
        return self.kind in _CYCLIC

    @property
    def is_count(self) -> bool:
        """Whether the positions are 0, 1, 2, ... or 1, 2, 3, ..., in any order."""
        ordered = np.sort(self.positions)
        is_plain = self.kind in ("number", "count")
        return is_plain and ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())

    @property
    def is_years(self) -> bool:
        ordered = np.sort(self.positions)
        in_range = self.kind == "number" and 1500 <= ordered[0] < ordered[-1] <= 2100
        return in_range and not (ordered % 1).any() and bool(np.median(np.diff(ordered)) == 1)

    @property
    def is_rotated(self) -> bool:
        """Whether a cycle starts part of the way round, as a year does in October."""
        steps = np.diff(self.positions)
        if np.count_nonzero(steps < 0) != 1 or self.positions[-1] >= self.positions[0]:
            return False
        counts_on = self.kind == "number" and np.count_nonzero(steps != 1) == 1
        ends = self.positions.min(), self.positions.max()
        return self.is_calendar or (counts_on and ends in _COUNTED_CYCLES)


def find_axis(names: Sequence[str]) -> tuple[Axis, list[int]] | None:
    """The largest set of names that are positions of one kind, and where they stand."""
    families: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for place, name in enumerate(_spelled_out([name.strip() for name in names])):
        if (found := _position(name)) and not words.has_role(found[1], "flag"):
            families[found[:2]][place] = found[2]
    if not families:
        return None
    _join_durations(families)
    ranked = sorted(families.items(), key=lambda family: -len(family[1]))
    (kind, affixes), members = ranked[0]
    if len(ranked) > 1 and len(ranked[1][1]) == len(members) >= 12:
        one, other = (quoted(names[next(iter(places))]) for _, places in ranked[:2])
        raise CurvebreakError(
            f"The table has two sets of columns, starting with {one} and with {other}. Keep only "
            "one set, or choose a single column with --value."
        )
    prefix, _, suffix = affixes.partition("|")
    positions, places = np.array(list(members.values())), list(members)
    title = (suffix.strip(" _()[]") or None) if kind == "number" else None
    return Axis(kind, positions, [names[place] for place in places], title, prefix), places


def axis_of(names: Sequence[str]) -> Axis:
    """The names as positions if all of them are, or else as names in their given order."""
    found = find_axis(names)
    return found[0] if found and len(found[1]) == len(names) else Axis.counted(len(names), names)


def runs_through_calendar(column: Column) -> bool:
    """Whether the cells are words for months, days of the year or times of day."""
    return column.kind is Kind.WORD and axis_of(column.sample).is_calendar


def positions_in(column: Column) -> Floats:
    """A column of numbers, where a group such as 5-9 stands at its lower end."""
    positions = column.loose_numbers.copy()
    for row in np.flatnonzero(np.isnan(positions)).tolist():
        if (start := _group_start(str(column.cells[row]).strip())) is None:
            raise column.refuse(row, "is no position. Correct it, or remove that row.")
        positions[row] = float(start)
    return positions


def _group_start(name: str) -> str | None:
    bare = name[1:-1] if name[:1] in "[(" and name[-1:] in "])" else name
    found = _GROUP.fullmatch(bare)
    return (found[1] or "0") if found else bare if bare != name and bare.isdecimal() else None


def _spelled_out(names: list[str]) -> list[str]:
    """Plain forms of the names that make sense only in company: J F M, I II III, 5-9 10-14."""
    capitals = [name.upper() for name in names] if len(names) < 40 else []
    for marks, first in product(_MONTH_MARKS, range(12)):
        for place in range(len(capitals) - 11):
            if capitals[place : place + 12] == marks[first:] + marks[:first]:
                months = words.MONTHS[first:] + words.MONTHS[:first]
                return [*names[:place], *months, *names[place + 12 :]]
    # Among days, written as 10-14, a month recurs. Among groups, each starts at a new number.
    starts = [start for name in names if (start := _group_start(name))]
    is_dated = any(dates.form_of(dates.shape_of(name)) for name in names)
    if is_dated or len(set(starts)) < len(starts):
        return names
    return [_group_start(name) or name for name in names]


def _join_durations(families: dict[tuple[str, str], dict[int, float]]) -> None:
    """3M, 6M, 1Y, 2Y lie on one axis. Without the years, M might be metres."""
    units = {
        key: _IN_A_YEAR.get(key[1].strip("| ").lower()) for key in families if key[1][:1] == "|"
    }
    if 1 in units.values() and len(set(units.values()) - {None}) > 1:
        joined = {
            place: count / per_year
            for key, per_year in units.items()
            if per_year
            for place, count in families.pop(key).items()
        }
        families["number", "|years"] = dict(sorted(joined.items()))


def _position(name: str) -> tuple[str, str, float] | None:
    """The kind of position, the text around it, and the position."""
    for decimal in ".,":
        if (number := numbers.to_number(name, decimal)) is not None:
            return "number", "|", number
    if (day := _day_of_year(name)) is not None:
        return "day of year", "", day
    if form := dates.form_of(dates.shape_of(name)):
        if dates.has_date(form):
            return "date", "", 0
        fields = dates.split_dates(np.array([name], dtype=object))
        hour, minute, second = (fields.get(part, [0])[0] for part in ("hour", "minute", "second"))
        return "hour", "", float(hour + minute / 60 + second / 3600)
    if (found := _TIME_OF_WEEK.fullmatch(name)) and (weekday := words.weekday_of(found[1])):
        return "day of week", "", weekday + (int(found[2]) + int(found[3]) / 60) / 24
    if found := _NUMBERED.fullmatch(name):
        prefix = words.plain(found[1]).strip(" _.-<")
        return "number", f"{prefix}|{found[3]}", float(found[2].replace(",", "."))
    parts = words.words_of(name)
    for place, word in enumerate(parts):
        around = " ".join(parts[:place] + parts[place + 1 :])
        if month := words.month_of(word):
            return "month", around, month
        if weekday := words.weekday_of(word):
            return "day of week", around, weekday
    return None


def _day_of_year(name: str) -> float | None:
    """Jan 5, 5-Jan or 01-05, in a year without 29 February."""
    month: int | None
    if re.fullmatch(r"\d\d[-/]\d\d", name) and name[:2] <= "12":
        month, day = int(name[:2]), int(name[3:])
    elif (found := _DAY_OF_MONTH.fullmatch(name)) and bool(found[1]) != bool(found[3]):
        month, day = words.month_of(found[2]), int(found[1] or found[3])
    else:
        return None
    if not month or not 1 <= day <= 31:
        return None
    return LEAP_DAY if (month, day) == (2, 29) else float(MONTH_STARTS[month - 1] + day)
