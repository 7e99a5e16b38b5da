"""The words of every aspect, by its name."""

from curvebreak.present.aspects import covariance, distribution, mean, response, slope, variance
from curvebreak.present.aspects.wording import Result, Wording
from curvebreak.present.showing import aspect_of

WORDINGS = {
    "mean": mean.WORDING,
    "slope": slope.WORDING,
    "variance": variance.WORDING,
    "covariance": covariance.WORDING,
    "distribution": distribution.WORDING,
    "response": response.WORDING,
}


def wording(result: Result) -> Wording:
    return WORDINGS[aspect_of(result).name]
