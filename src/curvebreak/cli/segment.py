"""curvebreak segment"""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, MethodOptions
from curvebreak.cli.outputs import ChangeOutputOptions
from curvebreak.cli.question import QuestionOptions
from curvebreak.cli.reading import File, ReadOptions, load


def _option(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="The search", show_default=False)


@dataclass(frozen=True)
class SearchOptions:
    min_size: Annotated[int | None, _option("The fewest curves in a segment.")] = None
    max_changes: Annotated[int | None, _option("The most changes to report.")] = None
    intervals: Annotated[str | None, _option("'seeded', or a count of random intervals.")] = None
    threshold: Annotated[float | None, _option("Use this threshold, and simulate none.")] = None

    def keywords(self) -> dict[str, Any]:
        text = self.intervals
        return vars(self) | {"intervals": int(text) if text and text.isdecimal() else text}


def segment(
    file: File,
    question: QuestionOptions,
    method: MethodOptions,
    search: SearchOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    output: ChangeOutputOptions,
) -> None:
    """Find every change in the mean curve.

    Examples:
      curvebreak segment temperatures.csv --plot changes.png --csv changes.csv
      curvebreak segment load.csv --adjust holidays:FR --min-size 30
    """
    output.check(file, *question.files())
    keywords = method.keywords() | search.keywords()
    curves = load(file, reading)
    keywords |= question.keywords(file, reading, curves)
    output.deliver(cb.segment(curves, basis=basis.for_grid(curves.grid), **keywords))
