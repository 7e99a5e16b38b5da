import json
import pickle
import threading
import weakref
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import curvebreak as cb
from curvebreak.analysis.screening import budget
from curvebreak.methods.registry import METHODS
from curvebreak.running import engines


def screen(series, method="rht", **options):
    return cb.screen(series, method, **{"rng": 0, "workers": 1} | options)


@pytest.mark.parametrize("method", METHODS)
def test_each_row_is_what_detect_gives_with_its_seed_and_draws(stations, method):
    series = stations(4)
    table = screen(series, method).table
    assert table["rejected"].tolist()[:2] == [True, True]
    caps = {stage.draws: stage.cap for stage in budget.plan_stages(None)}
    for name, row in table.iterrows():
        found = cb.detect(series[name], method, rng=row["seed"], n_resamples=row["n_resamples"])
        assert row["pvalue"] == min(found.pvalue, caps[row["n_resamples"]])
        assert row["index"] == found.change.index
        assert (row["interval_low"], row["interval_high"]) == found.change.interval
        assert (row["earliest_after"], row["latest_after"]) == found.change.interval_labels
        assert (row["size"], row["level_shift"]) == (found.change.size, found.change.level_shift)
        assert table["warnings"].fillna("")[name] == " ".join(found.warnings)


@pytest.mark.parametrize("correction", ["bh", "by"])
def test_qvalues_count_only_the_series_that_were_tested(stations, correction):
    table = screen(stations() | {"bad": [[1.0]]}, correction=correction).table
    expected = stats.false_discovery_control(table["pvalue"].iloc[:-1], method=correction)
    np.testing.assert_array_equal(table["qvalue"], [*expected, np.nan])
    assert table["rejected"].equals(table["qvalue"] <= 0.05)


def test_a_lone_change_gets_the_draws_that_it_needs_and_quiet_series_few(stations):
    # One of 20 at 0.005 needs p <= 1 / 4,000, which 1,999 draws cannot give.
    series = stations(20, changed=1)
    table = screen(iter(series.items()), "ars", alpha=0.005).table
    assert table.index[table["rejected"]].tolist() == ["s0"]
    assert table["n_resamples"]["s0"] > 4000
    assert table["n_resamples"].median() == 99


def test_no_series_gets_fewer_draws_than_were_asked_for(stations):
    assert screen(stations(), n_resamples=299).table["n_resamples"].min() == 299


def test_reaching_the_limit_on_draws_is_said(stations, monkeypatch):
    monkeypatch.setattr(budget, "MOST_DRAWS", 2000)
    found = screen(stations(), "ars", alpha=1e-6)
    assert "limit of 1,999" in found.warnings[0]
    assert "limit of 1,999" in " ".join(str(found).split())


def test_order_laziness_and_processes_change_nothing(stations, monkeypatch):
    series = stations() | {"bad": np.ones((3, 4)), "lock": threading.Lock()}
    expected = screen(series).table
    assert expected.index.tolist() == list(series)
    backwards = screen(reversed(series.items())).table
    assert_frame_equal(backwards.loc[expected.index], expected, check_exact=True)
    monkeypatch.setattr(engines, "_PATIENCE", 0)
    assert_frame_equal(screen(iter(series.items()), workers=2).table, expected, check_exact=True)


def test_seeds_come_from_the_name_and_the_runs_seed(stations):
    values = stations()["s5"]
    first = screen({"a": values, "b": values}, rng=None)
    seeds, seed = first.table["seed"], first.settings["seed"]
    assert seeds["a"] != seeds["b"]
    assert screen({"b": values}, rng=seed).table["seed"]["b"] == seeds["b"]
    assert screen({"b": values}, rng=seed + 1).table["seed"]["b"] != seeds["b"]


def test_a_source_may_refill_one_buffer(stations):
    def refilled(buffer):
        for name, values in stations().items():
            buffer[:] = values
            yield name, buffer

    assert_frame_equal(screen(refilled(np.empty((60, 4)))).table, screen(stations()).table)


def test_lazy_series_are_not_held_in_memory():
    alive, counts = weakref.WeakSet(), []

    def series():
        for number in range(40):
            values = np.random.default_rng(number).normal(size=(40, 2))
            values[20:] += 3
            alive.add(curves := cb.Curves(values))
            counts.append(len(alive))
            yield number, curves

    assert screen(series(), "ars", n_resamples=399).table["rejected"].all()
    assert max(counts) <= 3


def test_a_bad_series_keeps_its_error_and_its_warnings_to_itself(stations, tmp_path):
    good, holed = stations(3), stations()["s3"]
    holed[4, 2] = np.nan
    bad = {
        "holed": holed,
        "short": cb.Curves(holed[:3], warnings=["Odd code."]),
        "absent": tmp_path / "absent.csv",
        "none": None,
    }
    found = screen(good | bad)
    table = found.table
    assert_frame_equal(table.iloc[:3], screen(good).table)
    assert table["error"].iloc[3:].notna().all()
    assert "row 4, column 2" in table["error"]["holed"]
    assert "absent.csv" in table["error"]["absent"]
    assert table["warnings"]["short"] == "Odd code."
    assert "4 more could not be tested" in " ".join(str(found).split())


def test_a_mapping_that_fails_to_load_one_series_goes_on(stations):
    class Archive(Mapping):
        def __getitem__(self, name):
            return stations()[name]

        def __iter__(self):
            return iter(["s0", "lost"])

        def __len__(self):
            return 2

    assert screen(Archive()).table["error"].fillna("").tolist() == ["", "KeyError: 'lost'"]


def test_notes_and_warnings_from_reading_reach_quiet_rows_too(stations):
    curves = cb.Curves(stations()["s5"], notes=["Filled 3."], warnings=["Is 888 a code?"])
    found = screen({"quiet": curves})
    row = found.table.loc["quiet"]
    assert (row["rejected"], row["notes"]) == (False, "Filled 3.")
    assert row["warnings"].startswith("Is 888 a code?")
    assert "warnings for 1 series" in str(found)


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        ({}, {}, "no series"),
        ([("a", [[1]]), ("a", [[1]])], {}, "Two series are named 'a'"),
        ([np.ones((20, 2))], {}, "with no name"),
        ([(object(), [[1]])], {}, "cannot name a series"),
        (np.ones((20, 2)), {}, "use detect"),
        (pd.DataFrame(np.ones((20, 2))), {}, "id"),
        (5, {}, "mapping"),
        ({"a": [[1]]}, {"id": "station"}, "Leave"),
        ({"a": [[1]]}, {"alpha": 1}, "alpha is 1"),
        ({"a": [[1]]}, {"correction": "holm"}, "bh, by"),
        ({"a": [[1]]}, {"n_resamples": 0}, "n_resamples"),
        ({"a": [[1]]}, {"basis": "fourier"}, "basis is"),
        ({"a": [[1]]}, {"seed": 1}, "seed"),
    ],
)
def test_what_is_wrong_with_the_whole_run_is_raised(series, options, words):
    with pytest.raises(cb.CurvebreakError, match=words):
        screen(series, **options)


def test_the_result_is_immutable_plain_and_portable(stations):
    calls = []
    found = screen(stations() | {"bad": [[1]]}, progress=lambda *counts: calls.append(counts))
    table = found.table
    table["pvalue"] = 0.0
    assert found.table["pvalue"].max() > 0
    document = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (document["format"], document["n_series"], document["n_tested"]) == (1, 13, 12)
    assert document["series"][0]["index"] == 25
    assert document["series"][-1]["index"] is document["series"][-1]["pvalue"] is None
    assert pickle.loads(pickle.dumps(found)).to_dict() == document
    assert [done for done, _ in calls] == list(range(1, calls[-1][1] + 1))
