"""curvebreak demo"""

import curvebreak as cb
from curvebreak.cli.terminal import show
from curvebreak.cli.testing import Json


def demo(as_json: Json = False) -> None:
    """Test NOAA's El Niño sea temperatures, which come with the package."""
    show(cb.detect(cb.el_nino(), rng=0), as_json)
