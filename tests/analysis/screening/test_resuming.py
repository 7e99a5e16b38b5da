import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import curvebreak as cb
from curvebreak.analysis.screening import series as worker


@pytest.fixture
def checkpoint(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.fixture
def screen(checkpoint):
    usual = {"method": "rht", "rng": 0, "workers": 1, "checkpoint": checkpoint}
    return lambda series, **options: cb.screen(series, **usual | options)


@pytest.fixture
def tests_run(monkeypatch):
    calls, run_test = [], worker.run_test
    monkeypatch.setattr(worker, "run_test", lambda *given: calls.append(1) or run_test(*given))
    return calls


def test_a_run_cut_anywhere_repeats_nothing_and_ends_the_same(
    stations, screen, checkpoint, tests_run
):
    expected = screen(stations(5), alpha=0.01).table
    lines = checkpoint.read_bytes().splitlines(keepends=True)
    assert len(lines) > 9  # three rounds
    for kept in range(1, len(lines) + 1):
        checkpoint.write_bytes(b"".join(lines[:kept]) + b'{"name":"s')
        tests_run.clear()
        resumed = screen(reversed(stations(5).items()), alpha=0.01).table
        assert_frame_equal(resumed.sort_index(), expected, check_exact=True)
        assert len(tests_run) == len(lines) - kept


def test_a_killed_process_loses_no_finished_result(stations, screen, checkpoint, tmp_path):
    np.savez(tmp_path / "data.npz", **stations())
    script = (
        "import os, sys, numpy, curvebreak\n"
        "def die(done, _):\n"
        "    if done == 7: os.kill(os.getpid(), 9)\n"
        "curvebreak.screen(numpy.load(sys.argv[1]), 'rht', checkpoint=sys.argv[2], workers=1,"
        " progress=die)"
    )
    assert subprocess.call([sys.executable, "-c", script, tmp_path / "data.npz", checkpoint])
    assert len(checkpoint.read_bytes().splitlines()) == 1 + 7
    resumed = screen(stations(), rng=None)
    fresh = screen(stations(), rng=resumed.settings["seed"], checkpoint=None)
    assert resumed.to_dict() == fresh.to_dict()


@pytest.mark.parametrize(
    "other",
    [
        {"rng": 1},
        {"alpha": 0.1},
        {"method": cb.RHT(bandwidth=2)},
        {"basis": "none"},
        {"n_resamples": 199},
        {"correction": "by"},
        {"value": "flow"},
    ],
)
def test_other_settings_are_refused(stations, screen, other):
    screen(stations(2, 0))
    with pytest.raises(cb.CurvebreakError, match="other settings"):
        screen(stations(2, 0), **other)


def test_other_data_is_refused_before_anything_is_added(stations, screen, checkpoint):
    screen(stations(3, 0))
    before, nudged = checkpoint.read_bytes(), stations(3, 0)
    nudged["s2"][59, 3] += 1e-12
    relabelled = stations(3, 0) | {"s1": cb.Curves(nudged["s1"], labels=range(1900, 1960))}
    for series, words in (
        (nudged, "'s2' has changed"),
        (relabelled, "'s1' has changed"),
        (stations(2, 0), "'s2' is no longer in the input"),
        (stations(3, 0) | {"s0": None}, "'s0' can no longer be read"),
    ):
        with pytest.raises(cb.CurvebreakError, match=words):
            screen(iter(({"new": nudged["s0"]} | series).items()))
        assert checkpoint.read_bytes() == before


def test_mended_and_added_series_give_the_answer_of_a_fresh_run(stations, screen):
    screen(stations(4) | {"s1": [[np.nan]]}, alpha=0.005)
    fresh = screen(stations(6), alpha=0.005, checkpoint=None)
    assert screen(stations(6), alpha=0.005).to_dict() == fresh.to_dict()


def test_a_checkpoint_of_format_1_always_opens(screen, checkpoint, tests_run):
    """Never regenerate this file: users' checkpoints are like it."""
    shutil.copy(Path(__file__).with_name("checkpoint_format_1.jsonl"), checkpoint)
    quiet = np.random.RandomState(0).randint(10, size=(80, 3))  # a stream that never changes
    series = {"quiet": quiet, "stepped": quiet + 5 * (np.arange(80) >= 30)[:, None]}
    stored = {entry.get("name"): entry for entry in map(json.loads, checkpoint.open())}
    table = screen(series, rng=None).table
    assert not tests_run
    assert table["pvalue"].to_dict() == {name: stored[name]["pvalue"] for name in series}
    assert (table["rejected"].tolist(), table["index"]["stepped"]) == ([False, True], 30)


def as_first_revision(checkpoint, **changes):
    """Strip what the first release did not write."""
    header, *entries = map(json.loads, checkpoint.read_text().splitlines())
    header["settings"].pop("memory", None)
    new = ("revision", "verdict", "otherwise", "level_low", "level_high", "long_memory_pvalue")
    entries = [{k: v for k, v in (entry | changes).items() if k not in new} for entry in entries]
    checkpoint.write_text("".join(json.dumps(line) + "\n" for line in (header, *entries)))


@pytest.mark.parametrize(
    ("method", "changes"), [("adaptive", {"pvalue": 0.5}), ("ars", {"pvalue": 0.5, "size": 9.0})]
)
def test_series_that_are_now_tested_or_read_otherwise_are_redone(
    stations, screen, checkpoint, tests_run, method, changes
):
    fresh = screen(stations(2, 1), method=method, n_resamples=99).table
    as_first_revision(checkpoint, **changes)
    for work in (len(tests_run), 0):
        tests_run.clear()
        resumed = screen(stations(2, 1), method=method, n_resamples=99)
        assert_frame_equal(resumed.table, fresh)
        assert len(tests_run) == work
        assert resumed.warnings[0].startswith("2 series in the checkpoint were tested again")


def test_an_earlier_digest_refuses_other_arrays_but_not_another_reading(screen, checkpoint, meters):
    values = {"a": np.random.default_rng(0).normal(size=(40, 3))}
    screen(values)
    as_first_revision(checkpoint)
    with pytest.raises(cb.CurvebreakError, match="'a' has changed"):
        screen({"a": values["a"] + 1})
    checkpoint.unlink()
    fresh = screen(meters, id="meter", value="load").table
    as_first_revision(checkpoint, digest="filled otherwise", size=9.0)
    assert_frame_equal(screen(meters, id="meter", value="load").table, fresh)


def test_other_covariates_are_refused(screen, meters):
    options = {"method": "adaptive", "id": "meter", "covariates": "heat", "n_resamples": 99}
    screen(meters, **options)
    with pytest.raises(cb.CurvebreakError, match="has changed"):
        screen(meters.assign(heat=meters["heat"].round()), **options)


def test_results_of_another_version_are_flagged(stations, screen, checkpoint):
    screen(stations(2, 0))
    checkpoint.write_text(checkpoint.read_text().replace(f'"{cb.__version__}"', '"0.0.1"', 1))
    assert "curvebreak 0.0.1" in screen(stations(2, 0)).warnings[0]
