"""The one error type, and the checks of plain options that raise it."""

import importlib
import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from curvebreak._stored import stable


@stable
class CurvebreakError(ValueError):
    """A problem that the user can mend. The message gives the cause, the place and the remedy."""


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return an option as an int, or refuse it."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    limits = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise CurvebreakError(f"{name} is {value!r}. Give a whole number {limits}.")


def number_between(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return an option as a float strictly between the limits, or refuse it."""
    if isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high:
        return float(value)
    above = f" above {low:g}" if math.isfinite(low) else ""
    below = f" and below {high:g}" if math.isfinite(high) else ""
    raise CurvebreakError(f"{name} is {value!r}. Give a finite number{above}{below}.")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return an option that names one of the choices, or refuse it."""
    if isinstance(value, str) and value in choices:
        return value
    raise CurvebreakError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")


def several(given: Any) -> tuple[Any, ...]:
    """An option that takes nothing, one item or many, as a tuple."""
    if given is None:
        return ()
    return (given,) if isinstance(given, str | Real) else tuple(given)


def optional_library(module: str, purpose: str) -> Any:
    """Import a library that is not always installed, or say what ``purpose`` lacks."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise CurvebreakError(
            f"{purpose} needs the library {library}. Install it with: pip install {library}"
        ) from None
