"""curvebreak monitor"""

import sys
from dataclasses import replace
from typing import Annotated, Any

import typer

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, Seed, Workers, about_test
from curvebreak.cli.outputs import OutputOptions
from curvebreak.cli.question import WatchOptions
from curvebreak.cli.reading import File, ReadOptions, load

ALARM, EXPIRED = 3, 4  # exit statuses


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="Output")


def monitor(
    file: File,
    at: Annotated[
        str,
        typer.Option(
            metavar="DATE", help="The first curve to watch. Those before it are the history."
        ),
    ],
    question: WatchOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    output: OutputOptions,
    horizon: Annotated[
        int | None, typer.Option(help="Curves to watch.", show_default="as many as the history")
    ] = None,
    alpha: Annotated[float, about_test("The chance of any false alarm in the horizon.")] = 0.05,
    fail_on_alarm: Annotated[
        bool, _switch("--fail-on-alarm", f"Exit with status {ALARM} if it has rung.")
    ] = False,
    fail_past_horizon: Annotated[
        bool, _switch("--fail-past-horizon", f"Exit with status {EXPIRED} if curves go unwatched.")
    ] = False,
    n_resamples: Annotated[int, about_test("Simulated records behind the limit.")] = 1999,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Say whether new curves have departed from the history.

    It keeps no state: run it again whenever the file grows. An alarm never moves or vanishes.

    Examples:
      curvebreak monitor meter.csv --at 2026-01-01 --plot chart.png
      curvebreak monitor meter.csv --at 2026-01-01 --adjust holidays:FR --fail-on-alarm
    """
    output.check(file, *question.files())
    # The calendar is left to the monitor, which fits it to the history alone.
    unadjusted = replace(reading, adjust=None)
    curves = load(file, unadjusted)
    watch = cb.monitor(
        curves,
        at,
        horizon,
        **question.keywords(file, unadjusted, curves),
        adjust=reading.adjust,
        alpha=alpha,
        basis=basis.for_grid(curves.grid),
        n_resamples=n_resamples,
        rng=seed,
        workers=workers,
        progress=sys.stderr.isatty(),
    )
    output.deliver(watch)
    if fail_on_alarm and watch.status == "alarm":
        raise typer.Exit(ALARM)
    if fail_past_horizon and watch.unwatched:
        raise typer.Exit(EXPIRED)
