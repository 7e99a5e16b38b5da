"""A method of your own: a permutation test of the leading score, searched by binary segmentation.

docs/architecture.md says how to register it.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curvebreak.methods.binary import binary_segmentation
from curvebreak.methods.protocol import Method, Outcome, Scan
from curvebreak.numerics.cusum import first_maximum
from curvebreak.running.draws import critical_value, exceedance


@dataclass(frozen=True, kw_only=True)
class Level:
    """This method has no settings. Any field would need a default."""


def test(scores, settings, alpha, simulation):
    def paths(series):
        return np.abs(np.cumsum(series, axis=-1)[..., :-1])

    def block(generator):
        return paths(generator.permuted(np.tile(scores[:, 0], (64, 1)), axis=1)).max(axis=1)

    path, draws = paths(scores[:, 0]), simulation.draw(block, size=64)
    critical = np.array([critical_value(draws, alpha)])
    scan = Scan(np.arange(1, len(scores)), path[None], ("CUSUM",), critical)
    pvalue = exceedance(draws, path.max())
    return Outcome(path.max(), pvalue, first_maximum(path) + 1, scan, settings)


search = partial(binary_segmentation, test)
METHOD = Method("level", "CUSUM test of the level", Level, test, search, tolerated_correlation=0.1)
