"""Tables that look like something they are not. Each gives the right curves, or a warning."""

import io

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
    monthly,
    read_text,
    rows,
    said,
    wide,
)

import curvebreak as cb
from curvebreak.ingest.objects import as_curves

DAYS = pd.date_range("2021-01-01", periods=40)
NOISE = np.random.default_rng(1).normal(size=(30, 20)).round(3)
WITH_MEAN = np.c_[MONTHLY, MONTHLY.mean(axis=1).round(1)]
COUNTS = np.random.default_rng(2).poisson(6, (60, 3))
FALLING = np.vstack([[3, 2, -1], MONTHLY[1:, :3] + 100])
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
AUTUMN_FIRST = [10, 11, 12, *range(1, 10)]
BY_DAY_NAME = (
    daily().to_frame("v").assign(y=lambda f: f.index.year, d=daily().index.strftime("%m-%d"))
)


def bare(values):
    return rows(values[:, 0], values[:, 1:])


def headed(names, values):
    return rows(["year"], [names]) + rows(YEARS, values)


def triples(header, template, positions):
    return header + "".join(
        template.format(y=year, p=position, v=value) + "\n"
        for year, row in zip(YEARS, MONTHLY, strict=True)
        for position, value in zip(positions, row, strict=True)
    )


RIGHT = {
    "months in Roman numerals": (headed([*ROMAN, "I-XII"], np.c_[MONTHLY, YEARS]), MONTHLY),
    "months by their initials": (headed("JFMAMJJASONDY", np.c_[MONTHLY, YEARS]), MONTHLY),
    "a mean under a foreign name": (headed([*"abcdefghijkl", "keskiarvo"], WITH_MEAN), MONTHLY),
    "several summaries and no header": (rows(YEARS, np.c_[WITH_MEAN, MONTHLY[:, 5:7]]), MONTHLY),
    "a total after any number of points": (bare(np.c_[NOISE, NOISE.sum(axis=1)]), NOISE),
    "two-digit years across 2000": (rows([f"{y % 100:02}" for y in YEARS], MONTHLY), MONTHLY),
    "the date in three columns with no names": (rows(DAYS.strftime("%Y,%m,%d"), HOURLY), HOURLY),
    "day, month and year with no names": (lines(daily(), "{t:%d %m %Y} {v}"), DAILY),
    "a month written as a fraction": ("date,v\n" + lines(monthly(), "{t:%Y.%m},{v}"), MONTHLY),
    "decimal years with no name": (
        rows((1999 + np.arange(96) / 12).round(2), MONTHLY.reshape(-1, 1)),
        MONTHLY,
    ),
    "the clock before the date": ("t,v\n" + lines(hourly(), "{t:%H:%M %d/%m/%Y},{v}"), HOURLY),
    "the year after the clock": ("t,v\n" + lines(hourly(), "{t:%a %b %d %T %Y},{v}"), HOURLY),
    "hour-ending stamps that start at noon": (
        "hour_ending,v\n" + lines(hourly().iloc[12:-5], "{e},{v}"),
        HOURLY[1:-1],
    ),
    "intervals that end a minute early": (
        "interval end,v\n" + lines(hourly(), "{t:%F %H}:59,{v}"),
        HOURLY,
    ),
    "packed start and end": (
        "TIMESTAMP_START,TIMESTAMP_END,v\n" + lines(hourly(), "{t:%Y%m%d%H%M},{e:%Y%m%d%H%M},{v}"),
        HOURLY,
    ),
    "UTC beside local time": ("time_utc,time_local,v\n" + lines(hourly(), "{e},{t},{v}"), HOURLY),
    "a saved series with no name": (hourly().to_csv(), HOURLY),
    "a month of days beside its date": (
        rows(["month"], [range(1, 32)])
        + "".join(
            rows([month], [days]) for month, days in daily().groupby(lambda t: f"{t:%Y-%m}")
        ).replace("\n", ",,,\n"),
        DAILY,
    ),
    "days of the year down, years across": (
        BY_DAY_NAME.pivot(index="d", columns="y", values="v").to_csv(),
        DAILY,
    ),
    "a year and the name of a day": ("year,day,v\n" + lines(daily(), "{t:%Y,%d-%b},{v}"), DAILY),
    "curve, time and value": (triples("time,id,v\n", "{p},c{y},{v}", range(12)), MONTHLY),
    "a calendar year beside the water year": (
        "WY,year,month,v\n"
        + lines(monthly(), "{t.year},{t:%Y,%m},{v}").replace("\n1999", "\n2000"),
        MONTHLY,
    ),
    "a summary row at the top": (
        wide().replace("\n1999", "\nNormal" + ",1" * 12 + "\n1999"),
        MONTHLY,
    ),
    "three columns of counts": (bare(COUNTS), COUNTS),
    "a first curve that falls from its year": (
        rows(["id"], [[1, 2, 3]]) + rows(YEARS, FALLING),
        FALLING,
    ),
    "the mean before the months": (rows(YEARS, np.roll(WITH_MEAN, 1, axis=1)), MONTHLY),
    "a row for the whole year": (
        triples("year,month,v\n", "{y},{p},{v}", MONTHS) + "2003,Annual,15\n",
        MONTHLY,
    ),
    "a row for all ages": (
        triples("year,age,v\n", "{y},{p}-{p},{v}", range(12)) + "2003,All ages,150\n",
        MONTHLY,
    ),
    "trials across and time down": (
        rows(["time"], [[f"trial{n}" for n in range(30)]]) + rows(np.arange(20) / 10, NOISE.T),
        NOISE,
    ),
    "hours of sunshine": ("date,hours\n" + lines(daily().round(), "{t:%F},{v}"), DAILY.round()),
    "a weekday beside the date": (
        "date,weekday,v\n" + lines(daily(), "{t:%F,%w},{v}"),
        DAILY,
    ),
    "half hours as fractions": (
        "date,hour,v\n" + lines(hourly(), "{t:%F},{t.hour},{v}\n{t:%F},{t.hour}.5,{v}"),
        HOURLY.repeat(2, axis=1),
    ),
    "day and hour without a year": ("day,hour,v\n" + lines(hourly(), "{t:%j,%H},{v}"), HOURLY),
    "AM and PM among spaces": (lines(hourly(), "{t:%m/%d/%Y %I:%M %p} {v}"), HOURLY),
    "subtotals": (
        "date,v\n" + lines(daily(), "{t:%F},{v}").replace("\n2000-01-01", "\nTotal,9\n2000-01-01"),
        DAILY,
    ),
    "three decimals after a comma": (
        rows(YEARS, MONTHLY, ";", "{:.3f}").replace(".", ","),
        MONTHLY,
    ),
}


@pytest.mark.parametrize("case", RIGHT)
def test_read_rightly(case):
    text, expected = RIGHT[case]
    curves = read_text(text)
    np.testing.assert_array_equal(curves.values, expected)
    assert all("are not positions" in warning for warning in curves.warnings)


@pytest.mark.parametrize(
    "grid",
    [
        np.linspace(0, 1, 20).round(2),
        np.array([0, 0.5, 1]),
        np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10]),
    ],
)
def test_a_rounded_or_uneven_grid_among_the_values_is_no_curve(grid):
    values = NOISE[:, : len(grid)]
    curves = read_text(bare(np.vstack([grid, values])))
    np.testing.assert_array_equal(curves.values, values)
    np.testing.assert_array_equal(curves.grid, grid)
    assert "--header 0" in said(curves)


@pytest.mark.parametrize("width", [5, 13, 15, 25])
def test_smooth_matrices_keep_every_row_and_column(width):
    rng, grid = np.random.default_rng(width), np.linspace(0, 1, width)
    for shapes in ([grid**0, np.sin(2 * np.pi * grid)], [grid**0, grid], np.tri(width).T):
        values = (rng.normal(size=(30, len(shapes))) @ shapes).round(4)
        np.testing.assert_array_equal(cb.read(values).values, values)


@pytest.mark.parametrize(
    ("names", "grid"),
    [
        (["0-4", "5-9", "10-14", "15-19", "20+"], [0, 5, 10, 15, 20]),
        (["<1", "1-4", "5 to 9", "10-14", "15 and over"], [0, 1, 5, 10, 15]),
        (["Under 1", "1", "2", "3", "4 or older"], [0, 1, 2, 3, 4]),
    ],
)
def test_age_groups_stand_at_their_lower_ends(names, grid):
    curves = read_text(headed(names, MONTHLY[:, :5]))
    np.testing.assert_array_equal(curves.values, MONTHLY[:, :5])
    assert curves.grid.tolist() == grid


@pytest.mark.parametrize("name", ["water_year", "year"])
def test_years_that_turn_in_october_keep_their_months_together(name):
    curves = read_text(triples(f"{name},month,v\n", "{y},{p},{v}", AUTUMN_FIRST))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert (list(curves.labels), curves.grid_labels[0]) == (YEARS, "Oct")


def test_water_years_in_calendar_order_need_their_start():
    text = triples("WY,month,v\n", "{y},{p},{v}", range(1, 13))
    with pytest.raises(cb.CurvebreakError, match="--start October"):
        read_text(text)
    np.testing.assert_array_equal(read_text(text, start=10).values, np.roll(MONTHLY, 3, axis=1))


def test_water_years_with_days_down_and_months_across():
    series = daily()["1999-10":"2001-09"]
    keys = [series.index.year + (series.index.month > 9), series.index.day, series.index.month]
    table = series.set_axis(pd.MultiIndex.from_arrays(keys, names=["year", "day", None])).unstack()
    curves = read_text(table[AUTUMN_FIRST].to_csv(header=MONTHS[9:] + MONTHS[:9]))
    np.testing.assert_array_equal(curves.values.ravel(), DAILY.ravel()[273:-92])


@pytest.mark.parametrize(
    "text",
    [
        "load\n" + lines(hourly(), "{c}"),
        "time_s,load\n" + rows(np.arange(960) / 2, HOURLY.reshape(-1, 1)),
    ],
)
def test_cut_by_count(text):
    np.testing.assert_array_equal(read_text(text, period=24).values, HOURLY)


def test_quoted_thousands():
    curves = read_text(rows(YEARS, 1000 * MONTHLY, cell='"{:,.0f}"'))
    np.testing.assert_array_equal(curves.values, (1000 * MONTHLY).round())
    assert "--decimal ," in curves.warnings[0]


RAIN = daily().where(daily() > 18, 0).mask(lambda rain: rain.index.day == 9, -1)
LOCAL = pd.date_range("2021-10-25", "2021-11-05", freq="h", tz="Europe/Paris").tz_localize(None)
DOUBTS = {
    "a short ordered first row": (
        bare(np.vstack([[0, 1, 3, 4, 9], NOISE[:, :5]])),
        {},
        "--header 1",
    ),
    "a skipped sample": (
        "sample,v\n" + rows([*range(30), *range(31, 961)], HOURLY.reshape(-1, 1)),
        {"period": 24},
        "skip ahead on line 32",
    ),
    "years cut by count": (lines(daily(), "{t:%F},{v}"), {"period": 365}, "--period year"),
    "dates half rewritten": (
        "".join(
            f"{t:{'%d/%m/%Y' if t.day > 12 else '%m/%d/%y'}},{v}\n" for t, v in daily().items()
        ),
        {},
        "swapped",
    ),
    "local stamps given a zone": (
        rows(LOCAL, known(len(LOCAL), 1)),
        {"timezone": "Europe/Paris"},
        "local already",
    ),
    "negative rain": (lines(RAIN, "{t:%F},{v}"), {}, "--na -1"),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_doubts_are_warnings(case):
    text, options, warning = DOUBTS[case]
    assert warning in " ".join(read_text(text, **options).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,T1,T2,T3\n" + rows(hourly().index[:40], HOURLY[:, :3]), "--value: 'T1'"),
        ("date,air quality,n\n" + lines(daily(), "{t:%F},{v},{t.day}"), "--value: 'air quality'"),
        ("t,s1,s2,s3\n" + rows(range(30), NOISE[:, :3]), "--layout columns"),
    ],
    ids=["thermometers", "quality that is no flag", "time down"],
)
def test_what_could_be_either_is_refused(text, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        read_text(text)


def test_netcdf_that_counts_months(tmp_path):
    months = ("T", np.arange(96) + 0.5, {"units": "months since 1999-01-01"})
    xr.Dataset({"v": ("T", MONTHLY.ravel())}, {"T": months}).to_netcdf(tmp_path / "a.nc")
    curves = cb.read(tmp_path / "a.nc")
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert list(curves.labels) == YEARS


def test_years_in_an_array_are_labels_as_in_a_text_file():
    np.save(stream := io.BytesIO(), np.c_[YEARS, MONTHLY])
    curves = read_text(stream.getvalue())
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert list(curves.labels) == YEARS


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (xr.DataArray(MONTHLY.T, dims=("month", "time"), coords={"time": YEARS}), MONTHLY),
        (pd.DataFrame(HOURLY, DAYS, pd.to_timedelta(range(24), "h")), HOURLY),
    ],
)
def test_objects_with_unusual_axes(data, expected):
    np.testing.assert_array_equal(cb.read(data).values, expected)


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (np.c_[YEARS, MONTHLY], "looks like years"),
        (np.where(MONTHLY[2, 3] == MONTHLY, -999, MONTHLY), "-999 is a common code"),
        (pd.DataFrame(MONTHLY.T, MONTHS, YEARS), "transpose"),
        (hourly().to_frame(), "curvebreak.fold"),
    ],
)
def test_data_taken_as_it_is_gets_a_warning(data, warning):
    curves = as_curves(data)
    np.testing.assert_array_equal(curves.values, data)
    assert warning in " ".join(curves.warnings)
