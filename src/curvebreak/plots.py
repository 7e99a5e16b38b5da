"""Single figures. Each draws on ``ax``, or on a new figure, and returns the axes."""

from curvebreak.present.figures.checks import (
    autocorrelations,
    methods,
    spectrum,
    window_pvalues,
    window_splits,
)
from curvebreak.present.figures.history import departures, levels, scan
from curvebreak.present.figures.planning import power
from curvebreak.present.figures.shapes import coefficients, curves, difference

__all__ = [
    "autocorrelations",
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
