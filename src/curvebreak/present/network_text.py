"""A homogenised network in words and tables."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from curvebreak.analysis.results.homogenization import Homogenization
from curvebreak.curves import label_text
from curvebreak.ingest.notes import counted
from curvebreak.present import layout, phrases
from curvebreak.present.screening_text import name_text

_LISTED = 15
_DISPUTED = "differ by a break at"
BLIND_SPOT = (
    "A change that is common to all stations, such as new instruments everywhere at once, "
    "cannot be seen: it is taken for the weather."
)


def network_text(network: Homogenization) -> str:
    breaks, stations = network.breaks, network.stations
    tables = [station_table(network, stations.head(_LISTED))]
    if len(breaks):
        tables.insert(0, break_table(network, breaks.nsmallest(_LISTED, "pvalue").sort_index()))
    rows = list(facts(network))
    parts = [f"{_LISTED} surest of {len(breaks):,} breaks"] * (len(breaks) > _LISTED)
    parts += [f"first {_LISTED} of {len(stations):,} stations"] * (len(stations) > _LISTED)
    if parts:
        rows.insert(0, ("Shown", f"The {' and the '.join(parts)}."))
    rows += [("Warning", warning) for warning in network.warnings]
    return layout.page(" ".join(verdict(network)), tables, rows)


def verdict(network: Homogenization) -> list[str]:
    breaks, stations = network.breaks, network.stations
    compared = int((stations["n_neighbours"] > 0).sum())
    if not compared:
        return ["No station has a useful neighbour, so none was corrected."]
    if breaks.empty and any(_DISPUTED in warning for warning in network.warnings):
        return ["The stations differ by breaks, but nothing tells whose. None was corrected."]
    if breaks.empty:
        return [f"No break found in {counted(compared, 'station')}.", phrases.NO_PROOF]
    sentences = [
        f"Found {counted(len(breaks), 'break')} in {(stations['n_breaks'] > 0).sum():,} of "
        f"{compared:,} stations, and corrected by {network.correction}."
    ]
    alpha = network.settings["alpha"]
    if weak := int((breaks["pvalue"] > alpha).sum()):
        sentences.append(
            f"Of these, {weak:,} would not stand alone (p > {alpha:g}), but "
            f"{'is' if weak == 1 else 'are'} more likely than not in this network."
        )
    return sentences


def facts(network: Homogenization) -> Iterator[tuple[str, str]]:
    size = "after over before" if network.correction == "ratio" else "after less before"
    yield "Sizes", f"The level {size}. Each station is brought to its last segment."
    yield "Limit", BLIND_SPOT
    yield "Settings", phrases.settings_words(network.settings)
    for note in network.notes:
        yield "Data", note


def break_table(network: Homogenization, breaks: pd.DataFrame) -> list[list[str]]:
    interval = f"{phrases.confidence(network.settings['alpha'])} interval"
    rows = [["Station", "From", interval, "Size", interval, "p", "Kind"]]
    for row in breaks.to_dict("records"):
        ends = dict.fromkeys(_date(network, row[end]) for end in ("date_low", "date_high"))
        is_ratio = network.correction == "ratio"
        rows.append(
            [
                name_text(row["station"]),
                _date(network, row["date"]),
                " to ".join(ends),
                f"× {phrases.figures(row['size'])}" if is_ratio else phrases.signed(row["size"]),
                phrases.between((row["size_low"], row["size_high"])),
                "< 0.0001" if row["pvalue"] < 1e-4 else phrases.pvalue_text(row["pvalue"]),
                ", ".join(kind for kind in ("documented", "seasonal") if row[kind]),
            ]
        )
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def station_table(network: Homogenization, stations: pd.DataFrame) -> list[list[str]]:
    unit = unit_of(network)
    trend = f"Trend ({f'{unit} ' if unit else ''}a {network.trend_per})"
    rows = [["Station", "Neighbours", "Breaks", trend, "Corrected"]]
    # One number of decimals, or a trend that was all but corrected away would look the most exact.
    largest = network.stations[["trend_before", "trend_after"]].abs().max().max()
    digits = max(0, 2 - math.floor(math.log10(largest))) if largest > 0 else 0
    for name, row in zip(stations.index, stations.to_dict("records"), strict=True):
        if pd.isna(row["error"]):
            counts = (str(row[each]) for each in ("n_neighbours", "n_breaks"))
            trends = (f"{row[each]:+z.{digits}f}" for each in ("trend_before", "trend_after"))
            rows.append([name_text(name), *counts, *trends])
        else:
            rows.append([name_text(name), "not read", "", "", ""])
    return rows


def unit_of(network: Homogenization) -> str | None:
    units = {curves.unit for curves in network.corrected().values()}
    return units.pop() if len(units) == 1 else None


def _date(network: Homogenization, date: Any) -> str:
    if network.step == "curve":
        return label_text(date)
    is_exact = network.step == "day" or (network.step == "month" and date.day not in (1, 15, 16))
    return str(date.date())[: 10 if is_exact else 4 if network.step == "year" else 7]
