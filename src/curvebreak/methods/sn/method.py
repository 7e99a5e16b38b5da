"""The settings, the test and the search."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import number_between, whole_number
from curvebreak.methods.binary import binary_segmentation
from curvebreak.methods.protocol import Method, Outcome, Scan
from curvebreak.methods.sn.null import reference_length, self_normalised_maxima
from curvebreak.methods.sn.statistic import self_normalised_paths
from curvebreak.numerics.components import leading_components
from curvebreak.numerics.cusum import first_maximum
from curvebreak.running.draws import Simulation, critical_value, exceedance

_MOST_COMPONENTS = 30  # time grows with the cube of the count


@stable
@dataclass(frozen=True, kw_only=True)
class SN:
    """Settings of the self-normalised test. Its reference draws do not depend on the seed.

    Attributes:
        explained: Keep the fewest components that explain more than this share of the variance.
        max_components: But never more than this many.
    """

    explained: float = 0.85
    max_components: int = 10

    def __post_init__(self) -> None:
        number_between("explained", self.explained, 0, 1)
        whole_number("max_components", self.max_components, 1, _MOST_COMPONENTS)


def test(scores: Floats, settings: SN, alpha: float, simulation: Simulation) -> Outcome:
    components, shares = leading_components(scores, settings.explained)
    count = len(scores)
    dimension = min(len(shares), settings.max_components, count - 2)  # the normaliser's rank
    path = self_normalised_paths(components[:, :dimension, None])[:, 0]
    draws = self_normalised_maxima(count, dimension, simulation)
    statistic, critical = float(path.max()), critical_value(draws, alpha)
    return Outcome(
        statistic,
        exceedance(draws, statistic),
        first_maximum(path) + 1,
        Scan(np.arange(1, count), path[None], ("self-normalised CUSUM",), np.array([critical])),
        settings,
        {
            "critical_value": critical,
            "components": dimension,
            "variance_shares": shares[:dimension],
            "reference_length": reference_length(count),
        },
    )


METHOD = Method(
    "sn",
    "the self-normalised CUSUM test on principal components",
    SN,
    test,
    partial(binary_segmentation, test),
    0.3,
)
