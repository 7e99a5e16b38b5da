import os
import subprocess
import sys

import pytest

from curvebreak.cli.app import COMMANDS


def test_the_demo_shows_a_step_a_drift_and_no_change(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = " ".join(run("demo").out.split())
    for words in ("changed at 1898 | 1899", "drifted gradually", "No change found"):
        assert words in printed
    assert "<html" in (tmp_path / "demo.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.__name__)
def test_flags_show_no_type_in_the_help(run, command):
    printed = run(command.__name__, "--help")
    assert printed.status == 0 and "<bool" not in printed.out


def test_a_disabled_compiler_is_explained():
    code = "import curvebreak as cb; cb.detect(cb.nile())"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ended = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert b"CurvebreakError" in ended.stderr and b"NUMBA_DISABLE_JIT" in ended.stderr
