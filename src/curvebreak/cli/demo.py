"""curvebreak demo"""

import sys

import curvebreak as cb
from curvebreak.cli.outputs import ChangeOutputOptions


def demo(output: ChangeOutputOptions) -> None:
    """Test NOAA's El Niño sea temperatures, which come with the package.

    Examples:
      curvebreak demo --plot el-nino.png
    """
    output.check()
    output.deliver(cb.detect(cb.el_nino(), rng=0, progress=sys.stderr.isatty()))
