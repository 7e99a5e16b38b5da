"""One record in several files."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from ingest.known_curves import HOURLY, MONTHLY, MONTHS, YEARS, hourly, known, lines, monthly, rows

import curvebreak as cb

SPECTRA = known(12, 30)


def downloads(folder):
    for year, part in monthly().groupby(monthly().index.year):
        (folder / f"flow {year}.csv").write_text("date,flow\n" + lines(part, "{t:%F},{v}"))
    return sorted(folder.iterdir())


def spectra(folder, header="scan {}\nnm,Abs\n"):
    for number, row in enumerate(SPECTRA, 1):
        text = header.format(number) + rows(range(600, 300, -10), row[::-1, None])
        (folder / f"min{2 * number}.txt").write_text(text)
    return sorted(folder.iterdir())


def test_a_list_a_pattern_and_a_folder(tmp_path):
    files = downloads(tmp_path)
    (tmp_path / ".hidden").write_text("x")
    for source in (files, [*map(str, files[::-1])], tmp_path, str(tmp_path / "flow*.csv")):
        curves = cb.read(source)
        assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())


def test_commands_take_several_and_guard_each(tmp_path):
    files = downloads(tmp_path)

    def inspect(*arguments):
        command = [sys.executable, "-m", "curvebreak", "inspect", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    assert "8 curves of 12 points" in inspect(*files).stdout
    for source in (files, [tmp_path / "*.csv"]):
        assert "is the input" in inspect(*source, "-o", files[3]).stderr


@pytest.mark.parametrize("header", ["scan {}\nnm,Abs\n", "nm,sample {}\n", "", "x,y\n"])
def test_a_spectrum_in_each_file_sorted_by_number(tmp_path, header):
    for source in (spectra(tmp_path, header), tmp_path):
        curves = cb.read(source)
        assert curves.values.tolist() == SPECTRA.tolist()
        assert (curves.labels[:5:4], curves.grid[0]) == (("min2", "min10"), 310)


def test_names_give_the_year_or_the_day(tmp_path):
    for year, row in zip(YEARS, MONTHLY, strict=True):
        (tmp_path / f"st7_{year}.csv").write_text("month,flow\n" + rows(MONTHS, row[:, None]))
    curves = cb.read(tmp_path / "*.csv")
    assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())
    for day, part in hourly().groupby(hourly().index.date):
        (tmp_path / f"{day}.log").write_text("time,load\n" + lines(part, "{t:%H:%M},{v}"))
    curves = cb.read(tmp_path / "*.log")
    assert (str(curves.labels[0]), curves.values.tolist()) == ("2021-01-01", HOURLY.tolist())


def test_other_formats(tmp_path):
    for year, part in monthly().rename_axis("time").groupby(monthly().index.year):
        xr.DataArray(part, name="tas").to_netcdf(tmp_path / f"{year}.nc")
        np.save(tmp_path / f"{year}.npy", part.to_numpy())
        np.savetxt(tmp_path / f"{year}.dat", part.to_numpy())
        part.to_frame("tas").to_parquet(tmp_path / f"{year}.parquet")
        part.rename("tas").reset_index().to_json(
            tmp_path / f"{year}.json", orient="records", date_format="iso"
        )
    for suffix in ("nc", "npy", "dat", "parquet", "json"):
        curves = cb.read(tmp_path / f"*.{suffix}")
        assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("flow", "flow (l/s)", "flow 2002.csv does not fit.*l/s"),
        ("date,flow", "date,rain", "flow 2002.csv does not fit.*rain"),
        ("2002-03-01,", "2002-03-01,x", "line 4 of flow 2002.csv"),
    ],
)
def test_a_download_that_does_not_fit_is_named(tmp_path, old, new, message):
    file = downloads(tmp_path)[3]
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(cb.CurvebreakError, match=message):
        cb.read(tmp_path)


def test_a_column_that_was_added_later_does_not_matter(tmp_path):
    file = downloads(tmp_path)[-1]
    pd.read_csv(file).assign(more=1)[["more", "flow", "date"]].to_csv(file, index=False)
    assert cb.read(tmp_path, value="flow").values.tolist() == MONTHLY.tolist()


def test_other_misfits(tmp_path):
    file = spectra(tmp_path)[0]
    file.write_text(file.read_text().partition("400,")[0])
    with pytest.raises(cb.CurvebreakError, match=r"min10\.txt does not fit.*--points"):
        cb.read(tmp_path)
    assert cb.read(tmp_path, points=20).values.shape == (12, 20)
    (tmp_path / "README").write_text("Some words.\n")
    with pytest.raises(cb.CurvebreakError, match="README does not fit"):
        cb.read(tmp_path)


def test_a_station_in_each_file_is_no_record(tmp_path):
    for shift, name in enumerate(("north", "south")):
        (tmp_path / name).write_text("date,flow\n" + lines(monthly() + shift, "{t:%F},{v}"))
    with pytest.raises(cb.CurvebreakError, match="use screen"):
        cb.read(tmp_path)
