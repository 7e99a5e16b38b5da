"""Take out the weather that neighbouring stations share with the record."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Mask
from curvebreak.background import matching
from curvebreak.background.given import listed, title
from curvebreak.background.protocol import Component, Fit, Kind
from curvebreak.background.weights import blend, likeness
from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError
from curvebreak.network.curves import homogeneous_anomalies
from curvebreak.network.neighbours import FEWEST_STEPS

_SIDE = 10  # curves on each side of a change, in which a neighbour must be present to vouch for it


def align(curves: Curves, given: object) -> tuple[Curves, list[Curves]]:
    neighbours = listed(curves, given, "neighbour")
    if len(neighbours) == 1:
        matching.require_overlap(curves, neighbours[0], title(neighbours[0].name))
    rows = np.array([matching.rows_in(each, curves, title(each.name)) for each in neighbours])
    if (rows.max(axis=0) >= 0).sum() < min(10, len(curves)):
        matching.require_overlap(curves, neighbours[0], title(neighbours[0].name))
    return matching.covered(curves, rows.max(axis=0) >= 0, "no neighbour"), neighbours


def design_matrix(curves: Curves, given: Any, learnt: int, beside: Floats) -> Component:
    neighbours = listed(curves, given, "neighbour")
    names = [str(each.name) for each in neighbours]
    stations = np.array([_laid(curves, each) for each in (curves, *neighbours)])
    _require_distinct(stations, names)
    scales = likeness(stations[:, :learnt])
    useful = np.flatnonzero(scales)
    stations = stations[useful] * scales[useful, None, None]
    anomalies, breaks = homogeneous_anomalies(stations, learnt)
    weather, shares = blend(anomalies, learnt)
    weather -= weather[:learnt].mean(axis=0)

    weights = dict.fromkeys(names, 0.0)
    found: dict[str, tuple[Any, ...]] = {}
    for station, share, own in zip(useful[1:], shares, breaks[1:], strict=True):
        weights[names[station - 1]] = float(share * scales[station])
        if own:
            found[names[station - 1]] = tuple(curves.labels[row] for row in own)
    details = {"weights": weights, "neighbour_breaks": found}
    fit = Fit(weather, _notes(weights, found), details)
    present = ~np.isnan(stations[1:]).all(axis=2)
    voters = [names[station - 1] for station in useful[1:]]
    unused = [name for name in names if name not in voters]
    warnings = partial(_warnings, curves, dict(zip(voters, present, strict=True)), unused)
    return Component(
        np.empty((len(curves), 0)),
        lambda values, beside: fit,
        warnings=warnings,
        weather=True,
        little_memory=True,
    )


def _laid(curves: Curves, other: Curves) -> Floats:
    """A station on the record's rows and grid, with NaN where it was not observed."""
    if other is curves:
        return np.where(curves.observed, curves.values, np.nan).astype(np.float64)
    values = matching.on_grid(other, curves, title(other.name))
    if values is None:
        raise CurvebreakError(
            f"{title(other.name)} has {len(other.grid):,} points in a curve, and the record "
            f"{len(curves.grid):,}. Read both in the same way, or put both on one grid (--points)."
        )
    if values.shape == other.observed.shape:
        values = np.where(other.observed, values, np.nan)
    rows = matching.rows_in(other, curves)
    return np.where(rows[:, None] >= 0, values[rows], np.nan)


def _require_distinct(stations: Floats, names: list[str]) -> None:
    """Refuse a neighbour that repeats the record, in any unit, wherever both were measured."""
    record = np.nan_to_num(stations[0])
    for name, station in zip(names, stations[1:], strict=True):
        both = ~np.isnan(stations[0] + station)
        varies = record.max(0, where=both, initial=-np.inf) > record.min(
            0, where=both, initial=np.inf
        )
        telling = varies & (both.sum(axis=0) >= FEWEST_STEPS)
        copied = matching.on_one_line(record, np.nan_to_num(station), both)
        if telling.any() and copied[telling].all():
            raise CurvebreakError(
                f"{title(name)} is the record itself, or a multiple of it, and would take every "
                "change out of it. Leave it out of the neighbours."
            )


def _notes(weights: dict[str, float], breaks: dict[str, tuple[Any, ...]]) -> tuple[str, ...]:
    used = sorted((name for name in weights if weights[name] >= 0.005), key=weights.__getitem__)
    listing = ", ".join(f"{name} {weights[name]:.2f}" for name in used[::-1][:10])
    notes = [f"the neighbours' weather, with the weights: {listing}" + ", ..." * (len(used) > 10)]
    if count := sum(map(len, breaks.values())):
        places = [f"{name} at {label_text(label)}" for name in breaks for label in breaks[name]]
        more = f" and {count - 5} more" * (count > 5)
        notes.append(f"the neighbours' own breaks: {', '.join(places[:5])}{more}")
    return tuple(notes)


def _warnings(
    curves: Curves,
    present: dict[str, Mask],
    unused: list[str],
    changes: Sequence[int],
) -> Iterator[str]:
    if unused:
        yield (
            f"No weight was given to {', '.join(unused)}, which share{'s' * (len(unused) == 1)} "
            "too little with the record."
        )
    if changes and len(present) == 1:
        yield (
            f"With a single neighbour, a change could be in either: in the record, or with the "
            f"opposite sign in {next(iter(present))}. A second neighbour would tell which."
        )
        return
    for index in changes:
        sides = slice(max(0, index - _SIDE), index), slice(index, index + _SIDE)
        voters = [name for name, own in present.items() if all(own[side].any() for side in sides)]
        place = f"{label_text(curves.labels[index - 1])} | {label_text(curves.labels[index])}"
        if len(voters) == 1:
            yield (
                f"A single neighbour spans the change at {place}, so it could be in either: in "
                f"the record, or with the opposite sign in {voters[0]}."
            )
        elif not voters:
            yield f"No neighbour spans the change at {place}, so it may be the weather's."


KIND = Kind("reference", design_matrix, align)
