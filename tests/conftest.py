import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import settings

from curvebreak.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def real_file():
    """The path of a publisher's file, which is not part of the project."""

    def find(name):
        if not (REAL_DATA / name).exists():
            pytest.skip(f"{name} is not in ../shared/data")
        return REAL_DATA / name

    return find


@pytest.fixture
def run(monkeypatch, capsys):
    """Run the command line in this process; gives .status, .out and .err."""

    def run_command(*arguments):
        monkeypatch.setattr(sys, "argv", ["curvebreak", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run_command


@pytest.fixture
def generator():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True)
def no_figure_outlives_its_test():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
