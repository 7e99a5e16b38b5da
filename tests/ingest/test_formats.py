import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    MONTHS,
    YEARS,
    daily,
    hourly,
    known,
    lines,
    read_text,
    rows,
    said,
    wide,
)

import curvebreak as cb
from curvebreak.ingest import limits, loading


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda content: zipped(data=content)]


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_whole_cut_off_or_too_large(pack, monkeypatch):
    content = pack(wide().encode())
    np.testing.assert_array_equal(read_text(content).values, MONTHLY)
    with pytest.raises(cb.CurvebreakError, match="damaged or cut off"):
        read_text(content[:-30])
    monkeypatch.setattr(limits, "MOST_BYTES", 10_000)
    with pytest.raises(cb.CurvebreakError, match="limit of 10,000 bytes"):
        read_text(pack(b"1,2\n" * 10_000))


def test_one_file_of_several_in_an_archive():
    content = zipped(readme="About", data=wide())
    with pytest.raises(cb.CurvebreakError, match="--sheet from: 'readme', 'data'"):
        read_text(content)
    np.testing.assert_array_equal(read_text(content, sheet="data").values, MONTHLY)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Température", "cp1252"), ("Температура воздуха", "cp1251")]
)
def test_code_pages(name, encoding):
    text = f"date;{name} (°C)\n" + lines(daily(), "{t:%F};{c}")
    curves = read_text(text.encode(encoding))
    assert (curves.name, curves.unit) == (name, "°C")


def test_a_line_break_in_a_cell_keeps_line_numbers_true():
    text = 'date,"Flow\n(m3/s)"\n' + lines(daily(), "{t:%F},{v}")
    assert read_text(text).unit == "m3/s"
    with pytest.raises(cb.CurvebreakError, match="line 1099"):
        read_text(text + "2002-01-01,ice\n")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(tmp_path, suffix):
    path = tmp_path / f"book.{suffix}"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(MONTHLY, YEARS, MONTHS).to_excel(
            book, sheet_name="Wide", startrow=2, startcol=1
        )
        hourly()[:96].rename("load").to_excel(book, sheet_name="Long")
    with pytest.raises(cb.CurvebreakError, match="--sheet from: 'Wide', 'Long'"):
        cb.read(path)
    np.testing.assert_array_equal(cb.read(path, sheet="wide").values, MONTHLY)
    np.testing.assert_array_equal(cb.read(path, sheet=2).values, HOURLY[:4])


def test_merged_months_beside_days_and_years_across(tmp_path):
    days = pd.date_range("2000", "2000-12-31")
    index = pd.MultiIndex.from_arrays([days.month_name(), days.day])
    table = pd.DataFrame(np.insert(DAILY, 59, np.nan, axis=1).T, index, [1999, 2000, 2001])
    table.assign(mean=15.0).to_excel(tmp_path / "book.xlsx")
    np.testing.assert_array_equal(cb.read(tmp_path / "book.xlsx").values, DAILY)


def test_a_stray_cell_far_away_is_refused(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame(MONTHLY).to_excel(book, sheet_name="Data")
        book.sheets["Data"]["XFD1000000"] = 1
    with pytest.raises(cb.CurvebreakError, match="far from the data"):
        cb.read(tmp_path / "book.xlsx")


def test_a_large_npy_file_stays_on_disk(tmp_path, monkeypatch):
    np.save(tmp_path / "curves.npy", MONTHLY.astype(np.float32))
    assert cb.read(tmp_path / "curves.npy").values.dtype == np.float64
    monkeypatch.setattr(loading, "_LARGE", 10)
    values = cb.read(tmp_path / "curves.npy").values
    assert isinstance(values.base.base, np.memmap)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}, {}]), allow_pickle=True)
    with pytest.raises(cb.CurvebreakError, match="never loaded"):
        cb.read(tmp_path / "objects.npy")


def test_parquet_and_its_extra(tmp_path, monkeypatch):
    hourly().to_frame("load").to_parquet(tmp_path / "load.parquet")
    np.testing.assert_array_equal(cb.read(tmp_path / "load.parquet").values, HOURLY)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(cb.CurvebreakError, match=r"pip install pyarrow"):
        cb.read(tmp_path / "load.parquet")


@pytest.mark.parametrize(
    ("calendar", "frequency", "width"),
    [("noleap", "D", 365), ("360_day", "D", 360), ("360_day", "ME", 12), ("julian", "MS", 12)],
)
def test_netcdf_calendars(tmp_path, calendar, frequency, width):
    values = known(5, width)
    times = xr.date_range("0001-01-01", periods=5 * width, freq=frequency, calendar=calendar)
    xr.Dataset({"tas": ("time", values.ravel(), {"units": "K"})}, {"time": times}).to_netcdf(
        tmp_path / "a.nc"
    )
    curves = cb.read(tmp_path / "a.nc")
    np.testing.assert_array_equal(curves.values, values)
    assert (curves.labels, curves.name, curves.unit) == ((1, 2, 3, 4, 5), "tas", "K")


def test_a_month_stamped_at_its_end_is_placed_by_its_bounds(tmp_path):
    edges = pd.date_range("1999", periods=97, freq="MS")
    data = xr.Dataset(
        {
            "ice": ("time", MONTHLY.ravel()),
            "edges": (("time", "side"), np.c_[edges[:-1], edges[1:]]),
        },
        {"time": ("time", edges[1:], {"bounds": "edges"})},
    )
    data.to_netcdf(tmp_path / "a.nc", encoding={"time": {"units": "days since 1999-01-01"}})
    np.testing.assert_array_equal(cb.read(tmp_path / "a.nc").values, MONTHLY)


def test_one_place_of_a_netcdf_grid(tmp_path):
    values = daily().to_numpy()[:, None] + [0, 1]
    grid = xr.DataArray(values, {"time": daily().index, "lat": [10.0, 20.0]}, name="tas")
    grid.to_netcdf(tmp_path / "a.nc")
    with pytest.raises(cb.CurvebreakError, match="--where lat=10"):
        cb.read(tmp_path / "a.nc")
    curves = cb.read(tmp_path / "a.nc", where={"lat": 19})
    np.testing.assert_array_equal(curves.values, DAILY + 1)
    assert "lat = 20" in said(curves)


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_excel(path, engine="openpyxl"),
        lambda table, path: table.to_parquet(path),
        lambda table, path: table.to_xarray().to_netcdf(path),
        lambda table, path: table.to_xarray().to_netcdf(path, format="NETCDF3_CLASSIC"),
        lambda table, path: np.lib.format.open_memmap(path, "w+", shape=(50, 50)).flush(),
    ],
)
def test_binary_files_that_are_cut_off(tmp_path, save):
    path = tmp_path / "data.xlsx"  # the content decides, not the name
    save(daily().rename_axis("time").to_frame("flow"), path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(cb.CurvebreakError, match="damaged or cut off"):
        cb.read(path)


def test_light_work_imports_nothing_heavy(tmp_path):
    (tmp_path / "a.csv").write_text("année\n" + rows(YEARS, MONTHLY), encoding="utf-8")
    script = """
import sys, curvebreak
from curvebreak.ingest.objects import as_curves
as_curves([[1.0, 2.0]])
assert "pandas" not in sys.modules
curvebreak.read(sys.argv[1])
assert not {"scipy", "xarray", "charset_normalizer", "numba"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.csv"], check=True)


@pytest.mark.parametrize("zone", ["", "Z"])
def test_the_fast_way_with_dates_agrees_and_still_finds_faults(monkeypatch, zone):
    monkeypatch.setattr("curvebreak.ingest.formats.parsing._MANY_LINES", 10)
    text = "time,load\n" + lines(
        pd.concat([hourly(), hourly().shift(40, "D")]), "{t}" + zone + ",{v}"
    )
    np.testing.assert_array_equal(read_text(text).values, np.vstack([HOURLY, HOURLY]))
    for fault in ("2021-02-30 00:00:00", "soon"):
        with pytest.raises(cb.CurvebreakError, match="line 1202"):
            read_text(text.replace("2021-02-20 00:00:00", fault))


def test_a_workbook_with_a_damaged_sheet_is_refused(tmp_path):
    pd.DataFrame(np.arange(240.0).reshape(20, 12)).to_excel(tmp_path / "book.xlsx")
    content = bytearray((tmp_path / "book.xlsx").read_bytes())
    start = content.index(b"xl/worksheets/sheet1.xml") + len("xl/worksheets/sheet1.xml")
    content[start : start + 20] = b"\xff" * 20
    (tmp_path / "book.xlsx").write_bytes(content)
    with pytest.raises(cb.CurvebreakError, match="damaged"):
        cb.read(tmp_path / "book.xlsx")
