"""curvebreak rolling"""

from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.reading import File, ReadOptions, load
from curvebreak.cli.terminal import show
from curvebreak.cli.testing import BasisOptions, Json, MethodOptions, numbers

_WINDOW = typer.Option(help="Curves in a window; or several, such as 90,100.", metavar="LENGTHS")
_EACH = typer.Option("--each", metavar="", help="List every window too. --json always does.")


def rolling(
    file: File,
    window: Annotated[str, _WINDOW],
    method: MethodOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    step: Annotated[int, typer.Option(help="Curves that the window moves at a time.")] = 1,
    each: Annotated[bool, _EACH] = False,
    as_json: Json = False,
) -> None:
    """Repeat the test in a sliding window, to see how stable its answer is.

    Examples:
      curvebreak rolling temperatures.csv --window 90,100,110
      curvebreak rolling load.csv --window 365 --step 30 --each
    """
    from curvebreak.present.stability_text import window_list

    lengths, keywords = numbers("--window", window, int), method.keywords()
    curves = load(file, reading)
    stability = cb.rolling(
        curves, lengths, step=step, basis=basis.for_grid(curves.grid), **keywords
    )
    if each and not as_json:
        print(window_list(stability), end="\n\n")
    show(stability, as_json)
