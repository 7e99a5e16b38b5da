import datetime as dt

import numpy as np
import pytest
from ingest.known_curves import said

import curvebreak as cb

SEA_ICE = "Sea_Ice_Index_Daily_Extent_G02135_v3.0.xlsx"
MODEL = "siextentn_SImon_CESM2_historical_r4i1p1f1_gn_185001-201412.nc"
TRAFFIC = "Metro_Interstate_Traffic_Volume.csv"


@pytest.mark.parametrize(
    ("name", "options", "shape", "first", "last"),
    [
        ("nino12_ersstv5_1950_2025.csv", {}, (76, 12), 1950, 2025),
        ("GLB.Ts+dSST.csv", {}, (143, 12), 1880, 2022),
        ("03062500.txt", {}, (37, 365), 1947, 2017),
        (SEA_ICE, {"sheet": "NH-Daily-Extent"}, (42, 365), 1979, 2022),
        (MODEL, {}, (165, 12), 1850, 2014),
    ],
)
def test_shapes(real_file, name, options, shape, first, last):
    curves = cb.read(real_file(name), **options)
    assert (curves.values.shape, curves.labels[0], curves.labels[-1]) == (shape, first, last)


def test_the_wide_and_the_long_form_of_one_series_agree(real_file):
    wide = cb.read(real_file("nina1.data"))
    long = cb.read(real_file("ersst5.nino.mth.91-20.ascii.txt"), value="NINO1+2")
    assert (len(wide), len(long)) == (74, 71)
    assert wide.values[:32].mean() == pytest.approx(22.6897, abs=5e-5)
    np.testing.assert_array_equal(wide.values[:70], long.values[:70])


def test_daily_temperature(real_file):
    curves = cb.read(real_file("meantemp_daily_totals.txt"))
    assert curves.values.shape == (254, 365)
    assert curves.values.mean() == pytest.approx(9.42556, abs=5e-6)


def test_hour_ending_load(real_file):
    curves = cb.read(real_file("COMED_hourly.csv"))
    assert curves.values.shape == (2771, 24)
    assert curves.values[curves.labels.index(dt.date(2011, 12, 31)), [0, -1]].tolist() == [
        9970,
        10335,
    ]
    assert "Filled 11 missing values" in said(curves)
    assert "4 repeated stamps" in said(curves)


def test_traffic_with_nothing_filled(real_file):
    curves = cb.read(real_file(TRAFFIC), value="traffic_volume", max_gap=0)
    assert len(curves) >= 1211
    assert np.diff(curves.slots).max() > 307
    assert "7,629 rows" in said(curves)
