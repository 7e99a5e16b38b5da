import json

import numpy as np
import pandas as pd
import pytest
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
