import os
import socket
import subprocess
import sys

import pytest

from curvebreak import CurvebreakError
from curvebreak.running import engines
from curvebreak.running.engines import run_tasks


def test_a_small_job_starts_no_process(monkeypatch):
    monkeypatch.setattr(engines, "_PATIENCE", 1e9)
    assert set(run_tasks(lambda _: os.getpid(), range(5), workers=2)) == {os.getpid()}


def test_processes_draw_tasks_only_as_room_opens(monkeypatch):
    monkeypatch.setattr(engines, "_PATIENCE", 0)
    drawn, results = [], []
    tasks = (drawn.append(number) or number for number in range(60))
    for square, process in run_tasks(lambda number: (number**2, os.getpid()), tasks, workers=2):
        assert process != os.getpid()
        assert len(drawn) - len(results) <= 8
        results.append(square)
    assert sorted(results) == [number**2 for number in range(60)]


def test_a_dead_process_is_a_plain_error(monkeypatch):
    monkeypatch.setattr(engines, "_PATIENCE", 0)
    with pytest.raises(CurvebreakError, match="stopped abruptly"):
        list(run_tasks(os._exit, [1], workers=2))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from curvebreak.running import engines\n"
        "engines._PATIENCE = 0\n"
        "print('start')\n"
        "print(sum(engines.run_tasks(lambda number: -number, range(10), workers=2)))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["start", "-45"], "")


@pytest.mark.parametrize("scheduler", [8786, ""])
def test_a_scheduler_is_a_client_or_an_address(scheduler):
    pytest.importorskip("distributed")
    with pytest.raises(CurvebreakError, match="Give a Dask client"):
        list(run_tasks(abs, [1], workers=1, scheduler=scheduler))


def test_an_address_with_no_scheduler_is_a_plain_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(engines, "_CONNECTION_TIMEOUT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(CurvebreakError, match="Cannot reach a Dask scheduler"):
            list(run_tasks(abs, [1], workers=1, scheduler=address))
