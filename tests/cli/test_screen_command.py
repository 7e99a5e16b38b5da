import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import curvebreak as cb

NAMES = ["=1+1", "$x^$\x1b[31m", "plain"]
OPTIONS = ("--method", "ars", "--workers", 1)


@pytest.fixture
def table():
    values = np.random.default_rng(5).normal(size=(3, 40, 12)).round(2)
    values[:2, 15:] += 2
    index = pd.MultiIndex.from_product(
        [NAMES, pd.date_range("1960-01-01", periods=480, freq="MS")], names=["site", "date"]
    )
    return pd.Series(values.ravel(), index, name="flow").reset_index()


@pytest.fixture
def file(table, tmp_path):
    table.to_csv(tmp_path / "long.csv", index=False)
    return tmp_path / "long.csv"


def test_the_verdict_the_table_and_the_figure(run, file, tmp_path):
    output, figure = tmp_path / "out.csv", tmp_path / "out.svg"
    done = run("screen", file, "--id", "site", "-o", output, "--plot", figure, *OPTIONS)
    assert done.status == 0
    assert done.out.startswith("The mean curve changed in 2 of 3 series")
    assert "1974 | 1975" in done.out
    assert "\x1b" not in done.out
    written = pd.read_csv(output)
    assert written["site"].tolist() == ["'=1+1", "$x^$\\x1b[31m", "plain"]
    assert written["index"].tolist()[:2] == [15, 15]
    assert "<svg" in figure.read_text()


def test_python_resumes_the_commands_checkpoint(run, file, tmp_path):
    checkpoint = tmp_path / "run.jsonl"
    done = run("screen", file, "--id", "site", "--json", "--checkpoint", checkpoint, *OPTIONS)
    before = checkpoint.read_bytes()
    found = cb.screen(file, "ars", id="site", checkpoint=checkpoint)
    assert json.loads(done.out)["series"] == found.to_dict()["series"]
    assert checkpoint.read_bytes() == before


def test_parquet_and_netcdf_hold_the_table_and_the_settings(table, tmp_path):
    xarray, _ = pytest.importorskip("xarray"), pytest.importorskip("pyarrow")
    series = {name: rows.set_index("date")["flow"] for name, rows in table.groupby("site")}
    found = cb.screen(series | {7: None}, "ars", rng=3)
    found.save(tmp_path / "out.parquet")
    found.save(tmp_path / "out.nc")
    stored = pd.read_parquet(tmp_path / "out.parquet")
    assert stored.index.tolist() == [*series, "7"]
    pd.testing.assert_frame_equal(stored.set_axis(found.table.index), found.table)
    assert stored.attrs["curvebreak"]["settings"]["seed"] == 3
    dataset = xarray.load_dataset(tmp_path / "out.nc")
    np.testing.assert_array_equal(dataset["qvalue"], found.table["qvalue"])
    assert json.loads(dataset.attrs["curvebreak"])["format"] == 1


def test_the_map_colours_each_discovery_by_its_date_where_it_lies():
    xarray = pytest.importorskip("xarray")
    values = np.random.default_rng(6).normal(size=(3, 2, 480))
    values[0, 0, 120:] += 3
    values[2, 1, 300:] += 3
    values[1, 1] = np.nan
    times = pd.date_range("1960-01-01", periods=480, freq="MS")
    grid = xarray.DataArray(values, {"lon": [0, 5, 10], "lat": [60, 50], "time": times})
    figure = cb.screen(grid, "ars", alpha=0.01, rng=0).plot()
    quiet, dated = (mesh.get_array().filled(-1) for mesh in figure.axes[0].collections)
    assert dated.tolist() == [[-1, -1, 1985], [1970, -1, -1]]  # south first
    assert quiet.tolist() == [[0, -1, -1], [-1, 0, 0]]
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "with --id"),
        (("--id", "meter"), "no column 'meter'"),
        (("--id", "site", "--value", "level"), "No series could be tested"),
        (("--id", "site", "-o", "long.csv"), "is the input"),
        (("--id", "site", "--checkpoint", "long.csv"), "is the input"),
        (("--id", "site", "-o", "out.xls"), ".csv, .parquet or .nc"),
        (("--id", "site", "-o", "a.csv", "--checkpoint", "a.csv"), "two names"),
        (("--id", "site", "--period", "moon"), "period is 'moon'"),
    ],
)
def test_bad_input_is_a_plain_error(run, file, monkeypatch, arguments, words):
    monkeypatch.chdir(file.parent)
    before = file.read_bytes()
    done = run("screen", "long.csv", *arguments, *OPTIONS)
    assert (done.status, file.read_bytes()) == (2, before)
    assert words in done.err


def test_many_discoveries_are_counted_along_time():
    dates = np.repeat([12, 20, 25], [20, 4, 6])
    values = np.random.default_rng(8).normal(size=(30, 40, 2))
    values += 9 * (np.arange(40) >= dates[:, None])[..., None]
    figure = cb.screen(enumerate(values), "ars", n_resamples=499, rng=0, workers=1).plot()
    bars = {bar.get_center()[0]: bar.get_height() for bar in figure.axes[0].patches}
    assert {label: count for label, count in bars.items() if count} == {13: 20, 21: 4, 26: 6}
    pyplot.close(figure)


def test_a_column_for_each_series_gives_the_long_table_s_answers(run, table, file, tmp_path):
    columns = table.pivot(index="date", columns="site", values="flow")[NAMES]
    columns.to_csv(tmp_path / "columns.csv")
    long = json.loads(run("screen", file, "--id", "site", "--json", *OPTIONS).out)["series"]
    wide = json.loads(run("screen", tmp_path / "columns.csv", "--json", *OPTIONS).out)["series"]
    pvalues = [row["pvalue"] for row in long]
    assert [row["pvalue"] for row in wide] == pvalues
    assert cb.screen(columns, "ars", rng=0, workers=1).table["pvalue"].tolist() == pvalues


def test_series_are_not_tested_on_different_variables(run, table, tmp_path):
    table["rain"] = table["flow"].where(table["site"] == "plain")
    table["flow"] = table["flow"].where(table["site"] != "plain")
    table.to_csv(tmp_path / "two.csv", index=False)
    done = run("screen", tmp_path / "two.csv", "--id", "site", *OPTIONS)
    assert (done.status, "--value: 'flow', 'rain'" in done.err) == (2, True)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "nc"])
def test_outputs_among_the_inputs_are_no_series(run, table, tmp_path, suffix):
    for number, (_, series) in enumerate(table.groupby("site")):
        series[["date", "flow"]].to_csv(tmp_path / f"{number}.csv", index=False)
    outputs = ("-o", tmp_path / f"out.{suffix}", "--checkpoint", tmp_path / "run.jsonl")
    first, again = (run("screen", tmp_path, *outputs, "--json", *OPTIONS) for _ in range(2))
    assert (again.status, again.out) == (0, first.out)
    assert "is the input" in run("screen", tmp_path, "-o", tmp_path / "0.csv", *OPTIONS).err


def across_greenwich():
    values = np.random.default_rng(0).normal(size=(30, 12, 2, 4))
    values[15:, :, 0, 3] += 3
    axes = {"year": range(1971, 2001), "month": range(1, 13), "lat": [50, 55]}
    return xr.DataArray(values, axes | {"lon": [350, 355, 0, 5]}, name="heat")


@pytest.mark.parametrize("time", [None, "year,month"])
def test_a_map_across_greenwich_is_one_piece(time):
    screening = cb.screen(across_greenwich(), "ars", time=time, rng=0, workers=1)
    assert screening.discoveries.index[0] == (50, 5)
    figure = screening.plot()
    assert figure.axes[0].get_xlim() == (-12.5, 7.5)
    pyplot.close(figure)


def test_netcdf_takes_stacked_cells_and_any_id(table, tmp_path):
    options = {"method": "bghk", "rng": 0, "workers": 1}
    stacked = cb.screen(across_greenwich().stack(cell=("lat", "lon")), **options)
    slashed = cb.screen(table.rename(columns={"site": "a/b"}), id="a/b", **options)
    for screening in (stacked, slashed):
        screening.save(tmp_path / "out.nc")
        saved = xr.load_dataset(tmp_path / "out.nc")["pvalue"]
        np.testing.assert_array_equal(saved, screening.table["pvalue"])
