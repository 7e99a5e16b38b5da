"""curvebreak study"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.method_options import Seed, Workers
from curvebreak.cli.outputs import OutputOptions
from curvebreak.cli.terminal import tell


class Name(StrEnum):
    size = "size"
    power = "power"
    location = "location"
    multiple = "multiple"


def study(
    name: Annotated[
        Name,
        typer.Argument(help="False alarms, power, the dating of one change, or finding two."),
    ],
    output: OutputOptions,
    quick: Annotated[
        bool,
        typer.Option("--quick", help="A first look: 10 replications of 199 draws."),
    ] = False,
    methods: Annotated[
        str | None,
        typer.Option(help="The methods to compare.", show_default="rht,ars,bghk,sn,adaptive"),
    ] = None,
    replications: Annotated[
        int | None,
        typer.Option(help="Records in each cell.", show_default="1000 for size, else 100"),
    ] = None,
    n_resamples: Annotated[
        int | None, typer.Option(help="Draws behind each p-value.", show_default="1999")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Keep finished work in this file; the same command resumes from it."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Rerun one of the paper's simulation studies.

    Examples:
      curvebreak study size --quick
      curvebreak study power --checkpoint power.jsonl --plot power.pdf
    """
    output.check(checkpoint=checkpoint)
    if not quick and checkpoint is None and replications is None:
        tell("This is a long run. --checkpoint FILE lets it resume, and --quick shortens it.")
    result = cb.run_study(
        name.value,
        methods=None if methods is None else [part.strip().lower() for part in methods.split(",")],
        replications=replications,
        n_resamples=n_resamples,
        quick=quick,
        checkpoint=checkpoint,
        rng=seed,
        workers=workers,
        scheduler=scheduler,
        progress=sys.stderr.isatty(),
    )
    output.deliver(result)
