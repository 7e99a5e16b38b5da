"""Fill holes, as NaN in a matrix with a curve a row, so that they do not pass for changes.

    filled value = the mean curve at that time + what the curve's own departure implies

    surroundings  the steps and trends that the measured values plainly show
    departures    how the points of a curve stray from the mean together
    fitting       the means and the holes that suit both

The mean moves only where it plainly must. A running mean would copy the noise of the measured
curves into the filled ones, and a test would count it twice.
"""

from curvebreak.imputation.fill import filled, filled_from_past, with_noise

__all__ = ["filled", "filled_from_past", "with_noise"]
