"""A smooth, lagged response to covariates such as the weather, different at each point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.background import calendar, matching
from curvebreak.background.clocks import plain_zone
from curvebreak.background.covariate_doubts import covariate_doubts
from curvebreak.background.drivers import DEGREES, Driver, drivers
from curvebreak.background.given import listed, title
from curvebreak.background.protocol import Fit, Kind, Source
from curvebreak.background.response import Part, Points, choose, fitted
from curvebreak.calendars import terms
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError

_HARMONICS = 3
_FEWEST_YEARS = 1.95  # with fewer, the time of year could stand in for a change


def align(curves: Curves, given: object) -> tuple[Curves, list[Curves]]:
    covariates = listed(curves, given, "covariate")
    rows = [matching.require_overlap(curves, each, title(each.name)) for each in covariates]
    lacking = [str(each.name) for each, own in zip(covariates, rows, strict=True) if own.min() < 0]
    kept = np.min(rows, axis=0) >= 0
    return matching.covered(curves, kept, f"no value of {' or '.join(lacking)}"), covariates


def lay(curves: Curves, given: Any, learnt: int) -> Source:
    covariates = listed(curves, given, "covariate")
    found = [list(_drivers(curves, each, learnt)) for each in covariates]
    days = terms.day_numbers(curves) if curves.period in ("day", None) else None
    offered = [part for own in found for part in _responses(own, days, learnt)]
    offered += _unasked_calendar(curves, learnt)
    values = np.asarray(curves.values[:learnt], dtype=np.float64)
    parts, columns = choose(offered, values, calendar.columns(curves, learnt)[:learnt])
    notes = _notes([part.words for part in parts], [str(each.name) for each in covariates])
    details = {"covariates": tuple(each.name for each in covariates)}

    def fit(values: Floats, beside: Floats) -> Fit:
        return Fit(fitted(parts, len(curves), values, beside), notes, details)

    doubts = partial(covariate_doubts, curves, [own[0] for own in found])
    return Source(columns, fit, pointwise=True, doubts=doubts, weather=True)


def _drivers(curves: Curves, covariate: Curves, learnt: int) -> Iterator[Driver]:
    name, rows = str(covariate.name), matching.rows_in(covariate, curves)
    values = matching.on_grid(covariate, curves, title(name)) if len(covariate.grid) > 1 else None
    pointwise = values is not None
    values = np.asarray(covariate.values, dtype=np.float64) if values is None else values
    if not np.ptp(values[rows[:learnt]], axis=0).any():
        raise CurvebreakError(
            f"{title(name)} is the same for all {learnt:,} curves that it is fitted to, so its "
            "effect cannot be learnt. Leave it out."
        )
    return drivers(name, values, covariate.slots, rows, learnt, pointwise)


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


def _unasked_calendar(curves: Curves, learnt: int) -> Iterator[Part]:
    """What the calendar plainly does is fitted too, or the response would stand in for it."""
    if (days := terms.day_numbers(curves)) is None:
        return
    asked = {name.partition(":")[0] for name in curves.adjusted}

    def part(name: str, columns: Floats, after: Part | None = None) -> Part:
        return Part(terms.effect_words(name), lambda points: columns[None], after)

    if "weekday" not in asked and len(np.unique(days[:learnt] % 7)) == len(np.unique(days % 7)) > 1:
        yield part("weekday", terms.effect_columns("weekday", days, curves.period))
    years = (days[learnt - 1] - days[0]) / terms.YEAR
    if "annual" not in asked and years >= _FEWEST_YEARS:
        last = None
        for pair in np.hsplit(terms.harmonics(days, _HARMONICS), _HARMONICS):
            yield (last := part("annual", pair, last))
    if "dst" not in asked and (zone := plain_zone(curves, learnt)):
        columns = terms.effect_columns(f"dst:{zone}", days, "day")
        yield replace(part(f"dst:{zone}", columns), certain=True)


def _notes(words: list[str], names: list[str]) -> tuple[str, ...]:
    notes = []
    for name in names:
        own = " ".join(each.partition("|")[0] for each in words if each.partition("|")[2] == name)
        manner = ["smooth" if "smooth" in own else "linear"] + ["lagged"] * ("lagged" in own)
        notes.append(f"a {', '.join(manner)} response to {name}")
    return (*notes, *dict.fromkeys(each for each in words if "|" not in each))


KIND = Kind("covariates", lay, align)
