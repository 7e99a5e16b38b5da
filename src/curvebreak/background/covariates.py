"""A smooth, lagged response to covariates such as the weather, different at each point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.background import matching
from curvebreak.background.clocks import plain_zone
from curvebreak.background.covariate_warnings import covariate_warnings
from curvebreak.background.drivers import DEGREES, Driver, drivers
from curvebreak.background.gathering import is_gathered, is_sampled, period_days
from curvebreak.background.given import listed, title
from curvebreak.background.protocol import Component, Fit, Kind
from curvebreak.background.response import Part, Points, choose, fitted
from curvebreak.calendars import terms
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError

_CURVES_PER_TERM, _PERIODS_PER_TERM = 8, 3  # a year of bills must show both heating and cooling
_PERIOD_WORDS = "the length of each period"


def align(curves: Curves, given: object) -> tuple[Curves, list[Curves]]:
    covariates = listed(curves, given, "covariate")
    rows = [matching.require_overlap(curves, each, title(each.name)) for each in covariates]
    lacking = [str(each.name) for each, own in zip(covariates, rows, strict=True) if own.min() < 0]
    kept = np.min(rows, axis=0) >= 0
    if sampled := [str(each.name) for each in covariates if is_sampled(each, curves)]:
        said = (
            f"Each value was set against {' and '.join(sampled)} of its own day alone. If the "
            "values are totals, as on bills, read them with --totals."
        )
        curves = replace(curves, warnings=tuple(dict.fromkeys((*curves.warnings, said))))
    return matching.covered(curves, kept, f"no value of {' or '.join(lacking)}"), covariates


def design_matrix(curves: Curves, given: Any, learnt: int, beside: Floats) -> Component:
    covariates = listed(curves, given, "covariate")
    found = [list(_drivers(curves, each, learnt)) for each in covariates]
    _require_distinct(curves, covariates)
    days = terms.day_numbers(curves) if curves.period in ("day", None) else None
    long_periods = any(map(is_gathered, covariates))
    offered = [
        part for own in found for part in _responses(own, None if long_periods else days, learnt)
    ]
    offered += _daylight_saving(curves, learnt)
    if (lengths := period_days(curves)) is not None and np.ptp(lengths[:learnt]) > 0:
        offered = _over_periods(offered, lengths)
    values = np.asarray(curves.values[:learnt], dtype=np.float64)
    parts, columns = choose(
        offered, values, beside[:learnt], _PERIODS_PER_TERM if long_periods else _CURVES_PER_TERM
    )
    notes = _notes([part.words for part in parts], [str(each.name) for each in covariates])
    details = {"covariates": tuple(each.name for each in covariates)}
    levels = {own[0].covariate: own[0].values.mean(axis=1) for own in found}

    def fit(values: Floats, beside: Floats) -> Fit:
        return Fit(fitted(parts, len(curves), values, beside), notes, details, levels)

    warnings = partial(covariate_warnings, curves, [own[0] for own in found])
    return Component(columns, fit, pointwise=True, warnings=warnings, weather=True)


def _drivers(curves: Curves, covariate: Curves, learnt: int) -> Iterator[Driver]:
    name, rows = str(covariate.name), matching.rows_in(covariate, curves)
    is_curve = len(covariate.grid) > 1 and not is_gathered(covariate)
    values = matching.on_grid(covariate, curves, title(name)) if is_curve else None
    pointwise = values is not None
    values = np.asarray(covariate.values, dtype=np.float64) if values is None else values
    if not np.ptp(values[rows[:learnt]], axis=0).any():
        raise CurvebreakError(
            f"{title(name)} is the same for all {learnt:,} curves that it is fitted to, so its "
            "effect cannot be learnt. Leave it out."
        )
    if is_gathered(covariate):
        return iter([Driver(name, "days", values[rows])])
    return drivers(name, values, covariate.slots, rows, learnt, pointwise)


def _require_distinct(curves: Curves, covariates: Sequence[Curves]) -> None:
    """Refuse covariates that between them repeat every point that varies, in any unit."""
    left = np.ptp(curves.values, axis=0) > 0
    names: list[str | None] = []
    for each in covariates:
        if len(each.grid) in (1, len(curves.grid)):
            rows = matching.rows_in(each, curves)
            measured = curves.observed & each.observed[rows]
            copied = matching.on_one_line(curves.values, each.values[rows], measured)
            if (left & copied).any():
                left, names = left & ~copied, [*names, each.name]
    if names and not left.any():
        raise CurvebreakError(
            f"{title(names[0])} is the record itself, or a multiple of it, and would take every "
            "change out of it. Leave it out of the covariates."
        )


def _responses(found: Sequence[Driver], days: Integers | None, learnt: int) -> Iterator[Part]:
    for driver in found:
        name, last = driver.covariate, None
        lag = "lagged " * (driver.role == "past")
        for degree in DEGREES[: 1 if driver.role == "shape" else None]:
            words = f"{lag}{'smooth ' * (last is not None)}|{name}"
            columns = partial(_spline, driver, degree, learnt)
            last = Part(words, columns, last, driver is found[0] and last is None)
            yield last
    if days is not None and 0 < terms.is_weekend(days[:learnt]).mean() < 1:
        # An empty building is not heated or cooled as a full one is.
        weekend = terms.is_weekend(days)[:, None]

        def on_weekends(points: Points) -> Floats:
            own = found[0].columns(points, learnt)[:, :, :3]
            return np.asarray(np.concatenate([np.ones_like(own[:, :, :1]), own], axis=2) * weekend)

        yield Part(f"|{found[0].covariate}", on_weekends)


def _spline(driver: Driver, degree: slice, learnt: int, points: Points) -> Floats:
    return driver.columns(points, learnt)[:, :, degree]


def _over_periods(parts: Sequence[Part], lengths: Floats) -> list[Part]:
    """A total is a daily rate times the length of its period."""
    factors = lengths[None, :, None]
    scaled: dict[Part | None, Part] = {}

    def columns(part: Part, points: Points) -> Floats:
        return part.columns(points) * factors

    for part in parts:
        scaled[part] = replace(part, columns=partial(columns, part), after=scaled.get(part.after))
    return [*scaled.values(), Part(_PERIOD_WORDS, lambda points: factors, certain=True)]


def _daylight_saving(curves: Curves, learnt: int) -> Iterator[Part]:
    """If it is plain it is fitted too, or the response would stand in for it."""
    days, is_asked = terms.day_numbers(curves), any("dst:" in name for name in curves.adjusted)
    if days is not None and not is_asked and (zone := plain_zone(curves, learnt)):
        columns = terms.effect_columns(f"dst:{zone}", days, "day")
        yield Part(terms.effect_words(f"dst:{zone}"), lambda points: columns[None], certain=True)


def _notes(words: list[str], names: list[str]) -> tuple[str, ...]:
    notes = []
    for name in names:
        own = " ".join(each.partition("|")[0] for each in words if each.partition("|")[2] == name)
        manner = ["smooth" if "smooth" in own else "linear"] + ["lagged"] * ("lagged" in own)
        notes.append(f"a {', '.join(manner)} response to {name}")
    return (*notes, *dict.fromkeys(each for each in words if "|" not in each))


KIND = Kind("covariates", design_matrix, align)
