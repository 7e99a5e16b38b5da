"""No output of any command takes the place of an input, or of another output."""

import sys
from itertools import combinations
from pathlib import Path

import pytest

from curvebreak.cli.app import app

COMMANDS = {x.callback.__name__: x.callback.__annotations__ for x in app.registered_commands}
del COMMANDS["demo"]  # which reads no file
NEEDS = {"effect": ["--at", "20"], "monitor": ["--at", "20"], "rolling": ["--window", "20"]}
SUFFIXES = {"--plot": ".png"}


def outputs(command):
    """Every option that takes a path, so that a new one is held to this too."""
    paths = {name for name, kind in COMMANDS[command].items() if "pathlib" in str(kind)}
    return [f"--{name}" for name in sorted(paths - {"file", "files", "events"})]


def inputs(command):
    flags = [f"--{name}" for name in ("covariates", "reference") if name in COMMANDS[command]]
    return [*sorted(COMMANDS[command].keys() & {"file", "files"}), *flags]


CASES = [(name, x, y) for name in COMMANDS for x in inputs(name) for y in outputs(name)]
PAIRS = [(name, *pair) for name in COMMANDS for pair in combinations(outputs(name), 2)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("a.csv", "b.csv"):
        Path(name).write_text("year,x\n1901,1\n")


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to, None])
@pytest.mark.parametrize(("command", "source", "flag"), CASES)
def test_no_input_is_overwritten(run, command, source, flag, link):
    target = Path("out").with_suffix(SUFFIXES.get(flag, ".csv"))
    name = "b.csv" if link else Path("b.csv").rename(target).absolute()
    if link:
        link(target, name)
    given = ["a.csv", source, f"{name}:x"] if source.startswith("--") else [name]
    done = run(command, *given, *NEEDS.get(command, []), flag, target)
    assert (done.status, "is the input" in done.err) == (2, True), done.err
    assert target.read_text() == "year,x\n1901,1\n"


@pytest.mark.parametrize(("command", "flag", "other"), PAIRS)
def test_two_outputs_cannot_be_one_file(run, command, flag, other):
    Path("link.png").symlink_to("out.png")
    given = ["size" if command == "study" else "a.csv", *NEEDS.get(command, [])]
    done = run(command, *given, flag, "out.png", other, "link.png")
    assert (done.status, "both name" in done.err) == (2, True), done.err


def test_nor_is_an_input_that_goes_by_another_name(run, monkeypatch):
    Path("parts/id=1").mkdir(parents=True)
    Path("parts/id=1/0.parquet").write_text("rows")
    with Path("a.csv").open() as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        for arguments in (
            ["detect", "-", "--corrected", "a.csv"],
            ["detect", "~/a.csv", "--csv", "a.csv"],
            ["detect", "b.csv", "--reference", "x,a.csv", "--csv", "a.csv"],
            ["screen", ".", "-o", "a.csv"],
            ["inspect", "parts", "-o", "parts/id=1/0.parquet"],
            ["screen", "parts", "--id", "id", "-o", "parts/id=1/0.parquet"],
        ):
            assert "is the input" in run(*arguments).err, arguments
