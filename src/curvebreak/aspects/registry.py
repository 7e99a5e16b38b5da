"""Every aspect, by name. A new one is a file beside this one and a line here."""

from collections.abc import Mapping
from typing import Any

from curvebreak.aspects import covariance, distribution, mean, response, slope, variance
from curvebreak.aspects.protocol import Aspect

_ALL = [
    mean.ASPECT,
    slope.ASPECT,
    variance.ASPECT,
    covariance.ASPECT,
    distribution.ASPECT,
    response.ASPECT,
]
ASPECTS = {aspect.name: aspect for aspect in _ALL}


def aspect_in(settings: Mapping[str, Any]) -> Aspect:
    """That of a result, whose settings leave the default out."""
    return ASPECTS[settings.get("aspect", mean.ASPECT.name)]
