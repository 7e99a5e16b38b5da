"""What every correction shares: the data's own unit, shift or ratio, and all that was measured."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.calendars.points import parts_of
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.ingest.unfolding import measurements
from curvebreak.originals import Measurements, Original, checksums

CORRECTIONS = ("auto", "shift", "ratio")
_AMOUNTS = re.compile(r"rain(?!bow)|precip|prcp|flow(?!er)|discharge|runoff")
TEMPERATURES = re.compile(
    r"temp(?![lot])|°|\bdeg(?!rad|ree.days|ree.of)|celsius|fahrenheit|kelvin|\bt(max|min|avg|as)\b"
)
_MANY_ZEROS = 0.01
_WIDE = 1 / 3  # of the mean: with more scatter than this, zero is within reach


def in_own_unit(values: Floats, transform: str | None) -> Floats:
    return values if transform is None else {"log": np.exp, "log1p": np.expm1}[transform](values)


def transformed(values: Floats, transform: str | None) -> Floats:
    return values if transform is None else {"log": np.log, "log1p": np.log1p}[transform](values)


def own_unit(curves: Curves) -> str | None:
    """That of the measurements, which their logarithms do not have."""
    read = curves._original if curves.transform and not curves.variables else None
    return read.variables[0].unit if read else curves.unit


def own_name(curves: Curves) -> str | None:
    if not (curves.transform and curves.name and curves.name.startswith("log(")):
        return curves.name
    return curves.name.removeprefix("log(").removeprefix("1 + ").removesuffix(")")


def original_of(curves: Curves) -> Original | None:
    """What was read, if the curves are still made from it."""
    original = curves._original
    return original if original and original.made(curves.labels, curves.values) else None


def as_measured(curves: Curves) -> tuple[Measurements, ...] | None:
    """Every measurement of each variable, never as a logarithm; None without a calendar."""
    if (found := measurements(curves)) is None or original_of(curves):
        return found
    return tuple(
        replace(each, values=in_own_unit(each.values, transform))
        for each, transform in zip(found, transforms_of(curves), strict=True)
    )


def transforms_of(curves: Curves) -> list[str | None]:
    return [each.transform for each in curves.variables] or [curves.transform]


def choose_correction(curves: Curves, asked: str, variable: int = 0) -> str:
    """A ratio for amounts, which cannot be negative and come near zero; else a shift."""
    part, transform = parts_of(curves)[variable], transforms_of(curves)[variable]
    if found := as_measured(curves):
        values = found[variable].values
        seasons = found[variable].stamps.astype("datetime64[M]").astype(np.int64) % 12
    else:
        seen = curves.observed[:, part.columns]
        values = in_own_unit(curves.values[:, part.columns][seen], transform)
        seasons = np.nonzero(seen)[1]
    if one_of("correction", asked, CORRECTIONS) == "ratio" and values.min() < 0:
        raise CurvebreakError(
            f"{part.name or 'The record'} goes down to {values.min():g}, and a ratio suits only "
            'data that cannot be negative. Ask for the correction "shift".'
        )
    if asked != "auto":
        return asked
    words = f"{part.name} {part.unit}".lower()
    if transform is None and (values.min() < 0 or TEMPERATURES.search(words)):
        return "shift"
    usual = np.bincount(seasons, values) / np.maximum(np.bincount(seasons), 1)
    is_wide = np.std(values - usual[seasons]) > _WIDE * values.mean()
    is_amount = transform or _AMOUNTS.search(words) or np.mean(values == 0) > _MANY_ZEROS
    return "ratio" if is_amount or is_wide else "shift"


def with_corrections(
    curves: Curves,
    values: Floats,
    correct: Callable[[int, Measurements], Floats],
    notes: Iterable[str],
) -> Curves:
    """The curves with these values. Whatever they carry of each variable is corrected too."""
    if original := original_of(curves):
        sums, rows = original.checksums.copy(), {x: row for row, x in enumerate(original.labels)}
        sums[[rows[label] for label in curves.labels]] = checksums(values)
        variables = (replace(x, values=correct(k, x)) for k, x in enumerate(original.variables))
        original = replace(original, variables=tuple(variables), checksums=sums)
    return replace(curves, values=values, notes=(*curves.notes, *notes), _original=original)
