"""From the fitted network to its tables and its warnings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from curvebreak.analysis.homogenizing.station import Station, event_step
from curvebreak.analysis.homogenizing.timeline import Placed, Timeline
from curvebreak.analysis.results.homogenization import Homogenization
from curvebreak.curves import Curves, label_text
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.network.evidence import Break
from curvebreak.network.fit import NetworkFit
from curvebreak.network.neighbours import LEAST_CORRELATION
from curvebreak.network.search import SHORTEST
from curvebreak.records import Record

_BREAKS = {
    **dict.fromkeys(("size", "size_low", "size_high", "pvalue"), "float64"),
    "documented": "bool",
    "seasonal": "bool",
    "amplitude": "float64",
    "peak": "Int64",
}
_STATIONS = {
    **dict.fromkeys(("n_breaks", "n_neighbours", "n_outliers"), "Int64"),
    **dict.fromkeys(("correlation", "trend_before", "trend_after"), "float64"),
    **dict.fromkeys(("notes", "warnings", "error"), "string"),
}
_DATES = ("date", "date_low", "date_high")


@dataclass(frozen=True, eq=False)
class Inputs:
    """Stations go by their names as text, their *keys*.

    Attributes:
        names: All the names as they were given, in order.
        keys: Those of the fit's rows.
    """

    names: Mapping[str, Any]
    keys: list[str]
    curves: Mapping[str, Curves]
    placed: Mapping[str, Placed]
    errors: Mapping[str, str]
    events: Mapping[str, Mapping[float, Any]]
    timeline: Timeline
    notes: Notes


def answer(
    inputs: Inputs, fit: NetworkFit, found: list[list[Break]], kind: str, settings: dict[str, Any]
) -> Homogenization:
    rows, timeline = {key: row for row, key in enumerate(inputs.keys)}, inputs.timeline
    breaks: list[dict[str, Any]] = []
    table: list[dict[str, Any]] = []
    corrected, panels = {}, {}
    for key, name in inputs.names.items():
        if key in inputs.errors:
            table.append({"error": inputs.errors[key]})
            continue
        row, curves = rows[key], inputs.curves[key]
        own = [each for each in found[row] if each.rival is None]
        station = Station(
            curves, inputs.placed[key], timeline, own, inputs.events[key], kind == "ratio"
        )
        breaks += ({"station": name, **each} for each in station.rows())
        corrected[name] = station.corrected()
        panels[name], trends = station.panel(fit.series.get(row))
        correlations = fit.stations.neighbours[row].correlations[: None if row in fit.series else 0]
        table.append(
            {
                "n_breaks": len(own),
                "n_neighbours": len(correlations),
                "n_outliers": fit.stations.outliers[row],
                "correlation": correlations.max() if len(correlations) else None,
                "trend_before": trends[0],
                "trend_after": trends[1],
                "notes": " ".join(curves.notes) or None,
                "warnings": " ".join(curves.warnings) or None,
            }
        )
    index = pd.Index(list(inputs.names.values()), name="station", tupleize_cols=False)
    is_dated = timeline.step_name != "curve"
    return Homogenization(
        correction=kind,
        step=timeline.step_name,
        trend_per="curve" if timeline.years(fit.stations.values[0, :0]) is None else "decade",
        notes=(*inputs.notes.done, *_notes(inputs, fit, found)),
        warnings=(*inputs.notes.warnings, *_warnings(inputs, fit, found)),
        settings=Record(settings),
        _breaks=pd.DataFrame(breaks, columns=["station", *_DATES, *_BREAKS]).astype(
            _BREAKS | dict.fromkeys(_DATES * is_dated, "datetime64[us]")
        ),
        _stations=pd.DataFrame(table, index, list(_STATIONS)).astype(_STATIONS),
        _corrected=corrected,
        _panels=panels,
    )


def _notes(inputs: Inputs, fit: NetworkFit, found: list[list[Break]]) -> Iterator[str]:
    if count := sum(fit.stations.outliers):
        yield (
            f"Set aside {counted(count, 'outlier')} while fitting. They stay in the corrected "
            "data, adjusted like the values around them."
        )
    if quiet := _events_without_break(inputs, fit, found, tested=True):
        yield f"No break showed at {counted(len(quiet), 'documented event')}: {listed(quiet, 10)}."


def _events_without_break(
    inputs: Inputs, fit: NetworkFit, found: list[list[Break]], tested: bool
) -> list[str]:
    """Those that could be tested, with enough compared values on both sides; or the others."""
    events = []
    for row, key in enumerate(inputs.keys):
        counts = fit.series[row].counts if row in fit.series else [0]
        for position, date in inputs.events[key].items():
            step = event_step(position)
            before = counts[min(max(step, 0), len(counts) - 1)]
            has_room = min(before, counts[-1] - before) >= SHORTEST
            if has_room == tested and all(each.step != step for each in found[row]):
                events.append(f"{key} at {label_text(date)}")
    return events


def _warnings(inputs: Inputs, fit: NetworkFit, found: list[list[Break]]) -> Iterator[str]:
    keys = inputs.keys
    if alone := [key for row, key in enumerate(keys) if row not in fit.series]:
        yield (
            f"Left {counted(len(alone), 'station')} uncorrected, for lack of a neighbour whose "
            f"first differences correlate by {LEAST_CORRELATION} or more, and beyond chance: "
            f"{listed(alone, 20)}."
        )
    if untested := _events_without_break(inputs, fit, found, tested=False):
        yield (
            f"Could not test {counted(len(untested), 'documented event')}, for lack of values "
            f"that a neighbour shares on both sides: {listed(untested, 10)}."
        )
    if inputs.errors:
        key, error = next(iter(inputs.errors.items()))
        yield f"Could not read {listed(list(inputs.errors), 10)}. {key}: {error}"
    disputed: dict[tuple[int, int], list[Break]] = {}
    for row, own in enumerate(found):
        for each in own:
            if each.rival is not None:
                pair = disputed.setdefault((min(row, each.rival), max(row, each.rival)), [])
                if not any(x.first <= each.last and each.first <= x.last for x in pair):
                    pair.append(each)
    for (one, other), own in disputed.items():
        labels = (inputs.timeline.label(step) for step in sorted(each.step for each in own))
        dates = [str(x)[:10] if inputs.timeline.step_name != "curve" else x for x in labels]
        yield (
            f"{keys[one]} and {keys[other]} differ by a break at {listed(dates, 10)}. No third "
            "station tells whose it is, so neither was corrected for it. Give its date in the "
            "events of the station that moved."
        )
    if len(units := {curves.unit for curves in inputs.curves.values()} - {None}) > 1:
        yield (
            f"The stations name different units: {listed(sorted(map(str, units)), 5)}. They were "
            "compared as they are, so convert them if the units really differ."
        )
    if warned := [key for key in keys if inputs.curves[key].warnings]:
        yield f"Reading gave warnings for {listed(warned, 5)}; see the table of stations."
