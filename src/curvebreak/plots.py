"""Single figures. Each draws on ``ax``, or on a new figure, and returns the axes."""

from curvebreak.present.figures.checks import spectrum
from curvebreak.present.figures.history import departures, levels, scan
from curvebreak.present.figures.shapes import coefficients, curves, difference

__all__ = ["coefficients", "curves", "departures", "difference", "levels", "scan", "spectrum"]
