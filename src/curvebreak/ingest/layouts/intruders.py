"""Columns that pass for points of a curve by their names, but not by their numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.suspicions import are_years

_MOST_SUMMARIES = 6  # after December: the year, its seasons and so on
_ROWS = 200  # enough to tell a summary by


def without_years(
    values: Floats, labels: Sequence[Any], axis: Axis, notes: Notes
) -> tuple[Floats, Sequence[Any], Axis]:
    """Take a first column of years as the labels, where the rows have none."""
    first = values[:, 0]
    if not axis.is_count or len(axis) < 3 or list(labels) != list(range(1, len(labels) + 1)):
        return values, labels, axis
    if not are_years(first):
        return values, labels, axis
    notes.add("Took the first column as the years of the curves.")
    return values[:, 1:], first.astype(int).tolist(), Axis.counted(len(axis) - 1)


def without_summaries(values: Floats, axis: Axis, notes: Notes) -> tuple[Floats, Axis]:
    """Drop an end point that is the mean or total of the rest, or several after twelve months."""
    if len(axis) < 5 or not (axis.is_count or axis.kind == "name"):
        return values, axis
    whole = values[np.flatnonzero(~np.isnan(values).any(axis=1))[:_ROWS]]
    width = 12 if 12 < len(axis) <= 12 + _MOST_SUMMARIES else len(axis) - 1
    for count in dict.fromkeys((width, len(axis) - 1)):
        for column in range(count, len(axis)):
            if name := _summary_of(whole[:, :count], whole[:, column]):
                notes.add(
                    f"Left out {counted(len(axis) - count, 'point')} at the end of each curve, "
                    f"since point {column + 1} is the {name} of the first {count}."
                )
                kept = replace(axis, positions=axis.positions[:count], names=axis.names[:count])
                return values[:, :count], kept
    if name := _summary_of(whole[:, 1:], whole[:, 0]):
        notes.add(f"Left out the first point of each curve, which is the {name} of the others.")
        return values[:, 1:], replace(axis, positions=axis.positions[:-1], names=axis.names[1:])
    return values, axis


def _summary_of(points: Floats, column: Floats) -> str | None:
    if len(points) < 5:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        scatter = min(column.std(), np.diff(points - points.mean(axis=0)).std())
        # A smooth wave crosses its own mean, so the match must be far closer than any point's.
        nearest = np.abs(points - column[:, None]).mean(axis=0).min()
        for name, summary in (("mean", points.mean(axis=1)), ("total", points.sum(axis=1))):
            if np.abs(column - summary).mean() < 0.1 * min(scatter, 2 * nearest):
                return name
    return None
