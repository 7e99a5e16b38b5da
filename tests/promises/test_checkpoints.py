"""A screen that any release began must resume. ``releases.py`` wrote the checkpoints."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from promises.releases import HERE, meters, screens

import curvebreak as cb

STORED = sorted(HERE.glob("checkpoints_*/*.jsonl"))


def resume(stored, folder, table):
    checkpoint = shutil.copy(stored, folder)
    arguments = screens(folder, table)[stored.stem.replace("_", " ")]
    return arguments, cb.screen(**arguments, checkpoint=checkpoint, workers=1)


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_checkpoint_resumes_and_ends_as_a_fresh_run_does(stored, tmp_path):
    arguments, resumed = resume(stored, tmp_path, meters())
    assert resumed.table["rejected"].tolist() == [True, False, False]
    assert resumed.table["first_after"].iloc[0] == "2021-01-31"
    fresh = cb.screen(**arguments, rng=0, workers=1).table
    assert resumed.table["level_shift"].tolist() == pytest.approx(fresh["level_shift"].tolist())
    lines = map(json.loads, (tmp_path / stored.name).read_text().splitlines())
    redone = {line["name"] for line in lines if line.get("is_redone")}
    said = [warning for warning in resumed.warnings if "tested again" in warning]
    assert [int(warning.split()[0]) for warning in said] == [len(redone)] * bool(redone)


def test_only_the_series_whose_filling_has_changed_are_redone(tmp_path):
    _, resumed = resume(HERE / "checkpoints_3eaeb81/curves_by_rht.jsonl", tmp_path, meters())
    assert resumed.warnings[0].startswith("2 series in the checkpoint were tested again")


@pytest.mark.parametrize("stored", [path for path in STORED if path.stem in ("curves", "files")])
def test_a_stored_checkpoint_still_refuses_other_data(stored, tmp_path):
    table = meters()
    table.loc[1400, "load"] += 1
    with pytest.raises(cb.CurvebreakError, match="'c' has changed"):
        resume(stored, tmp_path, table)


def test_only_what_was_measured_is_fingerprinted(tmp_path):
    curves = screens(tmp_path, meters())["curves"]["series"]["a"]

    def screen(values):
        options = {"n_resamples": 99, "workers": 1, "checkpoint": tmp_path / "run.jsonl"}
        return cb.screen({"a": replace(curves, values=values)}, **options).to_dict()

    assert screen(curves.values) == screen(np.where(curves.observed, curves.values, 0))
    with pytest.raises(cb.CurvebreakError, match="'a' has changed"):
        screen(curves.values + 1e-9 * curves.observed)
