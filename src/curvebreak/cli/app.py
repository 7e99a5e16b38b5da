"""The list of commands, and what all of them share."""

import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from curvebreak._version import __version__
from curvebreak.cli.demo import demo
from curvebreak.cli.detect import detect
from curvebreak.cli.diagnose import diagnose
from curvebreak.cli.effect import effect
from curvebreak.cli.groups import with_option_groups
from curvebreak.cli.homogenize import homogenize
from curvebreak.cli.inspect import inspect
from curvebreak.cli.interrupts import announcing_compilation, prompt_interrupt
from curvebreak.cli.monitor import monitor
from curvebreak.cli.report import report
from curvebreak.cli.rolling import rolling
from curvebreak.cli.screen import screen
from curvebreak.cli.segment import segment
from curvebreak.cli.study import study
from curvebreak.cli.terminal import tell, tolerate_any_encoding
from curvebreak.errors import CurvebreakError

COMMANDS: list[Callable[..., None]] = [
    detect,
    segment,
    report,
    effect,
    monitor,
    diagnose,
    rolling,
    inspect,
    screen,
    homogenize,
    study,
    demo,
]


def _without_types(options: list[Any]) -> list[Any]:
    """Typer shows <bool> beside a flag, though it takes no value."""
    for option in options:
        if getattr(option, "is_flag", False):
            option.metavar = ""
    return options


class _Program(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


app = typer.Typer(
    cls=_Program,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in COMMANDS:
    # Reading needs no kernel, so inspect is spared the import of Numba.
    announced = command if command is inspect else announcing_compilation(command)
    app.command(cls=_Command)(with_option_groups(announced))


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
    """Find when a sequence of curves changed, in what way, and how sure that is.

    Examples:
      curvebreak demo
      curvebreak inspect temperatures.csv
      curvebreak detect temperatures.csv --plot change.png
      curvebreak report temperatures.csv -o report.html
    """


def main() -> None:
    tolerate_any_encoding()
    try:
        with prompt_interrupt(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            app(prog_name="curvebreak")
    except CurvebreakError as error:
        _fail(str(error), 2)
    except MemoryError:
        _fail("There is not enough memory. Use fewer workers, or fewer curves at a time.", 1)
    except OSError as error:  # such as a full disk behind standard output
        _fail(str(error), 1)


def _fail(message: str, status: int) -> NoReturn:
    tell(f"Error: {message}")
    sys.exit(status)
