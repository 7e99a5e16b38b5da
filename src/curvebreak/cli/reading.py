"""The options that every command shares for getting from a file to curves."""

import dataclasses
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from curvebreak.cli.terminal import is_one_screen, tell
from curvebreak.errors import CurvebreakError

if TYPE_CHECKING:
    from curvebreak.curves import Curves

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The data: files, a folder, or - for standard input.")
]
Text = str | None


def _option(metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Reading the file")


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of ``curvebreak.read``, as typed on a command line."""

    time: Annotated[Text, _option("COLUMNS", "The times or labels: date, or year,month,day.")] = (
        None
    )
    value: Annotated[Text, _option("COLUMNS", "The values, by name or number: a, or a,b.")] = None
    position: Annotated[Text, _option("COLUMN", "The position within a curve, such as age.")] = None
    where: Annotated[list[str] | None, _option("COLUMN=TEXT", "Keep one of several series.")] = None
    layout: Annotated[Text, _option("NAME", "Where the curves are: rows, columns or long.")] = None
    sheet: Annotated[Text, _option("NAME", "The sheet of a workbook, or the file in a zip.")] = None
    header: Annotated[int | None, _option("LINE", "The line of column names; 0 for none.")] = None
    na: Annotated[list[str] | None, _option("CODE", "A mark of missing data. Repeatable.")] = None
    decimal: Annotated[Text, _option("MARK", "The decimal mark: a point or a comma.")] = None
    encoding: Annotated[Text, _option("NAME", "The text's encoding, such as cp1250.")] = None
    date_order: Annotated[Text, _option("ORDER", "How to read 01/02/03: dmy, mdy or ymd.")] = None
    timezone: Annotated[Text, _option("ZONE", "Convert times to this zone: Europe/Paris.")] = None
    stamps: Annotated[Text, _option("SIDE", "Whether a stamp is its interval's start or end.")] = (
        None
    )
    period: Annotated[Text, _option("SPAN", "One curve: year, week, day, a count or 1.")] = None
    start: Annotated[Text, _option("WHEN", "The month, weekday or hour a curve starts at.")] = None
    since: Annotated[Text, _option("TIME", "The first time to keep.", "--from", "--since")] = None
    until: Annotated[Text, _option("TIME", "The last time to keep.", "--to", "--until")] = None
    max_gap: Annotated[int | None, _option("POINTS", "The longest gap to fill.")] = None
    points: Annotated[int | None, _option("COUNT", "Interpolate onto a common grid.")] = None
    log: Annotated[bool, _option(None, "Take logarithms, for skewed data.", "--log")] = False
    adjust: Annotated[
        Text,
        _option(
            "EFFECTS", "Remove the calendar: weekday, annual, holidays:US-NY, dst:Europe/Paris."
        ),
    ] = None
    gaps: Annotated[Text, _option("RULE", "Curves with gaps over --max-gap: drop or keep.")] = None
    exclude: Annotated[
        list[str] | None, _option("FIRST..LAST", "A stretch to leave out. Repeatable.")
    ] = None
    totals: Annotated[
        bool, _option(None, "Each value is a total up to the next stamp.", "--totals")
    ] = False
    unit: Annotated[Text, _option("TEXT", "The unit of the values, such as kWh.")] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given."""
        given = {name: item for name, item in dataclasses.asdict(self).items() if item is not None}
        if self.where:
            given["where"] = dict(map(_condition, self.where))
        return given


def source_of(file: Path) -> Any:
    return sys.stdin.buffer if str(file) == "-" else file


def load(file: Path, options: ReadOptions) -> "Curves":
    """Read the file. Standard error gets what was done to it, unless that would bury the answer."""
    from curvebreak.ingest.reading import read
    from curvebreak.ingest.unfolding import testable

    curves = testable(read(source_of(file), **options.keywords()))
    for note in () if is_one_screen() else curves.notes:
        tell(note)
    return curves


def _condition(text: str) -> tuple[str, str]:
    column, equals, wanted = text.partition("=")
    if not equals:
        raise CurvebreakError(f"--where is {text!r}. Write it as COLUMN=TEXT: station=north.")
    return column, wanted
