"""The options that choose and tune a test, shared by the commands that run one."""

import dataclasses
import sys
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from curvebreak.errors import CurvebreakError, one_of


def about_test(text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The test", **more)


_JSON = typer.Option("--json", help="Print the result as JSON alone.", rich_help_panel="Output")
Json = Annotated[bool, _JSON]
Seed = Annotated[int, about_test("The same seed gives the same answer.")]
Workers = Annotated[int | None, about_test("Cores to use.", show_default="all")]


def _tuning(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Tuning", show_default=False)


@dataclass(frozen=True)
class BasisOptions:
    basis: Annotated[
        str | None, _tuning("fourier, cosine, bspline or none. By default chosen from the grid.")
    ] = None
    basis_size: Annotated[
        int | None, _tuning("Number of basis functions (at most 21 by default).")
    ] = None
    basis_rule: Annotated[str | None, _tuning("Fourier quadrature: periodic or trapezoid.")] = None

    def for_grid(self, grid: Any) -> Any:
        """The ``basis`` argument; what was left unsaid follows the automatic choice."""
        from curvebreak.numerics import bases

        if self == BasisOptions():
            return None
        automatic = bases.project_on(grid, None).basis
        kinds = {"fourier": bases.Fourier, "cosine": bases.Cosine, "bspline": bases.BSpline}
        name = self.basis or ("fourier" if self.basis_rule else type(automatic).__name__)
        name = one_of("--basis", name.lower(), [*kinds, "none"])
        if self.basis_rule and name != "fourier":
            raise CurvebreakError("--basis-rule applies to the Fourier basis only. Leave it out.")
        if name == "none":
            if self.basis_size is not None:
                raise CurvebreakError("--basis none uses every column. Leave out --basis-size.")
            return name
        rule = {"rule": self.basis_rule} if self.basis_rule else {}
        usual = kinds[name](bases.AUTOMATIC_SIZE, **rule)
        size = min(usual.size, bases.largest_size(usual, len(grid)))
        return dataclasses.replace(usual, size=size if self.basis_size is None else self.basis_size)


@dataclass(frozen=True)
class MethodOptions:
    method: Annotated[str, about_test("adaptive, robust, rht, ars, bghk or sn.")] = "adaptive"
    alpha: Annotated[float, about_test("The accepted rate of false alarms.")] = 0.05
    n_resamples: Annotated[int, about_test("Simulated records behind a p-value.")] = 1999
    seed: Seed = 0
    workers: Workers = None
    memory: Annotated[
        str | None, about_test("The noise's memory: short (the default), none or long.")
    ] = None
    bandwidth: Annotated[int | None, _tuning("Lags in the long-run covariance.")] = None
    ridges: Annotated[str | None, _tuning("The ridge grid, such as 0.1,0.2,0.4.")] = None
    trim: Annotated[float | None, _tuning("The share of each end with no split (0.1).")] = None
    spacing: Annotated[int | None, _tuning("rht: curves between the terms of a difference.")] = None
    order: Annotated[int | None, _tuning("rht: order of the difference filter (3).")] = None
    kernel_exponent: Annotated[float | None, _tuning("rht: q in the kernel 1 - |x|^q (2).")] = None
    weights: Annotated[str | None, _tuning("rht: a weight for each ridge, such as 1,1,2.")] = None
    calibration: Annotated[str | None, _tuning("rht: joint, two-batch or analytic.")] = None

    def keywords(self) -> dict[str, Any]:
        """Arguments for detect and its like, apart from the basis."""
        return {
            "method": self.settings(),
            "alpha": self.alpha,
            "n_resamples": self.n_resamples,
            "rng": self.seed,
            "workers": self.workers,
            "progress": sys.stderr.isatty(),
        }

    def tuning(self) -> dict[str, Any]:
        """The method's settings that were given."""
        general = ("method", "alpha", "n_resamples", "seed", "workers")
        return {
            name: numbers(f"--{name}", value) if name in ("ridges", "weights") else value
            for name, value in vars(self).items()
            if value is not None and name not in general
        }

    def settings(self) -> Any:
        from curvebreak.methods.registry import resolve

        method, defaults = resolve(self.method)
        if unknown := sorted(self.tuning().keys() - vars(defaults).keys()):
            raise CurvebreakError(
                f"--{unknown[0].replace('_', '-')} is not a setting of the method {method.name}. "
                "Leave it out, or choose another --method."
            )
        return dataclasses.replace(defaults, **self.tuning())


def numbers(option: str, text: str, kind: type = float) -> tuple[Any, ...]:
    try:
        return tuple(kind(part) for part in text.split(","))
    except ValueError:
        wanted = "whole numbers" if kind is int else "numbers"
        raise CurvebreakError(f"{option} is {text!r}. Give {wanted} with commas between.") from None
