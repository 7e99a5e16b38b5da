"""curvebreak screen"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import curvebreak as cb
from curvebreak.cli.companions import companions, files_named
from curvebreak.cli.method_options import BasisOptions, MethodOptions
from curvebreak.cli.outputs import OutputOptions
from curvebreak.cli.question import At, QuestionOptions
from curvebreak.cli.reading import ReadOptions, source_of
from curvebreak.cli.terminal import tell
from curvebreak.errors import CurvebreakError


def _option(text: str, metavar: str, *flags: str, panel: str = "Many series") -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


@dataclass(frozen=True)
class ScreenMethodOptions(MethodOptions):
    alpha: Annotated[float, typer.Option(help="The accepted share of false discoveries.")] = 0.05
    n_resamples: Annotated[
        int | None, typer.Option(help="The fewest draws for a series.", show_default="as needed")
    ] = None  # type: ignore[assignment]


@dataclass(frozen=True)
class ScreenOptions:
    id: Annotated[
        list[str] | None,
        _option("The column, or dimension, that names the series. Repeat it for more.", "COLUMN"),
    ] = None
    correction: Annotated[str, _option("bh, or the stricter by for any dependence.", "NAME")] = "bh"
    checkpoint: Annotated[
        Path | None, _option("Keep finished results here, and resume from them.", "FILE")
    ] = None
    scheduler: Annotated[str | None, _option("Run on this Dask scheduler.", "ADDRESS")] = None


def screen(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILES...",
            help="A file for each series, a folder of them, a long table, or a NetCDF grid.",
        ),
    ],
    method: ScreenMethodOptions,
    many: ScreenOptions,
    question: QuestionOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    outputs: OutputOptions,
    output: Annotated[
        Path | None,
        _option(
            "Write the table: .csv, .parquet or .nc.", "FILE", "--output", "-o", panel="Output"
        ),
    ] = None,
    at: At = None,
) -> None:
    """Find which of many series changed, with few false discoveries.

    Examples:
      curvebreak screen stations/ -o changes.csv
      curvebreak screen meters.csv --id meter -o changes.parquet --checkpoint run.jsonl
      curvebreak screen meters.csv --id meter --value kwh --covariates temp --at 2021-06-01
      curvebreak screen grid.nc --value tas -o changes.nc --plot map.png
    """
    from curvebreak.present.screening_files import check_table_path

    others = {name: texts for name, texts in vars(question).items() if isinstance(texts, list)}
    inputs = [*series_files(files, bool(many.id)), *question.files()]
    outputs.check(*inputs, output=output, checkpoint=many.checkpoint)
    if output:
        check_table_path(output)

    options: dict[str, Any] = method.keywords() | vars(many) | reading.keywords() | {"basis": basis}
    options |= vars(question) | {"at": at}
    for option, texts in others.items():
        options[option] = [part for text in texts for part in _items(option, text, reading)]
    screening = cb.screen(source_of(files[0]) if len(files) == 1 else files, **options)
    try:
        if output:
            screening.save(output)
    finally:  # a full disk must not cost the user the verdict too
        outputs.deliver(screening)
    if (errors := screening.table["error"]).notna().all():
        raise CurvebreakError(f"No series could be tested. The first says: {errors.iloc[0]}")
    if not output and not outputs.as_json:
        tell("\nFor the whole table, add: --output changes.csv")


def series_files(given: list[Path], has_id: bool) -> list[Path]:
    """Those that will be read. A folder may also hold what an earlier run wrote, which is not."""
    from curvebreak.ingest.many.opening import named_files
    from curvebreak.ingest.sources import parquet_parts

    files = list(named_files(given).values())
    for folder in filter(Path.is_dir, map(Path.expanduser, given)):
        files += [part for part in parquet_parts(folder) if has_id or part.parent != folder]
    return files


def _items(option: str, text: str, reading: ReadOptions) -> list[Any]:
    """Names, which each series looks up for itself; or files, read once its period is known."""
    if files_named([text]):
        return [partial(_from_files, option, text, reading, {})]
    return [name.strip() for name in text.split(",")]


def _from_files(
    option: str, text: str, reading: ReadOptions, read: dict[Any, Any], curves: "cb.Curves"
) -> Any:
    if curves.period not in read:
        read[curves.period] = companions(option, [text], Path("-"), reading, curves)
    return read[curves.period]
