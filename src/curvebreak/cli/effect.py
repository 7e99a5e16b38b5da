"""curvebreak effect"""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import curvebreak as cb
from curvebreak.cli.method_options import Seed, Workers, about_test
from curvebreak.cli.outputs import EffectOutputOptions, draw_offscreen
from curvebreak.cli.question import BaselineOptions
from curvebreak.cli.reading import File, ReadOptions, load
from curvebreak.cli.report import PAGE, TITLE, bare, flags
from curvebreak.cli.terminal import tell


def effect(
    file: File,
    at: Annotated[
        str,
        typer.Option(metavar="DATE", help="The first date after. What is before is the baseline."),
    ],
    background: BaselineOptions,
    reading: ReadOptions,
    outputs: EffectOutputOptions,
    output: Annotated[Path | None, PAGE] = None,
    title: Annotated[str | None, TITLE] = None,
    alpha: Annotated[float, about_test("Intervals have level 1 - alpha.")] = 0.05,
    n_resamples: Annotated[int, about_test("Simulated records behind the intervals.")] = 1999,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Say what a known intervention did, such as how much a retrofit saved.

    Examples:
      curvebreak effect meter.csv --value load --covariates temperature --at 2025-03-01
      curvebreak effect bills.csv --totals --covariates weather.csv --at 2025-03-01 -o saving.html
    """
    outputs.check(file, *background.files(), output=output)
    unadjusted = replace(reading, adjust=None)  # the calendar is fitted to the baseline alone
    curves = load(file, unadjusted)
    gain = cb.effect(
        curves,
        at,
        **background.keywords(file, unadjusted, curves),
        adjust=reading.adjust,
        alpha=alpha,
        n_resamples=n_resamples,
        rng=seed,
        workers=workers,
        progress=sys.stderr.isatty(),
    )
    if output:
        draw_offscreen()
        from curvebreak.present.report.effect_page import write_page

        name = None if str(file) == "-" else file.name
        words = ["curvebreak", "effect", bare(file), f"--at={at}", "-o", bare(output)]
        words += [*flags(reading), *flags(background), f"--alpha={alpha}"]
        words += [f"--n-resamples={n_resamples}", f"--seed={seed}"]
        words += [f"--title={title}"] if title else []
        write_page(gain, output, title or name, shlex.join(words))
        tell(f"Wrote {output}.")
    outputs.deliver(gain)
