"""curvebreak rolling"""

from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, MethodOptions, numbers
from curvebreak.cli.outputs import OutputOptions
from curvebreak.cli.reading import File, ReadOptions, load

_WINDOW = typer.Option(help="Curves in a window; or several, such as 90,100.", metavar="LENGTHS")
_EACH = typer.Option("--each", help="List every window too. --json always does.")


def rolling(
    file: File,
    window: Annotated[str, _WINDOW],
    method: MethodOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    output: OutputOptions,
    step: Annotated[int, typer.Option(help="Curves that the window moves at a time.")] = 1,
    each: Annotated[bool, _EACH] = False,
) -> None:
    """Repeat the test in a sliding window, to see how stable its answer is.

    Examples:
      curvebreak rolling temperatures.csv --window 90,100,110
      curvebreak rolling load.csv --window 365 --step 30 --each
    """
    from curvebreak.present.stability_text import window_list

    output.check(file)
    lengths, keywords = numbers("--window", window, int), method.keywords()
    curves = load(file, reading)
    stability = cb.rolling(
        curves, lengths, step=step, basis=basis.for_grid(curves.grid), **keywords
    )
    if each and not output.as_json:
        print(window_list(stability), end="\n\n")
    output.deliver(stability)
