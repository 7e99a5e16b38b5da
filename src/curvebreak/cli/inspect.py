"""curvebreak inspect: show how a file is understood."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from curvebreak.cli.reading import File, ReadOptions, source_of
from curvebreak.cli.terminal import tell
from curvebreak.files import check_output
from curvebreak.present.plain import printable

if TYPE_CHECKING:
    from curvebreak.curves import Curves


def inspect(
    file: File,
    reading: ReadOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", "--csv", help="Write the curves as a CSV file, one a row."),
    ] = None,
) -> None:
    """Show how a file is understood, and what is dropped or filled.

    Examples:
      curvebreak inspect temperatures.csv
      curvebreak inspect load.csv --adjust weekday,annual -o curves.csv
    """
    from curvebreak.ingest.export import write_csv
    from curvebreak.ingest.reading import read

    if output is not None:
        check_output(output, [file])
    curves = read(source_of(file), **reading.keywords())
    print("\n".join(map(printable, _description(curves))))
    if output is not None:
        write_csv(curves, output)
        tell(f"Wrote {output}.")


def _description(curves: "Curves") -> list[str]:
    from curvebreak.curves import label_text
    from curvebreak.ingest.notes import counted
    from curvebreak.ingest.unfolding import testable

    values, positions = curves.values, curves.grid_labels or [f"{at:g}" for at in curves.grid]
    each = f", one a {curves.period}" if curves.period else ""
    what = " in ".join(filter(None, (curves.name, curves.unit)))
    start = ", ".join(f"{value:g}" for value in values[0, :6]) + ", ..." * (len(positions) > 6)
    lines = [
        f"{counted(len(curves), 'curve')} of {counted(len(positions), 'point')}{each}",
        f"  labels  {label_text(curves.labels[0])} to {label_text(curves.labels[-1])}",
        f"  grid    {positions[0]} to {positions[-1]}" + _aside(curves.grid_name),
        f"  values  {values.min():g} to {values.max():g}, mean {values.mean():g}" + _aside(what),
        f"  first   {start}",
    ]
    if (tested := testable(curves)) is not curves:
        rows = f"{counted(len(tested), 'row')} from {label_text(tested.labels[0])}"
        lines.append(f"  tested  unfolded, as {rows} to {label_text(tested.labels[-1])}")
    for title, sentences in (("What was done", tested.notes), ("Warnings", tested.warnings)):
        if sentences:
            lines += ["", f"{title}:", *(f"  {sentence}" for sentence in sentences)]
    return lines


def _aside(text: str | None) -> str:
    return f" ({text})" if text else ""
