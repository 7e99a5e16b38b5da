from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from ingest.known_curves import HOURLY, MONTHLY, MONTHS, YEARS, hourly, monthly, read_text, wide

import curvebreak as cb
from curvebreak.ingest.objects import as_curves

GRID = np.arange(1, 13)
FRAME = pd.DataFrame(MONTHLY, pd.Index(YEARS, name="year"), MONTHS)
ARRAY = xr.DataArray(MONTHLY, {"year": YEARS, "month": GRID})
ROUTES = {
    "frame": FRAME,
    "numbered columns": FRAME.set_axis(GRID, axis=1),
    "columns reversed": FRAME.iloc[:, ::-1],
    "years in a column": FRAME.reset_index(),
    "with a summary": FRAME.assign(Annual=1.0),
    "nullable": FRAME.astype("Float64"),
    "long": monthly().rename_axis("date").reset_index(name="flow"),
    "xarray": ARRAY,
    "xarray transposed": ARRAY.T,
    "dataset": ARRAY.to_dataset(name="flow"),
    "functional": SimpleNamespace(
        data_matrix=MONTHLY[..., None], grid_points=(GRID,), sample_names=YEARS
    ),
}
ROUTES["irregular"] = SimpleNamespace(points=GRID, to_grid=lambda: ROUTES["functional"])


@pytest.mark.parametrize("convert", [as_curves, cb.read])
@pytest.mark.parametrize("route", ROUTES)
def test_every_route_gives_the_same_curves(route, convert):
    curves = convert(ROUTES[route])
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert (list(curves.labels), curves.grid.tolist()) == (YEARS, GRID.tolist())


@pytest.mark.parametrize(
    "series",
    [
        monthly(),
        monthly().to_period(),
        monthly().to_xarray(),
        FRAME.set_axis(GRID, axis=1).rename_axis(columns="month").stack(),
    ],
)
def test_every_series_folds_alike(series):
    np.testing.assert_array_equal(cb.fold(series).values, MONTHLY)


def test_curves_and_memory_maps_are_not_copied(tmp_path):
    curves = read_text(wide())
    assert as_curves(curves) is curves
    np.save(tmp_path / "a.npy", MONTHLY)
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r")
    assert np.shares_memory(as_curves(mapped).values, mapped)


def test_a_frame_keeps_its_index_its_columns_and_its_order():
    index = pd.date_range("2020", periods=8)[::-1]
    curves = as_curves(pd.DataFrame(MONTHLY[:, :3], index, ["top", "middle", "foot"]))
    assert (list(curves.labels), curves.grid_labels) == (list(index), ("top", "middle", "foot"))
    assert "not in time order" in curves.warnings[0]


def test_a_basis_object_is_evaluated():
    class Lines:
        coefficients = MONTHLY[:, :2]
        basis = SimpleNamespace(domain_range=((0, 2),))

        def __call__(self, points):
            return (self.coefficients @ [np.ones_like(points), points])[..., None]

    curves = as_curves(Lines())
    assert curves.grid[[0, -1]].tolist() == [0, 2]
    np.testing.assert_allclose(curves.values[:, -1], MONTHLY[:, 0] + 2 * MONTHLY[:, 1])


HOLE = np.arange(96).reshape(8, 12) == 29


@pytest.mark.parametrize(
    "data", [FRAME.mask(HOLE), np.ma.array(MONTHLY, mask=HOLE), ARRAY.where(~HOLE)]
)
def test_gaps_are_an_error_unless_the_data_is_read(data):
    with pytest.raises(cb.CurvebreakError, match=r"row 2, column 5.*curvebreak\.read"):
        as_curves(data)
    assert cb.read(data).values[2, 5] == pytest.approx(MONTHLY[2, 5], abs=2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (hourly(), "curvebreak.fold"),
        (hourly().to_xarray(), "curvebreak.fold"),
        ("station.csv", "curvebreak.read"),
        (FRAME.astype(object).mask(HOLE, "ice"), "'ice'"),
        (MONTHLY + 1j, "complex"),
    ],
)
def test_what_is_not_curves(data, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        as_curves(data)


FLOW = np.random.default_rng(0).normal(size=60) + 3 * (np.arange(60) >= 28)
FLOW_YEARS = list(range(1871, 1931))


@pytest.mark.parametrize(
    ("series", "labels"),
    [
        (FLOW, range(1, 61)),
        (FLOW.tolist(), range(1, 61)),
        (pl.Series(FLOW), range(60)),
        (pa.array(FLOW), range(60)),
        (pd.Series(FLOW, FLOW_YEARS), FLOW_YEARS),
        (pd.Series(FLOW, np.array(FLOW_YEARS, float)), FLOW_YEARS),
        (xr.DataArray(FLOW, {"year": FLOW_YEARS}), FLOW_YEARS),
        (pd.Series(FLOW, days := pd.date_range("2001", periods=60, freq="MS")), days),
    ],
)
def test_a_plain_series_is_curves_of_one_point(series, labels):
    curves = as_curves(series)
    np.testing.assert_array_equal(curves.values, FLOW[:, None])
    assert (curves.labels, curves.warnings) == (tuple(labels), ())


def test_a_cycle_is_named_but_a_wandering_series_has_none():
    assert "period=12" in as_curves(MONTHLY.ravel()).warnings[0]
    assert "curve for each day" in as_curves(hourly().to_frame()).warnings[0]
    hours = pd.date_range("2001", periods=240, freq="h")
    for walk in np.random.default_rng(0).normal(size=(20, 240)).cumsum(axis=1):
        assert not as_curves(walk).warnings + as_curves(pd.Series(walk, hours)).warnings


LOCAL = hourly().tz_localize("America/New_York").rename_axis("time").reset_index(name="load")


@pytest.mark.parametrize("convert", [as_curves, cb.read])
@pytest.mark.parametrize(
    "table",
    [
        pl.from_pandas(LOCAL),
        pl.from_pandas(LOCAL).lazy(),
        pa.table(LOCAL),
        pa.table(LOCAL).replace_schema_metadata(),
        pa.record_batch(LOCAL).replace_schema_metadata(),
        pa.table(LOCAL).to_pandas(types_mapper=pd.ArrowDtype),
    ],
)
def test_other_tables_read_as_pandas_does_and_keep_their_zone(table, convert):
    np.testing.assert_array_equal(convert(table).values, HOURLY)


def test_masked_rows_do_not_show_their_hidden_values():
    hidden = np.ma.array(np.where(HOLE, 77.0, MONTHLY), mask=HOLE)
    for rows in (list(hidden), [list(row) for row in hidden]):
        with pytest.raises(cb.CurvebreakError, match="row 2, column 5"):
            as_curves(rows)
        np.testing.assert_array_equal(cb.read(rows).values, cb.read(hidden).values)
