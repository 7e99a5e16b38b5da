"""Stamps that name their zone in letters, which say too little to convert them by."""

import re

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import quoted
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times.parts import Parts

# CST is the name of zones in Chicago, Havana and Beijing.
_LETTERS = re.compile(r"(?<![A-Z])(?:[A-Z]{1,3}[SD]T|[CEW]ET|MES?Z)$")


def refuse_local_stamps(table: Table, parts: Parts) -> None:
    """For stamps with no offset, which --timezone would take as UTC."""
    for column in table.columns:
        if zone := _zone_shown(column, column in parts.values()):
            raise CurvebreakError(
                f"The times are local already, as {quoted(zone)} in {column} shows, and have no "
                "offset to convert them by. Leave out --timezone to use them as written."
            )


def _zone_shown(column: Column, is_time: bool) -> str | None:
    name = words.words_of(column.name)
    if is_time and "local" in name:
        return "local"
    names_zones = column.kind is Kind.WORD and bool({"tz", "zone", "timezone"} & set(name))
    texts = [column.name.rstrip(")] "), *column.sample] if is_time or names_zones else []
    return next((found[0] for text in texts if (found := _LETTERS.search(text.strip()))), None)
