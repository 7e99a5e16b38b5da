"""The options that say what is asked: apart from which background, when, and of what."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from curvebreak.cli.companions import companions, files_named
from curvebreak.cli.reading import ReadOptions

if TYPE_CHECKING:
    from curvebreak.curves import Curves


def _option(metavar: str | None, text: str, *flags: str) -> Any:
    panel = "What to allow for, and what to watch"
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


At = Annotated[
    str | None, _option("DATE", "Test only this date, chosen beforehand: the first curve after.")
]
_CarriedTrend = Annotated[str | None, _option("linear", "Carry the earlier trend forward.")]


@dataclass(frozen=True)
class BackgroundOptions:
    trend: Annotated[str | None, _option("SHAPE", "Allow for a linear or smooth trend.")] = None
    covariates: Annotated[
        list[str] | None,
        _option("WHAT", "Allow for these columns (a,b), or for FILE or FILE:a,b. Repeatable."),
    ] = None
    reference: Annotated[
        list[str] | None,
        _option("WHAT", "Neighbours: files, columns, or series as in station=2,3. Repeatable."),
    ] = None

    def files(self) -> list[Path]:
        """The other files that are read, which no output may overwrite."""
        return files_named([*(self.covariates or ()), *(self.reference or ())])

    def keywords(self, file: Path, reading: ReadOptions, curves: "Curves") -> dict[str, Any]:
        """Arguments for detect and its like, for these curves from this file."""
        keywords = dict(vars(self))
        for option in ("covariates", "reference"):
            texts = keywords[option]
            keywords[option] = companions(option, texts, file, reading, curves) if texts else None
        return keywords


@dataclass(frozen=True)
class QuestionOptions(BackgroundOptions):
    calendar: Annotated[
        bool,
        _option(None, "Allow for the weekday and the time of year.", "--calendar/--no-calendar"),
    ] = True
    aspect: Annotated[
        str,
        _option("NAME", "Watch the mean, slope, variance, covariance, distribution or response."),
    ] = "mean"
    scale: Annotated[bool, _option(None, "The columns are in different units.", "--scale")] = False
    tolerance: Annotated[
        str | None, _option("SIZE", "The smallest change that matters: 0.5, or 5%.")
    ] = None


# The calls that predict take fewer values, and their help offers only those.
@dataclass(frozen=True)
class BaselineOptions(BackgroundOptions):
    trend: _CarriedTrend = None


@dataclass(frozen=True)
class WatchOptions(QuestionOptions):
    trend: _CarriedTrend = None
    aspect: Annotated[str, _option("NAME", "Watch the mean or the variance.")] = "mean"
