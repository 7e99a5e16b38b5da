import dataclasses
import inspect
import io
import sys

import numpy as np
import pytest
from ingest.known_curves import MONTHLY, daily, hourly, lines, rows, wide

import curvebreak as cb
from curvebreak.cli.reading import ReadOptions


def test_it_says_what_was_understood_and_done(run, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("date,station,Flow (m3/s)\n" + lines(daily()[:-9], "{t:%F},x,{v}"))
    shown = run("inspect", path, "--where", "station=x", "--from", "1999", "--na", "-5")
    assert shown.status == 0
    for phrase in (
        "2 curves of 365 points",
        "1999 to 2000",
        "Flow in m3/s",
        "taken as a plain series",
    ):
        assert phrase in shown.out


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(wide().encode("utf-16"))))
    assert "8 curves of 12 points" in run("inspect", "-").out


@pytest.mark.parametrize(
    ("series", "options"),
    [
        (daily, {}),
        (daily, {"start": "Oct"}),
        (daily, {"period": "week"}),
        (hourly, {}),
        (hourly, {"start": "6"}),
        (hourly, {"period": "week"}),
    ],
)
def test_the_clean_table_reads_back_the_same(run, tmp_path, series, options):
    source, clean = tmp_path / "a.csv", tmp_path / "clean.csv"
    source.write_text("time,v\n" + lines(series() / 7, "{t},{v}"))
    flags = [f"--{name}={given}" for name, given in options.items()]
    assert run("inspect", source, "-o", clean, *flags).status == 0
    first, second = cb.read(source, **options), cb.read(clean)
    np.testing.assert_array_equal(first.values, second.values)
    assert (first.labels, first.period, second.warnings) == (second.labels, second.period, ())


def test_labels_are_never_formulas(run, tmp_path):
    (tmp_path / "a.csv").write_text("name,-1,0,1\n" + rows(["=1+1", "@b", "c"], MONTHLY[:3, :3]))
    run("inspect", tmp_path / "a.csv", "-o", tmp_path / "b.csv")
    written = [line.split(",") for line in (tmp_path / "b.csv").read_text().splitlines()]
    assert [row[0] for row in written] == ["label", "'=1+1", "'@b", "c"]
    assert written[0][1:] == ["-1", "0", "1"]


def test_the_input_is_never_overwritten(run, tmp_path):
    (tmp_path / "a.csv").write_text(wide())
    shown = run("inspect", tmp_path / "a.csv", "-o", tmp_path / "a.csv")
    assert (shown.status, (tmp_path / "a.csv").read_text()) == (2, wide())


def test_a_missing_file(run, tmp_path):
    shown = run("inspect", tmp_path / "absent.csv")
    assert (shown.status, shown.out) == (2, "")
    assert "absent.csv" in shown.err


def test_the_command_line_has_every_option_of_read():
    keywords = list(inspect.signature(cb.read).parameters)[1:]
    assert [field.name for field in dataclasses.fields(ReadOptions)] == keywords
