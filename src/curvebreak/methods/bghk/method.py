"""The settings, the test and the search."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import number_between
from curvebreak.methods.bghk.null import kiefer_critical_value, kiefer_tail
from curvebreak.methods.binary import binary_segmentation
from curvebreak.methods.protocol import Method, Outcome, Scan
from curvebreak.numerics.components import leading_components
from curvebreak.numerics.cusum import first_maximum
from curvebreak.running.draws import Simulation


@stable
@dataclass(frozen=True, kw_only=True)
class BGHK:
    """Settings of the principal-component test. Its p-value needs no simulation.

    Attributes:
        explained: Keep the fewest components that explain more than this share of the variance.
    """

    explained: float = 0.85

    def __post_init__(self) -> None:
        number_between("explained", self.explained, 0, 1)


def test(scores: Floats, settings: BGHK, alpha: float, simulation: Simulation) -> Outcome:
    components, shares = leading_components(scores, settings.explained)
    count, dimension = components.shape
    path = np.sum(np.cumsum(components[:-1], axis=0) ** 2, axis=1) / count
    statistic = float(path.sum() / count)
    return Outcome(
        statistic,
        kiefer_tail(statistic, dimension),
        first_maximum(path) + 1,
        Scan(np.arange(1, count), path[None], ("standardised CUSUM",), None),
        settings,
        {
            "critical_value": kiefer_critical_value(alpha, dimension),
            "components": dimension,
            "variance_shares": shares,
        },
    )


METHOD = Method(
    "bghk",
    "Berkes, Gabrys, Horváth and Kokoszka's principal-component test",
    BGHK,
    test,
    partial(binary_segmentation, test),
    0.1,
)
