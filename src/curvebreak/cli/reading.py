"""The options that every command shares for getting from a file to curves."""

import dataclasses
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from curvebreak.cli.terminal import tell

if TYPE_CHECKING:
    from curvebreak.curves import Curves

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The data file, or - for standard input.")
]


def _option(text: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Reading the file")


@dataclass(frozen=True)
class ReadOptions:
    value: Annotated[str | None, _option("The column of values.", metavar="COLUMN")] = None

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of ``curvebreak.read`` that were given."""
        return {
            name: given for name, given in dataclasses.asdict(self).items() if given is not None
        }


def load(file: Path, options: ReadOptions) -> "Curves":
    """Read the file, and say on standard error what was done to it."""
    from curvebreak.ingest.reading import read

    curves = read(sys.stdin.buffer if str(file) == "-" else file, **options.keywords())
    for note in curves.notes:
        tell(note)
    return curves
