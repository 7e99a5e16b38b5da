"""Files as more publishers write them: each is read rightly, or refused by its name."""

import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from ingest.known_curves import (
    HOURLY,
    MONTHLY,
    YEARS,
    hourly,
    known,
    lines,
    monthly,
    read_text,
    rows,
    said,
)

import curvebreak as cb
from curvebreak.background.given import listed as companions
from curvebreak.ingest.cells.words import split_unit
from curvebreak.ingest.unfolding import measurements

TABLE = monthly().rename("flow").rename_axis("date").reset_index()
RECORDS = json.loads(TABLE.to_json(orient="records", date_format="iso"))


def test_the_grid_is_that_of_most_of_the_record():
    series = pd.Series(known(15, 365).ravel(), pd.date_range("1979", periods=15 * 365))
    early = np.arange(len(series)) < len(series) // 5
    curves = cb.read(series[~early | (np.arange(len(series)) % 2 == 1)])
    assert (len(curves.grid), curves.labels[0]) == (365, 1979)
    assert len(cb.read(series[early[::-1] | (np.arange(len(series)) % 2 == 1)]).grid) == 182


@pytest.mark.parametrize("header", ["seconds,value\n", "t,y\n", "elapsed (s),x\n", "sec,v\n", ""])
@pytest.mark.parametrize("times", [np.arange(40) / 2, np.arange(40) ** 2 + 7])
def test_rising_seconds_label_a_series(header, times):
    curves = read_text(header + rows(times, HOURLY[:, :1]))
    assert (curves.labels, curves.values.tolist()) == (tuple(times), HOURLY[:, :1].tolist())


def test_a_clock_need_not_come_first():
    frame = pd.DataFrame({"volts": HOURLY[:, 0], "seconds": np.arange(40) / 2, "state": "checked"})
    assert cb.read(frame).labels == tuple(frame.seconds)
    with pytest.raises(cb.CurvebreakError, match="without a label"):
        cb.read(frame.assign(seconds=frame.seconds.mask(frame.index == 3)))


@pytest.mark.parametrize("listed", [False, True])
def test_working_days_have_no_weekends(generator, listed):
    days = pd.bdate_range("2010-01-04", "2021-12-30")
    days = days[(days.day_of_year > 1) & ((days.month != 12) | (days.day != 25))]
    rate = pd.Series(1.3 + generator.normal(0, 0.003, len(days)).cumsum(), days)
    curves = cb.read(rate.asfreq("D") if listed else rate)
    assert curves.values.shape == (12, 260) and curves.observed.mean() > 0.99
    assert curves.values[0, 1] == rate.iloc[0] and len(measurements(curves)[0].values) == len(days)
    air = pd.Series(generator.normal(size=4383), pd.date_range("2010", periods=4383))
    assert companions(curves, cb.read(air), "covariate")[0].values[0, 1] == air["2010-01-04"]


@pytest.mark.parametrize(
    ("remark", "code", "scale", "is_missing"),
    [
        ("", -999, 1e4, True),
        ("# -1 indicates a missing month\n", -1, 1, True),
        ("Fehlwert: -777\n", -777, -1e3, True),
        ("# no data = 888\n", 888, 40, True),
        ("# missing: -15\n", -15, -1, False),
        ("# 2 missing values were filled\n", 2, 1, False),
    ],
)
def test_codes(remark, code, scale, is_missing):
    series = (monthly() * scale).mask(np.arange(96) == 40, code)
    curves = read_text(remark + "date,flow\n" + lines(series, "{t:%F},{v}"))
    assert curves.has_holes == is_missing


def test_runs_of_zeros_are_doubted_unless_small_values_are_common(generator):
    dead = np.isin(np.arange(96), range(30, 36))
    assert "--na 0" in cb.read((monthly() - 6).mask(dead, 0)).warnings[0]
    for amounts in (generator.exponential(3, 96).round(1), generator.poisson(6, 96)):
        assert not cb.read(pd.Series(amounts, monthly().index).mask(dead, 0)).warnings


def test_a_label_that_is_no_time_does_not_stop_the_sorting():
    weeks = ["2004W99", *(f"2004W{week:02}" for week in range(20, 0, -1))]
    values = known(3, 21)
    curves = read_text("area," + ",".join(weeks) + "\n" + rows("ABC", values))
    assert curves.values.tolist() == values[:, :0:-1].T.tolist()
    assert "2004W99" in " ".join(curves.warnings)
    labels = [f"week {count}" for count in range(40, 0, -1)]
    labels[5] = "unknown"
    assert "do not increase" in cb.read(pd.DataFrame(HOURLY, labels)).warnings[0]


@pytest.mark.parametrize("form", ["pandas", "nulls", "polars", "wide", "parquet", "text", "json"])
def test_long_ids_stay_apart(form):
    one = 541448820000000001
    frame = pd.concat([TABLE.assign(meter=one), TABLE.assign(meter=one + 1, flow=TABLE.flow + 5)])
    frame = frame.reset_index(drop=True)
    nulls = frame.astype({"meter": "Int64"})
    nulls.loc[0, "meter"] = None
    source = {
        "pandas": lambda: frame,
        "nulls": lambda: nulls,
        "polars": lambda: pl.from_pandas(nulls),
        "wide": lambda: pl.from_pandas(frame).cast({"meter": pl.Int128}),
        "parquet": lambda: (
            pl.from_pandas(nulls).write_parquet(file := io.BytesIO()),
            io.BytesIO(file.getvalue()),
        )[1],
        "text": lambda: io.StringIO(frame.to_csv(index=False)),
        "json": lambda: io.StringIO(frame.to_json(orient="records", date_format="iso")),
    }[form]
    assert cb.read(source(), where={"meter": one + 1}).values == pytest.approx(MONTHLY + 5)
    with pytest.raises(cb.CurvebreakError, match="No row has"):
        cb.read(source(), where={"meter": one + 2})


def test_a_curve_in_each_cell():
    frame = pl.DataFrame({"year": YEARS, "curve": MONTHLY})
    assert cb.read(frame).labels == tuple(YEARS)
    for data in (frame, frame["curve"]):
        assert cb.read(data).values.tolist() == MONTHLY.tolist()
    for ragged in (pl.DataFrame({"a": [[1.0], [1.0, 2.0]]}), pd.DataFrame({"a": [[1.0], [2.0]]})):
        with pytest.raises(cb.CurvebreakError, match="lists"):
            cb.read(ragged)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"ok": True, "tags": ["a"], "result": {"rows": RECORDS}}),
        json.dumps([{"page": 1}, RECORDS]),
        json.dumps([{"site": "a", "values": RECORDS}]),
        json.dumps([{"date": x["date"], "at": {"flow": x["flow"]}, "marks": []} for x in RECORDS]),
        json.dumps({"monthly": {key: [x[key] for x in RECORDS] for key in RECORDS[0]}}),
        json.dumps({"flow": {x["date"][:10]: x["flow"] for x in RECORDS}}),
        json.dumps({x["date"][:10]: {"flow": str(x["flow"])} for x in RECORDS}),
        json.dumps([["date", "flow"], *([*x.values()] for x in RECORDS)]),
        json.dumps([{"x": t.timestamp(), "y": v} for t, v in monthly().items()]),
        json.dumps([{"y": v, "x": t.timestamp()} for t, v in monthly().items()]),
        json.dumps([[1000 * t.timestamp(), v] for t, v in monthly().items()]),
        *(
            TABLE.to_json(orient=x, date_format="iso")
            for x in ("columns", "index", "split", "table")
        ),
    ],
    ids=lambda text: text[:30],
)
def test_json(text):
    curves = read_text(text)
    assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())
    with pytest.raises(cb.CurvebreakError, match=r"JSON.*cut off"):
        read_text(text[:-9])


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(tmp_path, version):
    options = {"convert_dates": {"date": "tm"}, "write_index": False, "version": version}
    TABLE.assign(site=pd.Categorical(["north"] * 96)).to_stata(tmp_path / "a", **options)
    curves = cb.read(tmp_path / "a", where={"site": "north"})
    assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("##TITLE= scan\n##JCAMP-DX= 4.24\n##XYDATA= (X++(Y..Y))\n600 1 2 3\n", "JCAMP-DX"),
        ("100,NEM13,200401101030,A,B\n250,1234567890,11,1,11,11,M,E,5\n", "NEM13"),
    ],
)
def test_formats_that_are_refused_by_name(text, name):
    with pytest.raises(cb.CurvebreakError, match=name):
        read_text(text)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Gauge:;A\nsince:;height\n1970-01-01;210\nPlace:\nUnit:;l/s\ndate;flow\n", "{t:%F};{v}"),
        ('"date",\t"flow",\t"days"\n', "{t:%F},\t{v},\t31"),
        (" 51.2\nYear Mon Day flow days\n", "{t:%Y %m %d}\t{v}\t31"),
        ("date flow\n", "{t:%F},{v}"),
        ("# date, flow\n", "{t:%F};{v}"),
        ("date,flow\n", "{t:%F}\t{v}"),
        ("date,flow,days\n", "{t:%F} {v} 31"),
    ],
)
def test_the_table_and_its_header_are_found(head, row):
    curves = read_text(head + lines(monthly(), row), value="flow")
    assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), MONTHLY.tolist())


@pytest.mark.parametrize("head", ["", "flow\n", "mean flow\n"])
@pytest.mark.parametrize("flag", ["p", "E", "*", "(est)", "Provisional"])
@pytest.mark.parametrize("every", [2, 17])
def test_flags_in_one_column(head, flag, every):
    cells = [f"{v} {flag}" if n % every == 1 else str(v) for n, v in enumerate(MONTHLY.ravel())]
    curves = read_text(head + "\n".join(cells) + "\n", period=12)
    assert curves.values.tolist() == MONTHLY.tolist()


@pytest.mark.parametrize("clock", ["%H%M UTC", "%H%MZ"])
def test_packed_clocks_with_a_zone(clock):
    curves = read_text("day;hour;heat\n" + lines(hourly(), f"{{t:%F;{clock}}};{{v}}"))
    assert curves.values.tolist() == HOURLY.tolist()


@pytest.mark.parametrize(("year", "closing"), [(2003, 366), (2004, 367)])
def test_midnight_closes_the_year(year, closing):
    ends = pd.date_range(end=f"{year + 1}-01-01", periods=960, freq="h")
    text = lines(pd.Series(HOURLY.ravel(), ends), "{t:%Y,%j,%H},{v}")
    curves = read_text("Year,DoY,Hour,air\n" + text.replace(f"{year + 1},001", f"{year},{closing}"))
    assert curves.values.tolist() == HOURLY.tolist() and "Left out" not in said(curves)


@pytest.mark.parametrize(
    "unit",
    ["m3/s", "°C", "deg C", "cfs", "kWh", "inches", "1e6 km2", "million tonnes", "% of GDP", "MW"],
)
def test_units(unit):
    assert split_unit(f"Flow ({unit})") == ("Flow", unit)


def test_asides_are_no_units():
    for aside in ("probe no: 1234, tag: A", "provisional", "north side", "2019", "avg"):
        assert split_unit(f"Flow ({aside})") == ("Flow", None)
        assert split_unit(f"Warmth, °C ({aside})") == ("Warmth", "°C")
    assert cb.read(TABLE, unit="l/s").unit == "l/s"


@pytest.mark.parametrize("days_a_year", [365.242198781, 365.25, None])
def test_daily_times_in_years_since(tmp_path, days_a_year):
    days = pd.date_range("1999", "2001-12-31")
    years = days.year - 1950 + (days.day_of_year - 1) / (365 + days.is_leap_year)
    years = (days - pd.Timestamp("1950")).days / days_a_year if days_a_year else years
    time = xr.Variable("time", np.array(years), {"units": "years since 1950-01-01"})
    xr.DataArray(np.arange(len(days)) % 97.0, {"time": time}, name="q").to_netcdf(tmp_path / "a.nc")
    assert (measurements(cb.read(tmp_path / "a.nc"))[0].stamps == days).all()


@pytest.mark.parametrize("units", ["degree_{}", "degrees_{}", "degree{}", "degrees{}"])
@pytest.mark.parametrize("north", [[50, 52, 54], [52.25]])
def test_places_on_coarse_and_single_cell_grids(units, north):
    y = xr.Variable("y", north, {"units": units.format("N")})
    x = xr.Variable("x", [5], {"units": units.format("E")})
    values = MONTHLY.reshape(-1, 1, 1) + (np.floor(north) - 52)[:, None]
    grid = xr.DataArray(values, {"time": monthly().index, "y": y, "x": x}, ("time", "y", "x"))
    assert cb.read(grid, where={"lat": 52.4, "lon": 5.1}).values == pytest.approx(MONTHLY)
    with pytest.raises(cb.CurvebreakError, match="nothing at"):
        cb.read(grid, where={"lat": 20, "lon": 5})


def test_limits_in_a_year_of_360_days():
    times = xr.date_range("2000", periods=720, calendar="360_day", use_cftime=True)
    series = xr.DataArray(np.arange(720.0) % 97, {"time": times})
    curves = cb.read(
        series, period=1, since="2000-07", until="2001-02-30", exclude="2000-12..2000-12"
    )
    assert (curves.labels[0], curves.labels[-1], len(curves)) == ("2000-07-01", "2001-02-30", 210)
