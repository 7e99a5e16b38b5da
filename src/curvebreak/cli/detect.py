"""curvebreak detect"""

import curvebreak as cb
from curvebreak.cli.reading import File, ReadOptions, load
from curvebreak.cli.terminal import show
from curvebreak.cli.testing import BasisOptions, Json, MethodOptions


def detect(
    file: File,
    method: MethodOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    as_json: Json = False,
) -> None:
    """Test whether the mean curve changed, and date the change."""
    keywords = method.keywords()
    curves = load(file, reading)
    show(cb.detect(curves, basis=basis.for_grid(curves.grid), **keywords), as_json)
