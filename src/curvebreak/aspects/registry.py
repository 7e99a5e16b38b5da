"""Every aspect, by name. A new one is a file beside this one and a line here."""

from curvebreak.aspects import mean, slope

_ALL = [
    mean.ASPECT,
    slope.ASPECT,
]
ASPECTS = {aspect.name: aspect for aspect in _ALL}
