"""A homogenised network as a folder: the data, two tables and a page."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from curvebreak._version import __version__
from curvebreak.analysis.results.homogenization import Homogenization
from curvebreak.analysis.results.measured import as_measured
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.files import PathLike, atomic, check_output
from curvebreak.ingest.export import cell_text, heading
from curvebreak.ingest.notes import counted
from curvebreak.present import corrected_files, network_text
from curvebreak.present.figures import network as figures
from curvebreak.present.html import render
from curvebreak.present.plain import printable
from curvebreak.present.report.pictures import Picture, picture
from curvebreak.present.screening_files import write_table
from curvebreak.present.screening_text import name_text

FILES = ("corrected.csv", "breaks.csv", "stations.csv", "report.html")


def check_folder(folder: PathLike) -> dict[str, Path]:
    """The files that are to be written there, by name; none if the folder is yet to be made."""
    target = Path(folder).expanduser()
    if target.is_dir():
        return {name: check_output(target / name) for name in FILES}
    if target.exists():
        raise CurvebreakError(f"{target} is a file. Give the name of a folder to write into.")
    check_output(target)
    return {}


def save(network: Homogenization, folder: PathLike) -> None:
    check_folder(target := Path(folder).expanduser())
    try:
        target.mkdir(exist_ok=True)
    except OSError as error:
        raise CurvebreakError(f"Cannot make {target}: {error.strerror}. Choose another.") from None
    data, breaks, stations, page = (target / name for name in FILES)
    _write_data(network, data)
    for table, path in ((network.breaks, breaks), (network.stations.reset_index(), stations)):
        with atomic(path) as scratch:
            write_table(_with_text(table), scratch)
    with atomic(page) as scratch:
        scratch.write_text(_page(network), encoding="utf-8")


def _write_data(network: Homogenization, path: Path) -> None:
    """A column for each station; or, without dates, a row for each station and curve."""
    stations = [(name_text(name), curves) for name, curves in network.corrected().items()]
    if network.step != "curve":
        columns = [(name, read) for name, curves in stations for read in as_measured(curves) or ()]
        return corrected_files.write_dated(columns, path)
    rows = (
        [cell_text(name), printable(cell_text(label)), *corrected_files.numbers(row)]
        for name, curves in stations
        for label, row in zip(curves.labels, corrected_files.observed_table(curves), strict=True)
    )
    return corrected_files.write_rows(["station", *heading(stations[0][1])], rows, path)


def _with_text(table: pd.DataFrame) -> pd.DataFrame:
    """Names and labels as text, which the writer then makes harmless."""
    table["station"] = pd.array([name_text(name) for name in table["station"]], "string")
    for name in table.columns[table.dtypes == "object"]:
        table[name] = table[name].map(label_text).astype("string")
    return table


def _page(network: Homogenization) -> str:
    breaks = network.breaks
    return render(
        "network.html",
        title="A homogenised network",
        verdict=network_text.verdict(network),
        warnings=network.warnings,
        facts=list(network_text.facts(network)),
        overview=list(_overview(network)),
        panels=list(_panels(network)),
        breaks=network_text.break_table(network, breaks) if len(breaks) else None,
        stations=network_text.station_table(network, network.stations),
        step=network.step,
        version=__version__,
    )


def _overview(network: Homogenization) -> Iterator[Picture]:
    words = "A line spans each station's record. Triangles are breaks, and bars their intervals."
    yield picture(partial(figures.break_dates, network), "The breaks", words, words)
    words = "Each station's linear trend. Once corrected, neighbours should agree."
    yield picture(partial(figures.trends, network), "The trends", words, words)


def _panels(network: Homogenization) -> Iterator[Picture]:
    table = network.stations
    for name, row in zip(table.index, table.to_dict("records"), strict=True):
        if pd.isna(row["error"]):
            count, near = row["n_breaks"], row["n_neighbours"]
            words = f"{counted(count, 'break')}, against {counted(near, 'neighbour')}."
            words = words if near else "Left as it is: it has no useful neighbour."
            draw = partial(figures.station, network, name)
            yield picture(draw, name_text(name), words, f"Station {name_text(name)}. {words}")
