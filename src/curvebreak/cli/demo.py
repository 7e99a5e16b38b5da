"""curvebreak demo"""

import sys
from pathlib import Path
from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.outputs import ChangeOutputOptions, draw_offscreen
from curvebreak.errors import CurvebreakError

_PAGE = typer.Option(
    "--output", "-o", metavar="FILE", help="The report to write.", rich_help_panel="Output"
)


def demo(output: ChangeOutputOptions, page: Annotated[Path, _PAGE] = Path("demo.html")) -> None:
    """Show a step, a drift and no change, on records that come with the package.

    It writes a report on the drift. Any other output option gives El Niño's result alone.

    Examples:
      curvebreak demo
      curvebreak demo --plot el-nino.png
    """
    output.check()
    if output != ChangeOutputOptions():
        output.deliver(cb.detect(cb.el_nino(), rng=0, progress=sys.stderr.isatty()))
        return
    from curvebreak.present.text import brief_text

    records = {
        "The Nile's flow at Aswan, one value a year": cb.nile(),
        "Carbon dioxide at Mauna Loa, one curve a year": cb.mauna_loa(),
        "El Niño's sea temperatures, one curve a year": cb.el_nino(),
    }
    for title, curves in records.items():
        print(f"{title}\n{brief_text(cb.detect(curves, rng=0))}\n", flush=True)
    draw_offscreen()
    try:
        cb.report(cb.mauna_loa(), rng=0).save(page, "Carbon dioxide at Mauna Loa")
    except CurvebreakError as error:  # the verdicts are worth having in a read-only folder too
        print(f"No report was written. {error}")
    else:
        print(f"Wrote a report on Mauna Loa to {page}. For your own data: curvebreak detect FILE")
