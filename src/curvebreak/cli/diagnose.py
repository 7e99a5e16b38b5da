"""curvebreak diagnose"""

import sys
from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, Seed, Workers, numbers
from curvebreak.cli.outputs import OutputOptions
from curvebreak.cli.reading import File, ReadOptions, load

_CHANGES = typer.Option(
    help="The count of curves before each change, such as 32,50; or none.",
    metavar="INDICES",
    show_default="those that segment finds",
)


def diagnose(
    file: File,
    basis: BasisOptions,
    reading: ReadOptions,
    output: OutputOptions,
    changes: Annotated[str | None, _CHANGES] = None,
    lags: Annotated[int, typer.Option(help="The longest lag to look at.")] = 10,
    alpha: Annotated[float, typer.Option(help="The level of the verdict and the bands.")] = 0.05,
    n_resamples: Annotated[int, typer.Option(help="Random orderings behind a p-value.")] = 4999,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Check the residuals for serial dependence, and decompose each change.

    Examples:
      curvebreak diagnose temperatures.csv
      curvebreak diagnose temperatures.csv --changes 32 --lags 5
    """
    output.check(file)
    indices = None
    if changes is not None:
        indices = () if changes.lower() == "none" else numbers("--changes", changes, int)
    curves = load(file, reading)
    diagnosis = cb.diagnose(
        curves,
        indices,
        basis=basis.for_grid(curves.grid),
        lags=lags,
        alpha=alpha,
        n_resamples=n_resamples,
        rng=seed,
        workers=workers,
        progress=sys.stderr.isatty(),
    )
    output.deliver(diagnosis)
