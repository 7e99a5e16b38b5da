"""curvebreak report"""

import dataclasses
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, Json, MethodOptions
from curvebreak.cli.outputs import draw_offscreen
from curvebreak.cli.question import At, QuestionOptions
from curvebreak.cli.reading import File, ReadOptions, load
from curvebreak.cli.segment import SearchOptions
from curvebreak.cli.terminal import show, tell
from curvebreak.files import check_output

PAGE = typer.Option(
    "--output", "-o", metavar="FILE", help="The page to write.", rich_help_panel="Output"
)
TITLE = typer.Option(
    help="The page's heading.", show_default="the file's name", rich_help_panel="Output"
)
_ALWAYS_STATED = ("method", "seed")


def report(
    file: File,
    output: Annotated[Path, PAGE],
    question: QuestionOptions,
    method: MethodOptions,
    search: SearchOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    at: At = None,
    title: Annotated[str | None, TITLE] = None,
    as_json: Json = False,
) -> None:
    """Write the whole analysis as one HTML page, to send to a colleague.

    Examples:
      curvebreak report temperatures.csv -o report.html
      curvebreak report load.csv --covariates temperature -o load.html
    """
    check_output(output, [file, *question.files()])
    keywords = method.keywords() | search.keywords()
    curves = load(file, reading)
    keywords |= question.keywords(file, reading, curves) | {"at": at}
    result = cb.report(curves, basis=basis.for_grid(curves.grid), **keywords)

    draw_offscreen()
    from curvebreak.present.report.page import Origin, write_page

    # The page names files without their folders, which are no business of its readers.
    words = ["curvebreak", "report", bare(file), "-o", bare(output)]
    groups = (reading, question, method, search, basis)
    words += [flag for group in groups for flag in flags(group)]
    words += [f"--at={at}"] if at else []
    words += [f"--title={title}"] if title else []
    name = None if str(file) == "-" else file.name
    write_page(result, output, title or name, Origin(shlex.join(words), _read_call(name, reading)))
    show(result, as_json)
    tell(f"Wrote {output}.")


def _read_call(name: str | None, reading: ReadOptions) -> str:
    given = [f"{key}={value!r}" for key, value in reading.keywords().items() if value is not False]
    source = "open(0, 'rb')" if name is None else repr(name)
    return f"curves = cb.read({', '.join([source, *given])})"


def bare(path: Path) -> str:
    return f"./{path.name}" if path.name.startswith("-") and str(path) != "-" else path.name


def flags(options: Any) -> Iterator[str]:
    """The options that differ from their defaults, as they would be typed."""
    for field in dataclasses.fields(options):
        flag, value = f"--{field.name.replace('_', '-')}", getattr(options, field.name)
        if field.name == "workers" or (value == field.default and field.name not in _ALWAYS_STATED):
            continue
        for one in value if isinstance(value, list) else [value]:
            yield flag if one is True else f"{flag}={one}"
