import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from ingest.known_curves import HOURLY, MONTHLY, hourly, known, monthly, read_text, said

import curvebreak as cb
from curvebreak.ingest.many.opening import open_batch
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.objects import as_curves

TIMES, SERIES = monthly().index, MONTHLY.ravel()
STATIONS = SERIES + 100 * np.arange(3)[:, None]
EDGES = pd.date_range("1999", periods=97, freq="MS")


@pytest.fixture
def saved(tmp_path):
    def save(dataset, **options):
        dataset.to_netcdf(tmp_path / "a.nc", **options)
        return tmp_path / "a.nc"

    return save


def assert_reads(source, expected, **options):
    curves = cb.read(source, **options)
    np.testing.assert_allclose(curves.values, expected, atol=1e-4)
    return curves


@pytest.mark.parametrize(
    ("marks", "stored"),
    [
        ({}, -32767),
        ({"valid_range": np.int16([-500, 500])}, 600),
        ({"valid_max": np.float32(60)}, 600),
    ],
)
def test_packed_values_that_are_unwritten_or_invalid(saved, marks, stored):
    packed = np.where(np.arange(96) < 84, np.rint(10 * (SERIES - 10)), stored).astype(np.int16)
    attributes = {"scale_factor": 0.1, "add_offset": 10.0, **marks}
    path = saved(xr.Dataset({"tas": ("time", packed, attributes)}, {"time": TIMES}))
    assert_reads(path, MONTHLY[:7])
    with xr.open_dataset(path) as dataset:
        assert_reads(dataset, MONTHLY[:7])


def test_a_valid_range_in_another_unit_is_ignored(saved):
    data = xr.DataArray(SERIES, {"time": TIMES}, name="air", attrs={"valid_range": [185.0, 331.0]})
    assert "another unit" in assert_reads(saved(data), MONTHLY).warnings[0]


def test_records_with_no_time(saved):
    path = saved(xr.DataArray(SERIES, {"time": TIMES}, name="tas"), unlimited_dims=["time"])
    with netCDF4.Dataset(path, "a") as file:
        file["tas"][96:98] = 1
    assert "2 records with no time" in said(assert_reads(path, MONTHLY))


@pytest.mark.parametrize("unlimited", [[], ["time"]])
@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"])
def test_a_classic_file_that_lacks_its_last_value(saved, kind, unlimited):
    data = xr.DataArray(SERIES, {"time": TIMES}, name="tas", attrs={"history": "x" * 3001})
    path = saved(data, format=kind, engine="netcdf4", unlimited_dims=unlimited)
    assert_reads(path, MONTHLY)
    with pytest.raises(cb.CurvebreakError, match="cut off"):
        read_text(path.read_bytes()[:-4])


def test_months_since_with_bounds(saved):
    ends = np.arange(1.0, 97)
    time = ("time", ends, {"units": "months since 1999-01-01", "bounds": "edges"})
    parts = {"tas": ("time", SERIES), "edges": (("time", "side"), np.c_[ends - 1, ends])}
    assert_reads(saved(xr.Dataset(parts, {"time": time})), MONTHLY)


def test_bounds_as_coordinates_and_lost_bounds(saved):
    parts = {"ice": ("time", SERIES), "edges": (("time", "side"), np.c_[EDGES[:-1], EDGES[1:]])}
    data = xr.Dataset(parts, {"time": ("time", EDGES[1:], {"bounds": "edges"})})
    path = saved(data, encoding={"time": {"units": "days since 1999-01-01"}})
    for decoding in ("all", True):
        with xr.open_dataset(path, decode_coords=decoding) as dataset:
            assert not assert_reads(dataset, MONTHLY).warnings
            assert "'edges', which are not here" in cb.read(dataset["ice"]).warnings[0]
            assert not assert_reads(dataset["ice"], MONTHLY, stamps="end").warnings


def station_files():
    places = {
        "code": ("gauge", [3, 1, 2], {"cf_role": "timeseries_id"}),
        "town": ("gauge", np.array([b"Ayr  ", b"Bath", b"Cork"])),
        "y": ("gauge", [55.5, 51.4, 51.9], {"standard_name": "latitude"}),
        "x": ("gauge", [-4.6, -2.4, -8.5], {"units": "degrees_east"}),
    }
    both = ("gauge", "obs")
    for parts in (
        {"tas": (("gauge", "time"), STATIONS), "time": TIMES},
        {"tas": (both, STATIONS), "time": ("obs", TIMES)},
        {"tas": (both, STATIONS), "time": (both, np.tile(TIMES, (3, 1)))},
        {
            "tas": ("obs", STATIONS.ravel()[5:]),
            "time": ("obs", np.tile(TIMES, 3)[5:]),
            "size": ("gauge", [91, 96, 96], {"sample_dimension": "obs"}),
        },
        {
            "tas": ("obs", STATIONS.T.ravel()),
            "time": ("obs", np.repeat(TIMES, 3)),
            "owner": ("obs", np.tile([0, 1, 2], 96), {"instance_dimension": "gauge"}),
        },
    ):
        yield xr.Dataset(places | parts, attrs={"featureType": "timeSeries"})


@pytest.mark.parametrize("dataset", list(station_files()))
def test_each_layout_of_stations(saved, dataset):
    path = saved(dataset)
    with pytest.raises(cb.CurvebreakError, match="--where gauge=3"):
        cb.read(path)
    for where in ({"code": 1}, {"gauge": 1}, {"town": "bath"}, {"lat": 51.4, "lon": 357.6}):
        assert_reads(path, MONTHLY + 100, where=where)
    with open_batch(path, ("town",), {}, Notes()) as batch:
        assert list(batch.series) == ["Ayr", "Bath", "Cork"]
        assert_reads(batch.series["Cork"], MONTHLY + 200)
        assert_reads(batch.series["Ayr"], MONTHLY[1:], since=2000)


def test_final_values_come_before_preliminary_ones(saved):
    final = np.where(np.arange(96) < 90, SERIES, np.nan)
    early = np.where(np.arange(96) < 89, np.nan, SERIES + (np.arange(96) == 89))
    data = xr.DataArray([early, final], {"expver": [5, 1], "time": TIMES}, name="t2m")
    assert_reads(saved(data.expand_dims(lat=[1.0, 2.0])), MONTHLY, where={"lat": 2})


def test_variables_in_groups(saved):
    path = saved(xr.Dataset(coords={"time": TIMES}))
    saved(xr.Dataset({"tas": ("time", SERIES)}), mode="a", group="north")
    assert_reads(path, MONTHLY)
    saved(xr.Dataset({"tas": ("time", SERIES + 1)}), mode="a", group="south/coast")
    with pytest.raises(cb.CurvebreakError, match="'north/tas', 'south/coast/tas'"):
        cb.read(path, value="tas")
    assert_reads(path, MONTHLY + 1, value="/south/coast/tas")


def test_several_variables(saved):
    data = xr.Dataset({"low": ("time", SERIES), "high": ("time", SERIES + 9)}, {"time": TIMES})
    for source in (data, saved(data)):
        assert_reads(source, np.c_[MONTHLY + 9, MONTHLY], value="high,low")


def test_a_curvilinear_grid(saved):
    rows, columns = np.mgrid[:3, :4]
    places = {"nav_lat": 60.0 + rows + 0.3 * columns, "nav_lon": 358.0 + 2 * columns - rows}
    coords = {name: (("j", "i"), degrees % 360) for name, degrees in places.items()}
    values = SERIES[:, None, None] + 10 * rows + columns
    path = saved(xr.DataArray(values, coords | {"time": TIMES}, ("time", "j", "i"), "ice"))
    assert_reads(path, MONTHLY + 12, where={"lat": 61.5, "lon": 1.2})
    with pytest.raises(cb.CurvebreakError, match="km away"):
        cb.read(path, where={"lat": 40, "lon": 1})


def test_labels_in_a_360_day_calendar():
    times = xr.date_range("2001-01-01", periods=4 * 400, freq="6h", calendar="360_day")
    days = [time.strftime("%Y-%m-%d") for time in times[::4]]
    matrix = xr.DataArray(known(400, 4), {"time": times[::4], "hour": [0, 6, 12, 18]})
    series = xr.DataArray(matrix.values.ravel(), {"time": times})
    for curves in (as_curves(matrix), cb.read(matrix), cb.read(series, period="day")):
        assert (list(curves.labels), curves.slots[-1]) == (days, 399)
    times = xr.date_range("2000-10-01", periods=1080, freq="D", calendar="360_day")
    years = xr.DataArray(known(3, 360).ravel(), {"time": times})
    curves = assert_reads(years, known(3, 360), start="October")
    assert (curves.labels[0], curves.grid_labels[149]) == (2001, "Feb 30")


def test_xarray_stamps_keep_their_zone():
    local = hourly().tz_localize("America/New_York").rename_axis("time")
    assert_reads(local.to_xarray(), HOURLY)
    days = xr.DataArray(HOURLY, {"time": local.index[::24], "hour": range(24)})
    assert str(as_curves(days).labels[0]) == "2021-01-01"


@pytest.mark.parametrize(
    ("offset", "is_noted"), [(" -06:00", True), (" +00:00", False), ("", False)]
)
def test_an_offset_in_the_units_of_time_is_noted(saved, offset, is_noted):
    units = {"units": f"hours since 2021-01-01 00:00:00{offset}"}
    data = xr.Dataset(
        {"load": ("time", HOURLY.ravel())}, {"time": ("time", range(HOURLY.size), units)}
    )
    assert ("converted to UTC" in " ".join(cb.read(saved(data)).notes)) == is_noted
