import csv
import io
import json
import sys

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.cli.app import COMMANDS
from curvebreak.present.spreadsheet import changes_csv
from curvebreak.running import progress

QUICK = ("--method", "rht", "--n-resamples", "199")


@pytest.fixture
def values():
    noise = np.random.default_rng(0).normal(size=(90, 12))
    return noise + np.repeat([0, 4, 1], 30)[:, None]


@pytest.fixture
def file(tmp_path, values):
    table = pd.DataFrame(values, pd.RangeIndex(1900, 1990, name="year"), range(1, 13))
    table.iloc[5, 5] = np.nan
    table.to_csv(tmp_path / "data.csv")
    return tmp_path / "data.csv"


def test_version(run):
    assert run("--version").out == f"curvebreak {cb.__version__}\n"


@pytest.mark.parametrize("name", [command.__name__ for command in COMMANDS])
def test_help_has_examples(run, name):
    assert f"curvebreak {name}" in run(name, "--help").out.partition("Examples:")[2]


def test_csv_lists_the_changes(run, file, values):
    done = run("segment", file, *QUICK, "--max-changes", 2, "--csv", "-")
    table = pd.read_csv(io.StringIO(done.out))
    assert table["first_after"].tolist() == [1930, 1960]
    np.testing.assert_allclose(table["level_after"], [values[30:60].mean(), values[60:].mean()])
    assert "higher from 1930 to 1959" in done.err and "Warning" in done.err


def test_csv_of_no_change_is_a_header(values):
    assert changes_csv(cb.detect(values[:30], "rht", alpha=0.001, rng=0)).count("\n") == 1


def test_csv_labels_are_no_formulas_and_numbers_stay_numbers(values):
    def label_in_csv(labels):
        found = cb.detect(cb.Curves(values[:60], labels=labels), "rht", n_resamples=99, rng=0)
        return next(csv.DictReader(io.StringIO(changes_csv(found))))["first_after"]

    assert label_in_csv([f"=A{row},1" for row in range(60)]) == "'=A30,1"
    assert label_in_csv(range(-100, -40)) == "-70"


def test_files_are_written_beside_the_json(run, file, tmp_path):
    done = run(
        "detect", file, *QUICK, "--json", "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    )
    assert pd.read_csv(tmp_path / "a.csv")["index"].tolist() == [
        json.loads(done.out)["change"]["index"]
    ]
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--plot", "a.bmp"], ".png, .svg or .pdf"),
        (["--plot", "nowhere/a.png"], "does not exist"),
        (["--csv", "data.csv"], "is the input"),
        (["--csv", "a.png", "--plot", "./a.png"], "both name"),
        (["--csv", "-", "--json"], "both print"),
    ],
)
def test_bad_outputs_are_refused_before_the_work(run, file, monkeypatch, options, cause):
    monkeypatch.chdir(file.parent)
    done = run("segment", file, *options)
    assert (done.status, done.out) == (2, "") and cause in done.err
    assert list(file.parent.iterdir()) == [file]


def test_notes_go_to_standard_error_unless_they_would_bury_the_answer(run, file, monkeypatch):
    note = cb.read(file).notes[-1]
    apart = run("detect", file, *QUICK)
    assert note in apart.err and "1 value filled: see .notes, or curvebreak inspect" in apart.out
    monkeypatch.setattr(sys, "stderr", sys.stdout)
    assert run("detect", file, *QUICK).out == apart.out


def test_progress_bar_appears_on_standard_error_only_once_work_is_long(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    for patience, expected in ((3600, False), (0, True)):
        monkeypatch.setattr(progress, "_PATIENCE", patience)
        with progress.progress_bar("Simulating") as report:
            report(1, 2)
        out, err = capsys.readouterr()
        assert out == "" and ("Simulating" in err) == expected
