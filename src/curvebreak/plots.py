"""Single figures. Each draws on ``ax``, or on a new figure, and returns the axes."""

from curvebreak.present.figures.checks import (
    autocorrelations,
    methods,
    spectrum,
    window_pvalues,
    window_splits,
)
from curvebreak.present.figures.differences import coefficients, difference
from curvebreak.present.figures.history import departures, scan
from curvebreak.present.figures.levels import background, levels
from curvebreak.present.figures.planning import power
from curvebreak.present.figures.shapes import curves

__all__ = [
    "autocorrelations",
    "background",
    "coefficients",
    "curves",
    "departures",
    "difference",
    "levels",
    "methods",
    "power",
    "scan",
    "spectrum",
    "window_pvalues",
    "window_splits",
]
