"""From a result's recorded settings back to the call that gives it."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from curvebreak.analysis.question import Question
from curvebreak.methods.protocol import Search
from curvebreak.methods.registry import METHODS
from curvebreak.numerics.bases import BasisOption, BSpline, Cosine, Fourier

GIVEN_DATA = ("covariates", "reference")  # a result names these, and does not hold them
_BASES: dict[str, Any] = {"fourier": Fourier, "cosine": Cosine, "bspline": BSpline}


def recorded_basis(settings: Mapping[str, Any]) -> BasisOption:
    if (kind := _BASES.get(settings["basis"])) is None:
        return "none" if settings["basis"] == "none" else None
    basis: BasisOption = _rebuild(kind, settings, "basis_")
    return basis


def python_call(function: str, settings: Mapping[str, Any]) -> str:
    """Source code that repeats a run of ``detect`` or ``segment`` on the variable ``curves``."""
    searched = {field.name: settings.get(field.name) for field in dataclasses.fields(Search)}
    arguments = {
        "method": _rebuild(METHODS[settings["method"]].settings, settings),
        **{field.name: settings.get(field.name) for field in dataclasses.fields(Question)},
        "basis": recorded_basis(settings),
        **searched,
        "alpha": settings["alpha"],
        "n_resamples": settings["n_resamples"],
        "rng": settings["seed"],
    }
    return f"cb.{function}(curves, {_keywords(arguments)})"


def _rebuild(kind: Any, settings: Mapping[str, Any], prefix: str = "") -> Any:
    names = [field.name for field in dataclasses.fields(kind)]
    return kind(**{name: settings[prefix + name] for name in names if prefix + name in settings})


def _keywords(arguments: Mapping[str, Any]) -> str:
    given = {name: value for name, value in arguments.items() if value is not None}
    return ", ".join(
        f"{name}={name if name in GIVEN_DATA else _source(value)}" for name, value in given.items()
    )


def _source(value: Any) -> str:
    if dataclasses.is_dataclass(value):
        return f"cb.{type(value).__name__}({_keywords(vars(value))})"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)
