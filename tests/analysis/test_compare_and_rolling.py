import json
import pickle

import numpy as np
import pytest

import curvebreak as cb
from curvebreak.methods.registry import METHODS, OF_THE_MEAN

QUICK = {"n_resamples": 99, "rng": 4}
VALUES = np.random.default_rng(0).standard_normal((70, 5)) + 3 * (np.arange(70) >= 45)[:, None]


@pytest.fixture
def file(tmp_path):
    table = np.column_stack([np.arange(1931, 2001), VALUES])
    np.savetxt(
        path := tmp_path / "a.csv", table, "%.17g", ",", header="year,1,2,3,4,5", comments=""
    )
    return path


def test_compare_gives_what_detect_gives_with_one_seed():
    comparison = pickle.loads(pickle.dumps(cb.compare(VALUES, n_resamples=99)))
    assert list(comparison.results) == OF_THE_MEAN
    (seed,) = {found.settings["seed"] for found in comparison.results.values()}
    for name, found in comparison.to_dict()["results"].items():
        assert found == cb.detect(VALUES, name, n_resamples=99, rng=seed).to_dict()


def test_the_verdict_says_how_far_the_methods_agree():
    def verdict(values, methods):
        return str(cb.compare(values, methods, rng=0))

    assert verdict(VALUES, ["ars", "bghk"]).startswith("All 2 methods find a change, at 45 | 46.")
    assert verdict(VALUES, ["ars"]).startswith("The mean curve changed at 45 | 46")
    assert verdict(np.ones((20, 3)), None).startswith("No method finds")
    there_and_back = np.vstack([VALUES, VALUES[:30]])
    assert verdict(there_and_back, ["bghk", "sn"]).startswith("1 of the 2 methods finds")


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("rht", "Give a list"),
        ([], "Give a list"),
        (["x"], "Choose one"),
        (["sn", cb.SN()], "twice"),
    ],
)
def test_bad_methods(methods, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        cb.compare(VALUES, methods)


def test_method_all(run, file):
    options = ("detect", file, "--method", "all", "--n-resamples", 99, "--bandwidth", 2)
    results = json.loads(run(*options, "--json").out)["results"]
    assert list(results) == OF_THE_MEAN
    assert results["rht"]["settings"]["bandwidth"] == results["ars"]["settings"]["bandwidth"] == 2
    rows = [line.split()[0] for line in run(*options).out.splitlines() if " yes " in line]
    assert rows == OF_THE_MEAN


@pytest.mark.parametrize("method", METHODS)
def test_each_window_gets_the_answer_of_detect(method):
    stability = cb.rolling(VALUES, window=[40, 25], method=method, step=15, **QUICK)
    assert [run.starts.tolist() for run in stability.windows] == [[0, 15, 30, 45], [0, 15, 30]]
    for run in stability.windows:
        alone = [cb.detect(VALUES[s : s + run.length], method, **QUICK) for s in run.starts]
        assert run.pvalues.tolist() == [found.pvalue for found in alone]
        assert (run.indices - run.starts).tolist() == [found.change.index for found in alone]
        assert stability.frequencies[run.length] == np.mean([found.rejected for found in alone])
        for name, values in run.choices.items():
            assert values == tuple(found.settings[name] for found in alone)
    assert stability.whole.to_dict() == cb.detect(VALUES, method, **QUICK).to_dict()


def test_windows_find_a_noiseless_step_only_when_they_hold_it():
    curves = cb.Curves(np.outer(np.arange(60) >= 30, np.ones(4)), labels=range(1901, 1961))
    reports = []
    stability = cb.rolling(curves, 20, "bghk", progress=lambda *done: reports.append(done))
    table = pickle.loads(pickle.dumps(stability)).table
    assert reports == [(done, 41) for done in range(1, 42)]
    assert (table.pvalue[(table["last"] <= 1930) | (table["first"] > 1930)] == 1).all()
    assert set(table.first_after[table.rejected]) == {1931}
    assert f"{table.rejected.sum()} of 41 windows" in str(stability)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 9}, "from 10 to 70"),
        ({"window": [30, 71]}, "window is 71"),
        ({"window": "30"}, "whole number"),
        ({"window": []}, "empty"),
        ({"window": 30, "step": 0}, "step is 0"),
        ({"window": 20, "method": cb.RHT(bandwidth=5)}, "In a window of 20 curves"),
    ],
)
def test_bad_windows(options, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        cb.rolling(VALUES, **options)


def test_rolling_command(run, file):
    options = ("rolling", file, "--window", "40,60", "--method", "bghk", "--step", 10, "--each")
    answer = json.loads(run(*options, "--json").out)
    assert (answer["format"], answer["kind"]) == (1, "stability")
    assert [(one["length"], one["indices"][-1]) for one in answer["windows"]] == [
        (40, 45),
        (60, 45),
    ]
    text = run(*options).out
    assert "1961 to 2000" in text
    assert "1975 | 1976 (2 of 2)" in text
    assert run("rolling", file, "--window", "x").status == 2
