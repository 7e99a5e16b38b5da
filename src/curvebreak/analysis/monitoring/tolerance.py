"""With a tolerance, ring only once the latest curves are also clearly further off than that."""

from dataclasses import replace

import numpy as np

from curvebreak.analysis.baseline import leading
from curvebreak.analysis.monitoring.chart import Chart, best_stretch, windows_from
from curvebreak.analysis.monitoring.preparing import Prepared
from curvebreak.analysis.monitoring.scanner import window_variances
from curvebreak.arrays import Floats
from curvebreak.estimates.bands import student_multiplier
from curvebreak.estimates.relevance import ruler_for, tolerance_for
from curvebreak.numerics.cusum import partial_sums

_SHORTEST = 7  # a whole week, if the curves are days
_ALIKE = 2  # neighbouring lengths of window that say nearly the same


def tolerant_chart(drawn: Chart, prepared: Prepared, weights: Floats, alpha: float) -> Chart:
    """Each height becomes the lower of two: the chart's, and a window's size over its own limit."""
    options, learnt, curves = prepared.options, prepared.rest.learnt, prepared.curves
    tolerance = tolerance_for(options["tolerance"], leading(curves, learnt), options["scale"])
    if not drawn.heights.size:
        return drawn
    rest = replace(prepared.rest, values=_without_spikes(prepared.rest.values)).departures([])
    # A median is quieter than the values, whose own deviations a tolerance may count.
    noise = prepared.rest.departures([]).values[:learnt]
    ruler = ruler_for(rest.values[:learnt], weights, tolerance, 1, noise)
    windows = windows_from(min(_SHORTEST, prepared.horizon), prepared.horizon, learnt)
    factors = window_variances(rest.columns()[learnt:], windows) / windows**2
    sums, expected = partial_sums(rest.values), partial_sums(curves.values - prepared.rest.values)
    usual = np.mean(prepared.rest.values[:learnt], axis=0)
    ends, ratios, limits = np.arange(learnt, len(curves)) + 1, [], []
    for window, factor in zip(windows, factors.T, strict=True):
        starts = np.maximum(ends - window, learnt)
        differences = (sums[ends] - sums[starts]) / window
        bases = usual + (expected[ends] - expected[starts]) / (ends - starts)[:, None]
        limits.append(tolerance.bounds(differences, bases, weights))
        sizes, errors = ruler.measure(differences, factor, limits[-1])
        # A window's own noise has a new try with every step; the history's error has only one.
        tries = len(windows) * prepared.horizon / (_ALIKE * window)
        often, once = (
            student_multiplier(2 * alpha / count, ruler.degrees_of_freedom)
            for count in (max(2, tries), 2)
        )
        own = errors**2 / (window * factor)
        shared = errors**2 - own + (ruler.slack * limits[-1]) ** 2
        ratios.append(sizes / (limits[-1] + np.sqrt(often**2 * own + once**2 * shared)))
    heights = np.minimum(drawn.heights, np.max(ratios, axis=0))
    if heights.max() <= 1:
        return Chart(heights)
    row = int(np.argmax(heights > 1))
    best = int(np.argmax(np.array(ratios)[:, row]))
    centred = partial_sums(np.vstack([rest.values[1:], rest.values[-1:]]))  # a median lags by one
    stretch = best_stretch(
        centred * ruler.metric, learnt, learnt + row, int(windows[best]), limits[best][row]
    )
    return Chart(heights, learnt + row, stretch)


def _without_spikes(values: Floats) -> Floats:
    """The median of each curve and the two before it."""
    padded = np.vstack([values[2:0:-1], values])
    return np.asarray(np.median([padded[:-2], padded[1:-1], padded[2:]], axis=0))
