"""The list of commands, and what all of them share."""

import sys
from typing import Annotated

import typer

from curvebreak._version import __version__
from curvebreak.cli.demo import demo
from curvebreak.cli.detect import detect
from curvebreak.cli.groups import with_option_groups
from curvebreak.cli.segment import segment
from curvebreak.cli.terminal import tell
from curvebreak.errors import CurvebreakError

COMMANDS = [
    detect,
    segment,
    demo,
]

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
for command in COMMANDS:
    app.command()(with_option_groups(command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"curvebreak {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find when the mean of a sequence of curves changed."""


def main() -> None:
    try:
        app(prog_name="curvebreak")
    except CurvebreakError as error:
        tell(f"Error: {error}")
        sys.exit(2)
