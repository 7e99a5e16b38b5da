"""Every aspect, by name. A new one is a file beside this one and a line here."""

from curvebreak.aspects import covariance, distribution, mean, slope, variance

_ALL = [
    mean.ASPECT,
    slope.ASPECT,
    variance.ASPECT,
    covariance.ASPECT,
    distribution.ASPECT,
]
ASPECTS = {aspect.name: aspect for aspect in _ALL}
