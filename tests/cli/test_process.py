"""What only a real process shows: imports, signals, pipes, encodings and terminals."""

import os
import signal
import subprocess
import sys

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")
CURVEBREAK = [sys.executable, "-m", "curvebreak"]


def python(source, *arguments, **options):
    command = [sys.executable, "-c", source, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


def test_help_imports_nothing_heavy():
    source = """
import sys
from curvebreak.cli.app import COMMANDS, app
for words in [[], *([command.__name__] for command in COMMANDS)]:
    app([*words, "--help"], standalone_mode=False)
print({"numpy", "pandas", "numba", "scipy", "matplotlib"} & sys.modules.keys(), file=sys.stderr)
"""
    out, err = python(source).communicate()
    assert b"Usage" in out and err.strip() == b"set()"


def test_completion_offers_commands():
    asking = {"_CURVEBREAK_COMPLETE": "complete_bash", "COMP_WORDS": "curvebreak seg"}
    environment = os.environ | asking | {"COMP_CWORD": "1"}
    done = subprocess.run(CURVEBREAK, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["segment"]


def test_a_terminal_without_the_degree_sign_gets_it_spelled():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    source = """
from curvebreak.cli.app import app, main
app.command("say")(lambda: print("Ni\\u00f1o, 23 \\u00b0C, \\u6c34"))
main()
"""
    out, err = python(source, "say", env=environment).communicate()
    assert (out.strip(), err) == (rb"Nino, 23 degC, \u6c34", b"")


@posix_only
def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*CURVEBREAK, "demo", "--csv", tmp_path / "changes.csv"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")
    assert (tmp_path / "changes.csv").read_text().startswith("index,")


STUCK = {
    "in Python": "ready(); time.sleep(600)",
    "on a thread": """
    with ThreadPoolExecutor() as pool:
        pool.submit(lambda: (ready(), time.sleep(600))).result()""",
    "in a callback that loses the exception": """
    ctypes.CFUNCTYPE(None)(lambda: (ready(), time.sleep(600)))()
    time.sleep(600)""",
}


@posix_only
@pytest.mark.parametrize("place", STUCK)
def test_ctrl_c_ends_the_process_without_a_traceback(place):
    source = f"""
import ctypes, signal, time
from concurrent.futures import ThreadPoolExecutor
from curvebreak.cli.interrupts import prompt_interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs inherit "ignore"
def ready(): print(flush=True)
with prompt_interrupt(): {STUCK[place]}
"""
    with python(source) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err) == (130, b"")


def test_an_error_that_ctrl_c_caused_is_an_interruption():
    source = """
from curvebreak.cli.interrupts import prompt_interrupt
with prompt_interrupt():
    try: raise KeyboardInterrupt
    finally: raise RuntimeError("release unlocked lock")
"""
    with python(source) as process:
        assert (process.communicate()[1], process.returncode) == (b"", 130)


def test_compilation_is_announced_once_and_loading_from_the_cache_never(tmp_path):
    source = """
import numpy as np
from curvebreak.cli.interrupts import announcing_compilation
from curvebreak.numerics.jit import kernel
def double(x): return 2 * x
double.__module__ = "curvebreak.cli"
announcing_compilation(lambda: [kernel(double)(x) for x in (1, 1.5)])()
"""
    (tmp_path / "script.py").write_text(source)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, tmp_path / "script.py"]
    first, second = (
        subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert first.stderr.startswith("Compiling") and first.stderr.count("\n") == 1
    assert first.stdout == second.stdout == second.stderr == ""
