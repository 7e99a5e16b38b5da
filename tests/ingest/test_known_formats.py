"""Files written here by their publishers' specifications."""

import gzip

import numpy as np
import pandas as pd
import pytest
import rdata
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    MONTHS,
    YEARS,
    daily,
    hourly,
    known,
    read_text,
    said,
)
from rdata.conversion import convert_python_to_r_data, convert_python_to_r_object
from rdata.conversion.to_r import build_r_list
from rdata.parser import RObjectType
from scipy.io import savemat

import curvebreak as cb


def ghcn(series, element, failed=None):
    text = ""
    for (year, month), days in series.groupby([series.index.year, series.index.month]):
        cells = [f"{round(10 * v):5} {'G' if t == failed else ' '}E" for t, v in days.items()]
        text += f"XX000000001{year}{month:02}{element}{''.join(cells)}"
        text += "-9999   " * (31 - len(cells)) + "\n"
    return text


def test_ghcn_daily():
    text = ghcn(daily(), "TMAX") + ghcn(daily() - 20, "TMIN")
    curves = read_text(text.replace("   \n", "\r\n"), value="tmin")
    np.testing.assert_allclose(curves.values, DAILY - 20)
    assert (curves.labels, curves.unit) == ((1999, 2000, 2001), "°C")
    assert read_text(text, value="TMAX,TMIN").values.shape == (3, 730)
    for content, options, message in [
        (text, {}, "'TMAX', 'TMIN'"),
        (text, {"value": "PRCP"}, "from: TMAX, TMIN"),
        (text[:-100], {"value": "TMAX"}, "line 72 is damaged"),
        (text + text.replace("XX0", "YY0"), {"value": "TMAX"}, "--where station=XX000000001"),
    ]:
        with pytest.raises(cb.CurvebreakError, match=message):
            read_text(content, **options)


def test_ghcn_values_that_failed_a_check_are_not_data():
    spike = pd.Timestamp("1999-03-05")
    curves = read_text(ghcn(daily().mask(daily().index == spike, 60), "TMAX", spike))
    assert curves.values.max() < 30 and "1 value that failed" in said(curves)


HALF_HOURS = known(12, 48)


def nem12(values, channel="E1", unit="kWh", first=0, quality="A", update=1):
    text = f"200,ZZ00000001,E1B1,1,{channel},N1,M1,{unit},{1440 // values.shape[1]},\n"
    for day, row in enumerate(values, first + 1):
        text += f"300,202110{day:02},{','.join(map(str, row))},{quality},,,2021110{update}000000,\n"
    return text


def test_nem12_channels():
    text = "100,NEM12,202111010000,A,B\n" + nem12(HALF_HOURS) + nem12(HALF_HOURS + 1, "B1") + "900"
    curves = read_text(text, where={"channel": "B1"})
    np.testing.assert_array_equal(curves.values, HALF_HOURS + 1)
    assert (str(curves.labels[0]), curves.unit) == ("2021-10-01", "kWh")
    assert "ZZ0" not in said(curves)
    with pytest.raises(cb.CurvebreakError, match="--where channel=E1"):
        read_text(text)
    with pytest.raises(cb.CurvebreakError, match="line 27 is damaged"):
        read_text(text[:-80], where={"channel": "B1"})


def test_a_new_meter_is_no_change():
    """It reports watt-hours every five minutes."""
    later = nem12(np.repeat(HALF_HOURS[6:], 6, axis=1) * 1000 / 6, unit="Wh", first=6)
    np.testing.assert_allclose(read_text(nem12(HALF_HOURS[:6]) + later).values, 1000 * HALF_HOURS)


def test_nem12_revisions_and_nulls():
    revised = nem12(HALF_HOURS[:1] + 1, update=2)
    nulls = nem12(HALF_HOURS[-1:] * (np.arange(48) != 9), first=11, quality="V")
    nulls += "400,1,9,A,,\n400,10,10,N,,\n400,11,48,S14,1,\n"
    curves = read_text(revised + nem12(HALF_HOURS[:-1]) + nulls)
    np.testing.assert_array_equal(curves.values[0], HALF_HOURS[0] + 1)
    assert curves.values.min() > 5 and "substituted 38 of 576" in curves.warnings[0]


def epw(series, year=lambda t: t.year):
    head = (
        "LOCATION,Town,,,,0,0,0,0,0\nDESIGN CONDITIONS,0\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    )
    return head + "".join(
        f"{year(t)},{t.month},{t.day},{t.hour + 1},60,?9?9,{v},{v - 5},999{',0' * 26}\n"
        for t, v in series.items()
    )


def test_energyplus_weather():
    np.testing.assert_array_equal(read_text(epw(hourly())).values, HOURLY)
    typical = read_text(epw(hourly(), lambda t: 1990 - 3 * t.month), value="dew point temperature")
    np.testing.assert_allclose(typical.values, HOURLY - 5)
    assert typical.unit == "°C" and "typical year" in typical.warnings[0]
    assert read_text(epw(hourly().mask(hourly().index.day == 3, 99.9))).values.max() < 30
    with pytest.raises(cb.CurvebreakError, match="line 963 is too short"):
        read_text(epw(hourly())[:-40])


def r_file(values, **attributes):
    """An .rds file of numbers with these attributes, as R's structure() makes them."""
    saved = convert_python_to_r_data(values, file_type="rds")
    if attributes:
        symbols = [convert_python_to_r_object(name).value[0] for name in attributes]
        tags = [rdata.conversion.to_r.build_r_object(RObjectType.SYM, value=s) for s in symbols]
        parts = [
            part if hasattr(part, "info") else convert_python_to_r_object(np.atleast_1d(part))
            for part in attributes.values()
        ]
        saved.object.attributes = build_r_list(list(zip(tags, parts, strict=True)))
        saved.object.info.attributes = saved.object.info.object = True
    return saved


def r_bytes(saved):
    return gzip.compress(rdata.unparser.unparse_data(saved, file_type="rds"))


def test_r_time_series():
    series = r_file(MONTHLY.ravel(), tsp=[1999, 2006 + 11 / 12, 12], **{"class": "ts"})
    curves = read_text(r_bytes(series))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert curves.labels == tuple(YEARS)


def test_r_instants_keep_their_zone():
    times = hourly().index.tz_localize("America/New_York").as_unit("s").asi8.astype(float)
    index = r_file(times, tzone="America/New_York", **{"class": ["POSIXct", "POSIXt"]}).object
    series = r_file(HOURLY.ravel(), index=index, **{"class": "zoo"})
    np.testing.assert_array_equal(read_text(r_bytes(series)).values, HOURLY)
    seconds = r_file(times, tzone="America/New_York").object
    series = r_file(HOURLY.ravel(), index=seconds, **{"class": ["xts", "zoo"]})
    np.testing.assert_array_equal(read_text(r_bytes(series)).values, HOURLY)


def test_one_object_of_several_from_r(tmp_path):
    table = pd.DataFrame({"year": np.repeat(YEARS, 12), "month": [*range(1, 13)] * 8})
    table = table.astype(float).assign(flow=MONTHLY.ravel())
    rdata.write_rda(tmp_path / "a.rda", {"river": table, "all": {"load": np.array(HOURLY)}})
    with pytest.raises(cb.CurvebreakError, match=r"'river' \(96 x 3\), 'all.load' \(40 x 24\)"):
        cb.read(tmp_path / "a.rda")
    np.testing.assert_array_equal(cb.read(tmp_path / "a.rda", sheet="river").values, MONTHLY)
    np.testing.assert_array_equal(cb.read(tmp_path / "a.rda", value="flow").values, MONTHLY)
    np.testing.assert_array_equal(cb.read(tmp_path / "a.rda", value="load").values, HOURLY)


def test_matlab_matrices_and_their_labels(tmp_path):
    depths = 2.5 * np.arange(12) ** 2
    savemat(tmp_path / "a.mat", {"run": {"X": MONTHLY, "year": YEARS, "z": depths}, "n": 3})
    np.testing.assert_array_equal(cb.read(tmp_path / "a.mat").values, MONTHLY)
    curves = cb.read(tmp_path / "a.mat", time="year", position="z")
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert (curves.labels, curves.grid.tolist()) == (tuple(YEARS), depths.tolist())


def test_matlab_serial_dates(tmp_path):
    days = 738_157 + np.arange(960) / 24  # datenum(2021, 1, 1)
    for saved in ({"t": days, "power": HOURLY.ravel()}, {"X": np.c_[days, HOURLY.ravel()]}):
        savemat(tmp_path / "a.mat", saved, do_compression=True)
        curves = cb.read(tmp_path / "a.mat")
        np.testing.assert_array_equal(curves.values, HOURLY)
        assert str(curves.labels[0]) == "2021-01-01"
    with pytest.raises(cb.CurvebreakError, match="-v7"):
        read_text(b"MATLAB 7.3 MAT-file" + bytes(600))


def test_a_matlab_array_whose_parts_belie_its_flags_is_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"X": MONTHLY, "Y": MONTHLY})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    content[145] |= 0x08  # complex, with no imaginary part
    with pytest.raises(cb.CurvebreakError, match="damaged"):
        read_text(bytes(content))


def test_a_partitioned_folder_is_one_table(tmp_path):
    table = daily().rename_axis("date").reset_index(name="flow")
    sites = [table.assign(site="007"), table.assign(site="7", flow=table.flow + 1)]
    table = pd.concat(sites, ignore_index=True).assign(year=lambda t: t.date.dt.year)
    table.to_parquet(tmp_path, partition_cols=["site", "year"])
    (tmp_path / "_SUCCESS").touch()
    np.testing.assert_array_equal(cb.read(tmp_path, where={"site": "007"}).values, DAILY)
    np.testing.assert_array_equal(cb.read(tmp_path / "site=7").values, DAILY + 1)
    table[["date"]].to_parquet(tmp_path / "site=7" / "other.parquet")
    with pytest.raises(cb.CurvebreakError, match="not one table"):
        cb.read(tmp_path / "site=7")


def test_ghcn_rain_is_real_unless_it_is_presumed():
    rain = (daily() / 10).round(1).mask(daily().index.day_of_year == 40, 99.9)
    text = ghcn(rain, "PRCP")
    curves = read_text(text[:21] + "    0P" + text[27:], gaps="keep")
    assert curves.values[:, 39].tolist() == [99.9] * 3 and not curves.warnings
    assert np.argwhere(~curves.observed).tolist() == [[0, 0]]


def test_stamps_in_standard_time_are_converted_from_it():
    perth = read_text(nem12(HALF_HOURS), timezone="Australia/Perth")
    np.testing.assert_array_equal(perth.values[0], HALF_HOURS.ravel()[4:52])
    denver = read_text(epw(hourly()).replace("0,0,0\n", "0,-7.0,1650\n", 1), timezone="UTC")
    np.testing.assert_array_equal(denver.values[0], HOURLY.ravel()[17:41])


def test_energyplus_fields_and_a_typical_year_from_july():
    hours = pd.date_range("2010-07-01", "2011-06-30 23:00", freq="h")
    rows = [
        line.split(",") for line in epw(pd.Series(9.0, hours), lambda t: 1990 - t.month).split("\n")
    ]
    for number, row in enumerate(rows[3:-1]):
        row[19], row[25] = (
            str(9990 + number % 24),
            "77777" if number % 24 == 5 else str(number % 97),
        )
    text = "\n".join(map(",".join, rows))
    bright, ceiling = read_text(text, value="Zenith Luminance"), read_text(text, value=26)
    assert (str(bright.labels[0]), len(bright)) == ("2001-07-01", 365)
    assert bright.grid.tolist() == [hour for hour in range(24) if hour != 9]
    assert ceiling.values.max() == 96 and "unlimited" in said(ceiling)


@pytest.mark.parametrize("kind", ["yearmonth", "yearquarter", "yearweek"])
def test_r_periods_count_days(kind):
    days = pd.date_range(
        "2001", periods=12, freq={"yearmonth": "MS", "yearquarter": "QS"}.get(kind, "7D")
    )
    index = r_file(days.to_numpy("M8[D]").astype(float), **{"class": [kind, "vctrs_vctr"]})
    saved = r_file(np.array(MONTHLY[0]), index=index.object, **{"class": "zoo"})
    assert read_text(r_bytes(saved), period=1).labels == tuple(days.date)


@pytest.mark.parametrize("sides", [["", ""], ["year", "month"]])
def test_r_tables(sides):
    names = r_file([np.array(YEARS).astype(str), np.array(MONTHS)], names=sides).object
    counts = (10 * MONTHLY).astype(np.int32)
    saved = r_file(counts.T.ravel(), dim=np.int32([8, 12]), dimnames=names, **{"class": "table"})
    curves = read_text(r_bytes(saved))
    assert (curves.labels, curves.values.tolist()) == (tuple(YEARS), counts.tolist())
    names = r_file([np.array(YEARS).astype(str)], names=sides[:1]).object
    saved = r_file(counts[:, 0].copy(), dim=np.int32([8]), dimnames=names, **{"class": "table"})
    assert read_text(r_bytes(saved)).values[:, 0].tolist() == counts[:, 0].tolist()


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_bare_matrix_may_run_either_way(tmp_path, version):
    savemat(tmp_path / "a.mat", {"X": HOURLY.T}, format=version)
    assert "--layout columns" in cb.read(tmp_path / "a.mat").warnings[0]
    turned = cb.read(tmp_path / "a.mat", layout="columns")
    assert (turned.values.tolist(), turned.warnings) == (HOURLY.tolist(), ())


@pytest.mark.parametrize("slip", ["repeat", "nan", "zero"])
def test_matlab_dates_survive_a_slip(tmp_path, slip):
    table = np.column_stack([738157 + np.arange(960) / 24, HOURLY.ravel()])
    extra = {"repeat": table[99], "nan": [np.nan, 15], "zero": [0, 15]}[slip]
    savemat(tmp_path / "a.mat", {"X": np.insert(table, 100, extra, axis=0)})
    curves = cb.read(tmp_path / "a.mat")
    assert (str(curves.labels[0]), curves.values.tolist()) == ("2021-01-01", HOURLY.tolist())
