"""curvebreak homogenize"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import curvebreak as cb
from curvebreak.cli.method_options import Seed, Workers
from curvebreak.cli.outputs import CorrectionKind, OutputOptions, draw_offscreen
from curvebreak.cli.reading import ReadOptions, source_of
from curvebreak.cli.screen import series_files
from curvebreak.cli.terminal import tell
from curvebreak.errors import CurvebreakError
from curvebreak.files import check_outputs


def _option(text: str, metavar: str, *flags: str, panel: str = "The network") -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


def homogenize(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="STATIONS...",
            help="A file for each station, a folder of them, a wide or long table, or NetCDF.",
        ),
    ],
    reading: ReadOptions,
    outputs: OutputOptions,
    output: Annotated[
        Path | None,
        _option(
            "Write the data, tables and report here.", "FOLDER", "--output", "-o", panel="Output"
        ),
    ] = None,
    id: Annotated[
        list[str] | None, _option("The column, or dimension, that names the stations.", "COLUMN")
    ] = None,
    events: Annotated[
        Path | None, _option("Known dates, as CSV with the columns station and date.", "FILE")
    ] = None,
    correction: CorrectionKind = "auto",
    alpha: Annotated[float, typer.Option(help="Intervals have level 1 - alpha.")] = 0.05,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Annotated[str | None, _option("Run on this Dask scheduler.", "ADDRESS")] = None,
) -> None:
    """Correct every station of a network against its neighbours.

    Examples:
      curvebreak homogenize stations/ -o homogenised
      curvebreak homogenize network.csv --id station --value tmax --events moves.csv -o homogenised
      curvebreak homogenize gauges.nc --value rain --correction ratio -o homogenised
    """
    inputs = [*series_files(files, bool(id)), *filter(None, [events])]
    outputs.check(*inputs, output=None if output and output.is_dir() else output)
    if output:
        draw_offscreen()
        from curvebreak.present.network_files import check_folder

        check_outputs(check_folder(output) | {"--plot": outputs.plot}, inputs)
        if output.is_dir() and any(x.is_dir() and x.samefile(output) for x in files):
            raise CurvebreakError(
                f"{output} holds the stations, and a second run would take the results for more "
                "of them. Choose another folder."
            )
    network = cb.homogenize(
        source_of(files[0]) if len(files) == 1 else files,
        events=events,
        correction=correction,
        id=id,
        alpha=alpha,
        rng=seed,
        workers=workers,
        scheduler=scheduler,
        progress=sys.stderr.isatty(),
        **reading.keywords(),
    )
    try:
        if output:
            network.save(output)
    finally:  # a full disk must not cost the user the verdict too
        outputs.deliver(network)
    if output:
        tell(f"\nWrote corrected.csv, breaks.csv, stations.csv and report.html in {output}.")
    elif not outputs.as_json:
        tell("\nFor the corrected data and a report, add: --output homogenised")
