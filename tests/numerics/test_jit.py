import os
import shutil
import subprocess
import sys
from pathlib import Path

import curvebreak

KERNEL = """
from curvebreak.numerics.jit import kernel
from curvebreak.numerics import (
    middle,
)

@kernel
def answer():
    return middle.FACTOR
"""
RUN = (
    "from curvebreak.numerics.top import answer; "
    "print(answer(), sum(answer.stats.cache_hits.values()))"
)


def test_a_kernel_is_compiled_anew_when_a_file_that_it_uses_changes(tmp_path):
    package = tmp_path / "curvebreak"
    shutil.copytree(
        Path(curvebreak.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "numerics/top.py").write_text(KERNEL)
    (package / "numerics/middle.py").write_text("from curvebreak.numerics.bottom import FACTOR")

    def run(factor):
        (package / "numerics/bottom.py").write_text(f"FACTOR = {factor}")
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", RUN], env=environment, text=True)

    assert run(2).split() == ["2", "0"]
    (package / "files.py").write_text("")  # which no kernel uses
    assert run(2).split() == ["2", "1"]
    assert run(30).split() == ["30", "0"]
