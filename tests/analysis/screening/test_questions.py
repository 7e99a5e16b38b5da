import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import curvebreak as cb

QUICK = {"rng": 0, "workers": 1, "n_resamples": 99}
STRICT = QUICK | {"alpha": 0.01}


def by_meter(meters, column):
    return {name: rows.set_index("time")[column] for name, rows in meters.groupby("meter")}


def test_covariates_as_a_column_a_mapping_or_a_variable_of_the_grid(meters):
    grid = meters.set_index(["meter", "time"]).to_xarray()
    own = by_meter(meters, "heat")
    first, *others = (
        cb.screen(meters, id="meter", covariates="heat", **STRICT).table,
        cb.screen(by_meter(meters, "load"), covariates=own, **STRICT).table,
        cb.screen(grid, value="load", covariates=["heat"], **STRICT).table,
        cb.screen(grid["load"], covariates=grid["heat"], **STRICT).table,
    )
    assert first["rejected"].tolist() == [True, False, False]
    assert first["first_after"]["a"] == "2021-01-21"
    for table in others:
        np.testing.assert_allclose(table[["pvalue", "size"]], first[["pvalue", "size"]])
    del own["b"]
    errors = cb.screen(by_meter(meters, "load"), covariates=own, **STRICT).table["error"]
    assert errors.dropna().index.tolist() == ["b"]


@pytest.mark.parametrize(
    "options",
    [
        {"trend": "linear"},
        {"aspect": "slope"},
        {"at": 26, "scale": True},
        {"covariates": {"wave": np.sin(np.arange(60.0))}},
    ],
)
def test_a_row_is_what_detect_gives(stations, options):
    values = stations()["s0"]
    row = cb.screen({"s0": values}, **options, **QUICK).table.iloc[0]
    found = cb.detect(values, rng=row["seed"], n_resamples=row["n_resamples"], **options)
    assert (row["pvalue"], row["verdict"]) == (found.pvalue, found.verdict)
    assert (row["index"], row["level_shift"]) == (found.change.index, found.change.level_shift)


def test_each_series_may_have_its_own_date(stations):
    table = cb.screen(stations(2), at={"s0": 26, "s1": 40}, **QUICK).table
    assert table["index"].tolist() == [25, 39]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"trend": "wavy"}, "trend is"), ({"method": "rht", "at": 9}, "cannot be calibrated")],
)
def test_a_bad_question_stops_the_run(stations, options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        cb.screen(stations(2), **options)


def test_a_drift_gets_a_rate_and_no_date():
    values = np.random.default_rng(1).normal(size=(2, 2, 100, 12))
    values[0, 0] += 0.05 * np.arange(100)[:, None]
    values[1, 1, 60:] += 3
    axes = {"lat": [1, 2], "lon": [1, 2], "time": pd.date_range("1901", periods=1200, freq="MS")}
    grid = xr.DataArray(values.reshape(2, 2, -1), axes)
    found = cb.screen(grid, alpha=0.03, **QUICK)
    table = found.table
    assert table["verdict"].tolist() == ["drift", "none", "none", "step"]
    assert table["rate"].iloc[0] == pytest.approx(0.05, abs=0.003)
    (line,) = (line for line in str(found).splitlines() if line.split()[2:3] == ["drift"])
    assert "a decade" in line and "19" not in line
    assert found.to_xarray()["verdict"].values[0, 0] == "drift"
    figure = found.plot()
    assert figure.axes[0].collections[-1].get_array().compressed().tolist() == [1961]
    pyplot.close(figure)


def test_a_small_pvalue_that_is_no_discovery_is_no_step():
    values = np.random.default_rng(2).normal(size=(60, 40, 2))
    table = cb.screen(enumerate(values), "bghk", **QUICK).table
    near = table[(table["pvalue"] <= 0.05) & ~table["rejected"]]
    assert len(near) and near["verdict"].isin(["none", "unsteady"]).all()


def test_the_command_takes_a_column_or_a_file_of_covariates(run, meters, tmp_path):
    meters["load"] += np.tile(meters["heat"][:240], 3) - meters["heat"]
    meters["heat"] = np.tile(meters["heat"][:240], 3)
    meters.to_csv(tmp_path / "meters.csv", index=False)
    meters[["time", "heat"]][:240].to_csv(tmp_path / "weather.csv", index=False)
    for covariates in ("heat", tmp_path / "weather.csv"):
        done = run(
            *("screen", tmp_path / "meters.csv", "--id", "meter", "--value", "load", "--json"),
            *("--covariates", covariates, "--at", "2021-01-21", "--memory", "none"),
            *("--workers", 1, "--n-resamples", 99, "--gaps", "keep"),
        )
        verdicts = [row["verdict"] for row in json.loads(done.out)["series"]]
        assert verdicts == ["step", "none", "none"]


def test_neighbours_as_named_series_a_mapping_or_on_the_command_line(generator, run, tmp_path):
    weather, *noise = generator.normal(size=(4, 60, 4))
    series = {name: 20 * weather + own for name, own in zip("abc", noise, strict=True)}
    series["a"][25:] += 8
    for name, values in series.items():
        cells = pd.DataFrame(values, pd.RangeIndex(1950, 2010, name="year"), [1, 2, 3, 4])
        cells.to_csv(tmp_path / f"{name}.csv")
    options = {"n_resamples": 199, "rng": 0, "workers": 1}
    own = {"a": series["c"], "b": cb.Curves(series["c"]), "c": ["b"]}
    printed = run("screen", tmp_path, "--reference", "c", "--json", "--workers", 1).out
    for document in (
        cb.screen(series, reference="c", **options).to_dict(),
        cb.screen(series, reference=own, **options).to_dict(),
        json.loads(printed),
    ):
        a, b, _ = document["series"]
        assert (a["rejected"], a["index"], b["rejected"], b["error"]) == (True, 25, False, None)
        assert a["level_shift"] == pytest.approx(8, abs=1)
