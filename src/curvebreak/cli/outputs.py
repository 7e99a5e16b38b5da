"""The options that write a result to files, beside printing it."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from curvebreak.cli.method_options import Json
from curvebreak.cli.terminal import show, tell
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.files import atomic, check_outputs
from curvebreak.present.figures.saving import check_figure_path, save_figure


def _option(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, metavar="FILE", rich_help_panel="Output")


CorrectionKind = Annotated[
    str,
    typer.Option(
        help="Correct by shift or by ratio; auto takes a ratio for rain and flow.",
        metavar="KIND",
        rich_help_panel="Output",
    ),
]


@dataclass(frozen=True)
class OutputOptions:
    """Call ``check`` before the work, so that none is lost to a mistyped name."""

    as_json: Json = False
    plot: Annotated[Path | None, _option("--plot", "Save a figure: .png, .svg or .pdf.")] = None

    def check(self, *inputs: Path, **others: Path | None) -> None:
        """``others`` are the command's other outputs, by the names of their options."""
        if self.plot:
            check_figure_path(self.plot)
        outputs = {"plot": self.plot, **others}
        check_outputs({f"--{name}": path for name, path in outputs.items()}, inputs)

    def deliver(self, answer: Any) -> None:
        try:
            self._print(answer)
        finally:  # a reader that closes the pipe early must not cost the user the figure
            if self.plot:
                save_plot(answer, self.plot)

    def _print(self, answer: Any) -> None:
        show(answer, self.as_json)


@dataclass(frozen=True)
class _TableOutputOptions(OutputOptions):
    csv: Path | None = None

    def check(self, *inputs: Path, **others: Path | None) -> None:
        if str(self.csv) == "-" and self.as_json:
            raise CurvebreakError("--json and --csv - both print. Give --csv a file name.")
        super().check(*inputs, csv=None if str(self.csv) == "-" else self.csv, **others)

    def _table(self, answer: Any) -> str:
        raise NotImplementedError

    def _print(self, answer: Any) -> None:
        if str(self.csv) == "-":
            print(self._table(answer), end="", flush=True)
            show(answer, False, sys.stderr)  # the table has no room for the warnings
            return
        if self.csv:
            with atomic(self.csv) as scratch:
                scratch.write_text(self._table(answer), encoding="utf-8")
        super()._print(answer)


@dataclass(frozen=True)
class EffectOutputOptions(_TableOutputOptions):
    csv: Annotated[
        Path | None, _option("--csv", "Write measured and expected as CSV; - for standard output.")
    ] = None

    def _table(self, answer: Any) -> str:
        from curvebreak.present.effect_text import effect_csv

        return effect_csv(answer)


@dataclass(frozen=True)
class ChangeOutputOptions(_TableOutputOptions):
    csv: Annotated[
        Path | None, _option("--csv", "Write the changes as CSV; - for standard output.")
    ] = None

    corrected: Annotated[
        Path | None, _option("--corrected", "Write the data as CSV, with the changes taken out.")
    ] = None
    correction: CorrectionKind = "auto"

    def check(self, *inputs: Path, **others: Path | None) -> None:
        one_of("--correction", self.correction, ("auto", "shift", "ratio"))
        if str(self.corrected) == "-":
            raise CurvebreakError("--corrected writes a file. Give it a name.")
        super().check(*inputs, corrected=self.corrected, **others)

    def deliver(self, answer: Any) -> None:
        if self.corrected and not hasattr(answer, "corrected"):
            raise CurvebreakError("--corrected takes out one method's change. Name one method.")
        try:
            super().deliver(answer)
        finally:
            if self.corrected:
                _save_corrected(answer, self.corrected, self.correction)

    def _table(self, answer: Any) -> str:
        from curvebreak.present.spreadsheet import changes_csv

        return changes_csv(answer)


def _save_corrected(answer: Any, path: Path, correction: str) -> None:
    from curvebreak.present.corrected_files import write_corrected

    curves = answer.corrected(correction)
    write_corrected(curves, path)
    for note in curves.notes:
        if note not in answer.curves.notes:
            tell(note)
    tell(f"Wrote {path}.")


def draw_offscreen() -> None:
    """Call before importing Matplotlib, which would fail on a backend that a notebook has set."""
    os.environ["MPLBACKEND"] = "agg"


def save_plot(answer: Any, path: Path) -> None:
    """Save what ``answer.plot()`` draws."""
    draw_offscreen()
    from matplotlib import pyplot

    figure = answer.plot().figure
    save_figure(figure, path)
    pyplot.close(figure)
