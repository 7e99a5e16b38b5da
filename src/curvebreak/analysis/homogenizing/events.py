"""Known dates from station histories, such as a move or a new screen."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from curvebreak.analysis.homogenizing.timeline import Timeline
from curvebreak.analysis.screening.supply import name_key
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError, several

_FORMS = "Give a mapping from stations to dates, or a table or file with the columns station,date."


def listed_events(events: object) -> list[tuple[str, Any]]:
    """Pairs of a station's key and a date, as it was given."""
    if events is None:
        return []
    if isinstance(events, str | os.PathLike):
        events = _read(events)
    if isinstance(events, pd.DataFrame):
        events = _pairs(events)
    elif isinstance(events, Mapping):
        events = [(name, date) for name, dates in events.items() for date in several(dates)]
    pairs: list[Any] = list(events) if isinstance(events, Iterable) else [events]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise CurvebreakError(f"The events are not pairs of a station and a date. {_FORMS}")
    return [(name_key(name), date) for name, date in pairs]


def placed_events(
    events: list[tuple[str, Any]], stations: Iterable[str], timeline: Timeline
) -> dict[str, dict[float, Any]]:
    """For each station, its events' dates by their positions."""
    placed: dict[str, dict[float, Any]] = {key: {} for key in stations}
    for key, date in events:
        # A table's reader takes station 007 for the number 7.
        key = key if key in placed or not key.isdecimal() else str(int(key))
        if key not in placed:
            raise CurvebreakError(
                f"The events name the station {key!r}, which is not in the network. Its stations "
                f"are named like {next(iter(placed))!r}. Mend the name, or leave the event out."
            )
        if (position := timeline.position(date)) is None:
            raise CurvebreakError(
                f"Cannot place the event {label_text(date)!r} of station {key!r}. Write it as "
                "1950-06-21, 1950-06 or 1950; or, if the curves have no dates, as a curve's label."
            )
        placed[key][position] = date
    return placed


def _read(path: str | os.PathLike[str]) -> pd.DataFrame:
    try:
        text = Path(path).expanduser().read_text("utf-8-sig", "replace")
        mark = max(",;\t", key=text.partition("\n")[0].count)
        table = pd.read_csv(
            io.StringIO(text), sep=mark, dtype=str, keep_default_na=False, skipinitialspace=True
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CurvebreakError(f"Cannot read the events in {path}: {reason}. {_FORMS}") from None
    return table


def _pairs(table: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
    columns = {str(name).strip().lower(): table[name] for name in table}
    if "station" not in columns or not {"date", "year"} & columns.keys():
        raise CurvebreakError(f"The events have the columns {', '.join(columns)}. {_FORMS}")
    if "date" in columns:
        return zip(columns["station"], columns["date"], strict=True)
    parts = zip(*(columns[x] for x in ("year", "month", "day") if x in columns), strict=True)
    dates = ("-".join(label_text(x).zfill(2) for x in row if x == x and x != "") for row in parts)
    return zip(columns["station"], dates, strict=True)
