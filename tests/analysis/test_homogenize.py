import datetime as dt
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import curvebreak as cb

MONTHS = pd.date_range("1950", "1999-12", freq="MS", name="date")
QUICK = {"rng": 0, "workers": 1}


def table(generator, dates=MONTHS, names="ABCDE", noise=0.3):
    """Stations that share their weather and a warming."""
    weather = generator.normal(0, 1.5, len(dates)) + np.linspace(0, 1, len(dates))
    weather += 10 - 8 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
    own = generator.normal(0, noise, (len(dates), len(names)))
    return pd.DataFrame(weather[:, None] + own, dates, list(names))


def run_on(frame, **options):
    return cb.homogenize(dict(frame), **QUICK | options)


def test_breaks_are_dated_sized_and_taken_out_and_the_warming_stays(generator):
    true = table(generator)
    true.loc[:"1961-05", "C"] = true.loc["1980-03":"1983-02", "D"] = np.nan
    seen = true.copy()
    seen.loc[:"1964-06", "A"] -= 2
    seen.loc[:"1987-10", "C"] += 1.5
    seen.loc["1970-01", "E"] += 9
    network = run_on(seen)
    breaks, stations = network.breaks, network.stations
    assert list(breaks["station"]) == ["A", "C"]
    assert list(breaks["date"]) == [pd.Timestamp("1964-07"), pd.Timestamp("1987-11")]
    assert breaks["size"].to_numpy() == pytest.approx([2, -1.5], abs=0.1)
    assert (breaks["size_high"] - breaks["size_low"]).between(0.08, 0.3).all()
    assert (breaks["pvalue"] < 1e-6).all() and not breaks[["seasonal", "documented"]].any(axis=None)
    assert network.corrected()["A"].values.ravel() == pytest.approx(true["A"], abs=0.1)
    assert network.corrected()["E"].values.ravel() == pytest.approx(seen["E"], abs=1e-12)
    assert stations.loc["E", "n_outliers"] == 1
    for column, frame in (("trend_before", seen), ("trend_after", true)):
        yearly = frame["A"].groupby(MONTHS.year).mean()
        slope = 10 * np.polyfit(yearly.index, yearly, 1)[0]
        assert stations.loc["A", column] == pytest.approx(slope, abs=0.03)
    assert "common to all stations" in str(network)
    assert pickle.loads(pickle.dumps(network)).to_dict() == network.to_dict()
    assert json.loads(json.dumps(network.to_dict()))["breaks"][0]["date"] == "1964-07-01"


def test_a_break_may_differ_by_season(generator):
    true = table(generator)
    seen = true.copy()
    seen["B"] += (MONTHS < "1975") * np.cos(2 * np.pi * (MONTHS.month - 1) / 12)
    network = run_on(seen)
    (row,) = network.breaks.itertuples()
    assert row.seasonal and row.peak == 7 and row.amplitude == pytest.approx(1, abs=0.15)
    assert np.std(network.corrected()["B"].values.ravel() - true["B"]) < 0.1


def test_two_stations_that_move_together_are_outvoted(generator):
    seen = table(generator)
    seen.loc["1977":, ["A", "B"]] += 1
    assert list(run_on(seen).breaks["station"]) == ["A", "B"]


@pytest.mark.parametrize("noise", [0.01, 0.001])
def test_a_break_that_dwarfs_the_noise_goes_to_its_station(generator, noise):
    seen = table(generator, noise=noise)
    seen.loc["1980-04":, "A"] += 1
    (row,) = run_on(seen).breaks.itertuples()
    assert (row.station, row.date, round(row.size, 2)) == ("A", pd.Timestamp("1980-04"), 1)


def test_neither_persistence_nor_a_common_step_is_a_break(generator):
    count = 0
    for _ in range(4):
        seen = table(generator, names="ABCDEFGHIJ")
        seen += lfilter([1], [1, -0.9], generator.normal(0, 0.1, seen.shape), axis=0)
        seen.loc["1970":] += 2
        count += len(run_on(seen).breaks)
    assert count <= 0.15 * 40


def test_a_documented_break_pays_nothing_for_a_search(generator, tmp_path):
    seen = table(generator)
    seen.loc["1972-04":, "B"] += 0.25
    (tmp_path / "events.csv").write_text("Station;Year;Month\nB;1972;4\nC;1800;1\n")
    forms = [
        {"B": "1972-04", "C": [1800]},
        [("B", dt.date(1972, 3, 28)), ("C", "1800-01-01")],
        pd.DataFrame({"station": ["B", "C"], "date": pd.to_datetime(["1972-04", "1800-01"])}),
        tmp_path / "events.csv",
    ]
    unknown = run_on(seen).breaks
    for events in forms:
        network = run_on(seen, events=events)
        (row,) = network.breaks.itertuples()
        assert row.documented and row.date_low == row.date_high == pd.Timestamp("1972-04")
        assert (row.pvalue < unknown["pvalue"]).all() and not unknown["documented"].any()
        assert "on both sides: C at 1800" in " ".join(network.warnings)


def test_a_lone_station_a_disputed_break_and_a_bad_file_are_named(generator, tmp_path):
    seen = table(generator, names="AB")
    seen.loc["1980":, "A"] += 1
    seen["far"] = generator.normal(size=len(seen)) + 5 * (MONTHS > "1970")
    network = cb.homogenize({**seen, "lost": tmp_path / "none.csv"}, **QUICK)
    said = " ".join(network.warnings)
    assert network.breaks.empty and list(network.corrected()) == ["A", "B", "far"]
    assert "beyond chance: far." in said and "Could not read lost" in said
    assert "A and B differ by a break at 1980-01-01." in said
    for name, curves in network.corrected().items():
        assert np.array_equal(curves.values.ravel(), seen[name])
    network.save(tmp_path / "out")
    assert "no useful neighbour" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    (row,) = run_on(seen, events={"A": 1980}).breaks.itertuples()
    assert row.station == "A" and row.size == pytest.approx(1, abs=0.15)


def test_an_event_outside_a_stations_record_is_not_called_quiet(generator):
    values = generator.normal(size=(480, 1)) + generator.normal(0, 0.3, (480, 4))
    table = pd.DataFrame(values, pd.date_range("1950", periods=480, freq="MS"), [*"ABCD"])
    table.loc[:"1964", "B"] = np.nan
    network = run_on(table, events={"A": ["1900", "1970", "2050"], "B": "1960"})
    assert network.notes[-1] == "No break showed at 1 documented event: A at 1970."
    assert any(
        all(words in each for words in ("not test 3", "A at 1900", "A at 2050", "B at 1960"))
        for each in network.warnings
    )


def test_daily_rain_is_corrected_by_ratio_from_the_documented_day(generator, tmp_path):
    days = pd.date_range("1990-03-10", "2005-08-20", name="date")
    storms = generator.exponential(5, len(days)) * (generator.random(len(days)) < 0.5)
    true = pd.DataFrame(
        storms[:, None] * generator.gamma(16, 1 / 16, (len(days), 4)), days, [*"ABCD"]
    )
    true.loc["1999-01-05", "B"] = np.nan
    seen = true.copy()
    seen.loc[:"1997-06-09", "B"] *= 0.7
    network = run_on(seen, events={"B": "1997-06-10"})
    (row,) = network.breaks.itertuples()
    assert network.correction == "ratio" and row.date == pd.Timestamp("1997-06-10")
    assert row.size == pytest.approx(1 / 0.7, rel=0.04)
    network.save(tmp_path)
    written = pd.read_csv(tmp_path / "corrected.csv", index_col="date", parse_dates=True)
    assert list(written.index) == list(days)
    assert written.to_numpy() == pytest.approx(true.to_numpy(), rel=0.04, nan_ok=True)
    logs = run_on(seen, events={"B": "1997-06-10"}, log=True)
    assert logs.breaks["size"][0] == pytest.approx(row.size)
    assert np.expm1(logs.corrected()["B"].values[3]) == pytest.approx(
        network.corrected()["B"].values[3]
    )


@pytest.mark.parametrize(
    ("dates", "step"),
    [
        (pd.date_range("1950", "1999-10", freq="QS"), "quarter"),
        (pd.date_range("1950-01-31", "1999-12-31", freq="ME"), "month"),
        (pd.date_range("2020", "2021-06", freq="D"), "day"),
    ],
)
def test_other_calendars(generator, dates, step):
    seen = table(generator, dates.rename("date"))
    seen.iloc[61:, 2] += 2.5
    network = run_on(seen)
    (row,) = network.breaks.itertuples()
    assert (network.step, row.station) == (step, "C")
    assert row.date_low <= row.date <= row.date_high and row.date.to_period("M") == dates[
        61
    ].to_period("M")


@pytest.mark.parametrize("points", [1, 2, 30])
def test_curves_without_a_calendar(generator, tmp_path, points):
    true = generator.normal(size=(80, points)) + generator.normal(0, 0.2, (4, 80, points))
    seen = true.copy()
    seen[1, :50] -= 2
    seen[2, 7, 0] = np.nan
    network = cb.homogenize(dict(enumerate(seen)), **QUICK)
    assert network.breaks[["station", "date"]].to_numpy().tolist() == [[1, 51]]
    assert len(network.corrected()) == 4
    assert network.corrected()[1].values == pytest.approx(true[1], abs=0.2)
    if points == 2:
        network.save(tmp_path)
        assert pd.read_csv(tmp_path / "corrected.csv").count().sum() == 320 * 4 - 1


def test_units_order_and_workers_change_nothing(generator):
    seen = table(generator)
    seen.loc["1966-02":, "D"] += 0.6
    plain, other = run_on(seen).breaks, run_on(1e6 * seen[[*"EDCBA"]] - 4e8, workers=2).breaks
    assert list(other["date"]) == list(plain["date"]) and len(plain) == 1
    assert other["size"][0] == pytest.approx(1e6 * plain["size"][0], rel=1e-4)
    assert other["pvalue"][0] == pytest.approx(plain["pvalue"][0], rel=0.01)


def test_a_copy_has_no_second_vote_and_empty_records_do_no_harm(generator):
    seen = table(generator, names="AB")
    seen.loc["1980":, "B"] += 1
    seen["copy"], seen["flat"] = seen["B"] + 2, 3.0
    seen.loc["1950-01":"1950-03", "brief"] = [1, 2, 3]
    network = run_on(seen)
    assert network.breaks.empty and "differ by a break at 1980-01" in " ".join(network.warnings)
    assert list(network.stations["n_neighbours"]) == [1, 1, 1, 0, 0]


def test_yearly_values(generator):
    seen = table(generator, pd.date_range("1900", "1999", freq="YS", name="date"))
    seen.loc["1961":, "C"] += 2
    network = run_on(seen, events={"C": "1960-11-02"})
    assert network.breaks[["station", "date", "documented"]].to_numpy().tolist() == [
        ["C", 1961, True]
    ]
    assert network.stations["trend_after"].to_numpy() == pytest.approx(
        network.stations["trend_before"]["A"], abs=0.05
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"events": {"Z": "1960"}}, "station 'Z', which is not in the network"),
        ({"events": {"A": "1/2/1960"}}, "Write it as 1950-06-21"),
        ({"events": ["1960"]}, "not pairs"),
        ({"events": "none.csv"}, "Cannot read the events"),
        ({"correction": "ratio"}, "cannot be negative"),
        ({"correction": "bh"}, "correction"),
        ({"colour": 1}, "homogenize has no option 'colour'"),
    ],
)
def test_refusals(generator, options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        run_on(table(generator, names="AB") - 10, **options)


def test_one_station_is_no_network(generator):
    with pytest.raises(cb.CurvebreakError, match="at least two stations"):
        run_on(table(generator, names="A"))


def test_the_command_writes_a_folder_and_spares_its_inputs(generator, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    seen = table(generator, names=["=1+1", "<b>$x$", "C"]).round(1)
    seen.loc["1980":, "=1+1"] += 1
    seen.to_csv("wide.csv")
    Path("events.csv").write_text("station,date\n=1+1,1980-01\n")
    printed = run(
        "homogenize", "wide.csv", "-o", "out", "--events", "events.csv", "--plot", "a.svg"
    )
    assert printed.status == 0 and "documented" in printed.out and Path("a.svg").exists()
    assert Path("out/corrected.csv").read_text().startswith("date,'=1+1,<b>$x$,C\n")
    assert "\n'=1+1,1980-01-01," in Path("out/breaks.csv").read_text()
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<figure") == 2 + 3 and "<b>$x$" not in page
    again = run("homogenize", "out/corrected.csv", "--json")
    assert json.loads(again.out)["breaks"] == []
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    for arguments in (["out/corrected.csv"], ["wide.csv", "--events", "out/breaks.csv"], ["out"]):
        assert "is the input" in run("homogenize", *arguments, "-o", "out").err
    assert before == {path: path.read_bytes() for path in Path("out").iterdir()}


def test_a_long_table_a_folder_and_netcdf_agree(generator, tmp_path):
    xarray = pytest.importorskip("xarray")
    seen = table(generator, names="ABC")
    seen.loc["1980":, "B"] += 1
    (tmp_path / "files").mkdir()
    for name in seen:
        seen[name].to_csv(tmp_path / f"files/{name}.csv")
    long = seen.reset_index().melt("date", var_name="station")
    grid = xarray.DataArray(
        seen.to_numpy(), {"time": MONTHS.to_numpy(), "station": [*seen]}, name="t"
    )
    grid.to_netcdf(tmp_path / "all.nc")
    wanted = run_on(seen).breaks
    for source, options in (
        (tmp_path / "files", {}),
        (long, {"id": "station"}),
        (tmp_path / "all.nc", {}),
    ):
        pd.testing.assert_frame_equal(
            cb.homogenize(source, **options, **QUICK).breaks, wanted, rtol=1e-4
        )


def test_dask_gives_the_same_answer(generator):
    distributed = pytest.importorskip("distributed")
    seen = table(generator, names="ABCDEFGHIJ")
    seen.loc["1980":, ["A", "J"]] += 1
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert run_on(seen, scheduler=client).to_dict() == run_on(seen).to_dict()


def test_noaas_benchmark(real_file):
    seen = pd.read_csv(real_file("pha_network.csv"), index_col="date")
    true = seen.copy()
    for row in pd.read_csv(real_file("pha_network_breaks.csv")).itertuples():
        true.loc[row.first_after :, row.station] -= row.step
    corrected = cb.homogenize(real_file("pha_network.csv"), **QUICK).corrected()
    errors = [(corrected[x].values - true[x].to_numpy().reshape(-1, 12)).mean(axis=1) for x in true]
    assert np.std(errors, axis=1).mean() < 0.07
