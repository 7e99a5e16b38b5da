"""The same series give the same answers as a mapping, files, a long table or a grid."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import curvebreak as cb
from curvebreak.ingest.many import grid_cells
from curvebreak.ingest.many.opening import named_files

MONTHS = pd.date_range("1950-01-01", periods=50 * 12, freq="MS", name="time")
ANSWERS = ["pvalue", "qvalue", "index", "first_after", "size", "n_curves", "seed"]


def screen(series, **options):
    return cb.screen(series, "ars", rng=0, workers=1, **options)


def monthly(names):
    """The first series rises in 1970."""
    values = np.random.default_rng(4).normal(size=(len(names), len(MONTHS))).round(3)
    values[0, 240:] += 2
    return {
        name: pd.Series(row, MONTHS, name="flow") for name, row in zip(names, values, strict=True)
    }


def long_table(series):
    return pd.concat(series, names=["site"]).reset_index().sample(frac=1, random_state=0)


def assert_same_answers(found, series, **options):
    expected = screen({name: cb.fold(values, **options) for name, values in series.items()}).table
    assert set(found.table.index) >= set(series)
    table = found.table.loc[list(series), ANSWERS]
    assert_frame_equal(table.set_axis(expected.index), expected[ANSWERS], rtol=1e-9)
    assert table["first_after"].iloc[0] == 1970


def test_series_with_times_are_folded_with_the_options_given():
    series = monthly("ab")
    assert_same_answers(screen(series), series)
    assert_same_answers(screen(series, since=1955), series, since=1955)


def test_a_folder_and_a_lazy_list_of_files(tmp_path):
    series = monthly(["north", "south"])
    for name, values in series.items():
        values.to_csv(tmp_path / f"{name}.csv")
    (tmp_path / ".hidden").touch()
    assert_same_answers(screen(tmp_path), series)
    assert_same_answers(screen(tmp_path.glob("*.csv")), series)


def test_a_changed_file_is_refused_on_resuming(tmp_path):
    file, (values,) = tmp_path / "a.csv", monthly("a").values()
    values.to_csv(file)
    screen([file], checkpoint=tmp_path / "run.jsonl")
    (values + 1).to_csv(file)
    with pytest.raises(cb.CurvebreakError, match="'a' has changed"):
        screen([file], checkpoint=tmp_path / "run.jsonl")


def test_files_of_one_name_are_told_apart_by_their_folders():
    assert list(named_files(["x/a/data.csv", "x/b/data.csv"])) == ["a/data.csv", "b/data.csv"]
    with pytest.raises(cb.CurvebreakError, match="given twice"):
        named_files(["x/a.csv", "x/../x/a.csv"])


@pytest.mark.parametrize(
    "names",
    [
        ["north", "NA", "a, b"],
        [101, 7],
        ["03062500", "007", "7"],
        ["1.1", "1.10"],
        [541448800000000001, 541448800000000002],
    ],
)
def test_a_long_table_keeps_its_ids_exactly(names):
    series = monthly(names)
    table = long_table(series)
    assert_same_answers(screen(table, id="site"), series)
    assert_same_answers(screen(io.StringIO(table.to_csv(index=False)), id="Site"), series)


@pytest.mark.parametrize("suffix", ["parquet", "xlsx"])
def test_long_tables_in_other_formats(tmp_path, suffix):
    pytest.importorskip("pyarrow" if suffix == "parquet" else "openpyxl")
    series, file = monthly([5, 6]), tmp_path / f"long.{suffix}"
    table = long_table(series)
    (table.to_parquet if suffix == "parquet" else table.to_excel)(file, index=False)
    assert_same_answers(screen(file, id="site"), series)


def test_several_ids_a_filter_and_rows_with_no_id():
    series = monthly([("a", 1), ("a", 2), ("b", 1)])
    table = pd.concat(series, names=["site", "depth"]).reset_index().assign(kind="raw")
    table = pd.concat([table, table.assign(kind="model"), table[:2].assign(site=None)])
    found = screen(table.set_index("depth"), id=["site", "depth"], where={"kind": "raw"})
    assert_same_answers(found, series)
    assert (found.table.index.names, len(found.table)) == (["site", "depth"], 3)
    assert "2 rows with no id" in found.warnings[0]


def test_a_bad_cell_fails_only_its_series_and_names_its_line():
    lines = long_table(monthly("ab")).sort_values("site").to_csv(index=False).splitlines()
    lines[699] = lines[699].rsplit(",", 1)[0] + ",oops"
    errors = screen(io.StringIO("\n".join([*lines, ""])), id="site").table["error"]
    assert errors.isna()["a"]
    assert "'oops' on line 700" in errors["b"]


@pytest.fixture
def grid():
    xarray = pytest.importorskip("xarray")
    series = monthly([(lat, lon) for lat in (20.1, 10.1) for lon in (0, 5, 10)])
    values = np.array(list(series.values())).T.reshape(-1, 1, 2, 3)
    values[..., 1, 2] = np.nan
    del series[10.1, 10]
    coords = {"time": MONTHS, "level": [2], "lat": np.float32([20.1, 10.1]), "lon": [0, 5, 10]}
    return xarray.DataArray(values, coords, name="tas"), series


@pytest.mark.parametrize("cells_at_once", [0, 2, 4, 100])
def test_a_grid_gives_each_cell_its_own_series(grid, monkeypatch, cells_at_once):
    monkeypatch.setattr(grid_cells, "_VALUES_AT_ONCE", cells_at_once * len(MONTHS))
    variable, series = grid
    found = screen(variable)
    assert_same_answers(found, series)
    answers = found.to_xarray()
    assert answers["pvalue"].dims == ("lat", "lon")
    assert answers["pvalue"][1, 0] == found.table["pvalue"][10.1, 0]
    assert answers["error"][1, 2] == "The cell has no values."


def test_a_netcdf_file_with_a_model_calendar(grid, tmp_path):
    pytest.importorskip("netCDF4")
    variable, series = grid
    dataset = variable.convert_calendar("noleap").to_dataset()
    dataset = dataset.assign_coords(area=(("lat", "lon"), np.ones((2, 3))))
    dataset.assign(pr=dataset["tas"] * 0).to_netcdf(tmp_path / "grid.nc")
    with pytest.raises(cb.CurvebreakError, match="--value"):
        screen(tmp_path / "grid.nc")
    found = screen(tmp_path / "grid.nc", value="tas")
    assert_same_answers(found, series)
    assert pickle.loads(pickle.dumps(found)).to_xarray()["area"].sum() == 6


def test_a_grid_that_is_folded_already():
    xarray = pytest.importorskip("xarray")
    series = monthly(["a", "b"])
    values = np.array(list(series.values())).reshape(2, 50, 12)
    coords = {"site": ["a", "b"], "year": range(1950, 2000), "month": range(1, 13)}
    variable = xarray.DataArray(values, coords).transpose("year", "site", "month")
    assert_same_answers(screen(variable, id="site"), series)
    with pytest.raises(cb.CurvebreakError, match="no dimension 'station'"):
        screen(variable, id="station")
