"""The scripts in examples/, run as a user runs them."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def example(monkeypatch, capsys):
    def run_script(name, *arguments):
        script = Path(__file__).parents[1] / "examples" / name
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(script), run_name="__main__")
        return capsys.readouterr().out

    return run_script


def test_nino(example, real_file):
    text = example("nino.py", real_file("nino12_ersstv5_1950_2025.csv"))
    for printed in ("changed at 1981 | 1982", "1982 | 1983", "1975 | 1976", "968.9564"):
        assert printed in text


def test_station(example, tmp_path):
    days = pd.date_range("1961-01-01", "2000-12-31", name="date")
    values = np.random.default_rng(0).standard_normal(len(days)) + (days.year > 1980)
    pd.Series(values, days, name="tmin").to_csv(path := tmp_path / "station.csv")
    text = example("station.py", path, "--windows", 30, 99, "--step", 5)
    assert text.startswith("All 5 methods find a change")
    assert "1980 | 1981" in text
    assert text.split()[-8::2] == ["rht", "ars", "bghk", "sn"]
    assert text.split()[-7::2] == ["100.0%"] * 4


@pytest.mark.parametrize("name", ["nino.py", "station.py"])
def test_a_missing_file_gets_a_message(example, tmp_path, capsys, name):
    with pytest.raises(SystemExit, match="2"):
        example(name, tmp_path / "absent.csv")
    assert "absent.csv" in capsys.readouterr().err
