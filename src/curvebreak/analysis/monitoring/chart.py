"""A control chart for a series whose first rows are the history.

The limits come from change-free records that resemble the history and run on to the end of the
horizon. Each is charted as the real one is, so the limits allow for all that was estimated.
"""

from dataclasses import dataclass

import numpy as np

from curvebreak.analysis.monitoring.scanner import ChartDesign, Scanner
from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.aspects.sequential import Series, on_history
from curvebreak.errors import CurvebreakError
from curvebreak.noise.model import NoiseModel, fit_noise
from curvebreak.noise.outliers import outlier_rows, without
from curvebreak.noise.resampling import Resampler
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.lanes import LANES, lane_array
from curvebreak.numerics.regressors import regressors_of
from curvebreak.numerics.ridge import ridge_family
from curvebreak.running.draws import Simulation, critical_value, per_thread

_RIDGES = (0.001, 0.02, 1.0)
_RADIUS = 3.0  # deviations by which a curve's squared surprise may exceed its mean
_WINDOW_GROWTH = 1.35
_MOST_AXES = 48
_FARTHEST = 1e9  # deviations; float32 must be able to square them
_LEAST_FOLLOW_UP = 10


@dataclass(frozen=True, eq=False)
class Chart:
    """What the watched rows show. Rows count from the first of the history.

    Attributes:
        heights: For each watched row, the largest departure of any window, over its limit.
        alarm: The first row whose height is above 1.
        stretch: The rows (start, end) that the change behind the alarm fits best.
    """

    heights: Floats
    alarm: int | None = None
    stretch: tuple[int, int] | None = None


def chart(
    series: Series, horizon: int, shortest: int, alpha: float, simulation: Simulation
) -> Chart:
    """Chart the rows after the history, with windows of ``shortest`` rows or more."""
    learnt, columns = series.learnt, series.columns()
    outliers = list(outlier_rows(series.values[:learnt]))
    values = series.departures(outliers).values
    history = _winsorized(values[:learnt], outliers)
    values = np.vstack([history, values[learnt:]]) - columns @ (columns[:learnt].T @ history)
    values = _leading(values, learnt, np.median(np.abs(series.values[:learnt])))
    noise = fit_noise(values[:learnt], [], regressors_of(series.regressors[:learnt]))
    assert noise.model is not None
    # A direction in which the history never moved is watched too.
    still = np.linalg.svd(noise.axes)[0][:, noise.axes.shape[1] :]
    record = values @ np.hstack([noise.axes, still])
    design = _design(record[:learnt], horizon, shortest)
    planned = on_history(
        _continued(series.regressors[:learnt], series.times[:learnt], horizon), learnt
    )
    limits = _limits(_peaks(noise.model, design, planned, record.shape[1], simulation), alpha)
    return _read(record, columns, design, limits)


def _continued(regressors: Floats, times: Floats, horizon: int) -> Floats:
    """A background to plan with, as the real one is yet to come: lines go on, the rest repeats."""
    count = len(regressors)
    planned = regressors[np.arange(count + horizon) % count]
    rates = np.diff(regressors, axis=0) / np.diff(times)[:, None]
    straight = np.ptp(rates, axis=0) < 1e-6 * np.abs(rates[0])
    ahead = np.arange(1, horizon + 1)[:, None] * (times[-1] - times[0]) / (count - 1)
    planned[count:, straight] = (regressors[-1] + ahead * rates[0])[:, straight]
    return planned


def _winsorized(history: Floats, outliers: list[int]) -> Floats:
    """Outliers, drawn in to the reach of the others: the draws must still have such rows."""
    if not outliers:
        return history
    ordinary = without(history, outliers)
    ordinary += np.delete(history - ordinary, outliers, axis=0)[0]
    variances, axes = positive_part(np.atleast_2d(np.cov(ordinary, rowvar=False)))
    if not variances.any():
        return ordinary
    metric = axes * ridge_family(variances, _RIDGES[:1]).precisions ** 0.5
    reach = np.linalg.norm((ordinary - ordinary.mean(axis=0)) @ metric, axis=1).max()
    excess = history[outliers] - ordinary[outliers]
    lengths = np.linalg.norm(excess @ metric, axis=1, keepdims=True)
    ordinary[outliers] += excess * reach / np.maximum(lengths, reach)
    return ordinary


def _leading(series: Floats, learnt: int, size: float) -> Floats:
    """On no more axes than the history can judge, with a total variance of one."""
    history = series[:learnt]
    if (deviation := np.sqrt(np.vdot(history, history) / learnt)) <= 1e-10 * size:
        raise CurvebreakError(
            "The history holds no noise, so there is no telling a change from chance. Give a "
            "history in which the curves vary."
        )
    if series.shape[1] > (most := min(_MOST_AXES, learnt // 2)):
        series = series @ np.linalg.svd(history, full_matrices=False)[2][:most].T
    return np.asarray(np.clip(series / deviation, -_FARTHEST, _FARTHEST))


def windows_from(shortest: int, horizon: int, learnt: int) -> Integers:
    # Past that length, a window adds little: most of its error is the history's.
    longest = max(shortest, min(horizon, 2 * learnt))
    count = 1 + round(np.log(longest / shortest) / np.log(_WINDOW_GROWTH))
    return np.unique(np.geomspace(shortest, longest, count).round().astype(np.int64))


def _design(history: Floats, horizon: int, shortest: int) -> ChartDesign:
    learnt, variances = len(history), history.var(axis=0)
    windows = windows_from(shortest, horizon, learnt)
    # A ridge that lets through more directions than the history can measure only overfits.
    ladder = _RIDGES[0] * 2.0 ** np.arange(10)
    directions = ridge_family(variances, ladder.tolist()).centres
    least = float(ladder[directions > learnt / 6].max(initial=0) * 2)
    ridges = sorted({max(ridge, least) for ridge in _RIDGES})[: 1 if len(variances) == 1 else None]
    family = ridge_family(variances, ridges)
    radii = np.sqrt(family.centres + _RADIUS * family.spreads)
    return ChartDesign(learnt, windows, tuple(ridges), tuple(radii.tolist()))


def _peaks(
    model: NoiseModel, design: ChartDesign, columns: Floats, width: int, simulation: Simulation
) -> Floats:
    """Each change-free record's highest statistics over the horizon: (draw, ridge, window)."""
    count, learnt, busy = len(columns), design.learnt, model.innovations.shape[1]
    fill, fitted = Resampler(model, count), columns.astype(np.float32)
    buffers = per_thread(lambda: (Scanner(design, columns, width), lane_array(count + 1, busy)))

    def block(generator: np.random.Generator) -> Singles:
        scanner, sums = buffers()
        fill(generator, sums)
        np.subtract(sums[1:], sums[:-1], out=scanner.record[:, :busy])
        scanner.record[:, busy:] = 0
        flat = scanner.record.reshape(count, -1)
        flat -= fitted @ (fitted[:learnt].T @ flat[:learnt])
        return np.concatenate(list(scanner.forms(1))).transpose(2, 0, 1)

    return simulation.draw(block, size=LANES, memory=16 * LANES * count * (width + 1))


def _limits(peaks: Floats, alpha: float) -> Floats:
    """A limit for each ridge and window: all about as hard to pass, and together at level alpha."""
    roots = np.sqrt(peaks)
    centres, spreads = roots.mean(axis=0), roots.std(axis=0) + 1e-12
    critical = critical_value(((roots - centres) / spreads).max(axis=(1, 2)), alpha)
    return np.asarray(centres + critical * spreads)


def _read(record: Floats, columns: Floats, design: ChartDesign, limits: Floats) -> Chart:
    learnt, watched = design.learnt, len(record) - design.learnt
    if not watched:
        return Chart(np.zeros(0))
    scanner = Scanner(design, columns, record.shape[1])
    scanner.record[:] = record[:, :, None]
    forms, sums = zip(
        *((form[:, :, 0], scanner.sums[:, :, 0].astype(float)) for form in scanner.forms(watched)),
        strict=True,
    )
    ratios = np.sqrt(forms) / limits[:, None]
    heights = ratios.max(axis=(0, 2))
    if heights.max() <= 1:
        return Chart(heights)
    row = int(np.argmax(heights > 1))
    ridge, window = np.unravel_index(ratios[:, row].argmax(), limits.shape)
    stretch = best_stretch(sums[ridge], learnt, learnt + row, int(design.windows[window]))
    return Chart(heights, learnt + row, stretch)


def best_stretch(
    sums: Floats, first: int, alarm: int, window: int, least: float = 0
) -> tuple[int, int]:
    """The run of rows around the alarm whose mean stands out most, beyond the size ``least``."""
    # The curves that rang were chosen for being extreme, so as many again are heard.
    last = min(len(sums) - 1, alarm + 1 + max(_LEAST_FOLLOW_UP, window))
    starts, best = np.arange(first, alarm + 1), (-np.inf, 0, 0)
    for end in range(alarm + 1, last + 1):
        lengths = end - starts
        scores = (np.linalg.norm(sums[end] - sums[starts], axis=1) - least * lengths) / lengths**0.5
        best = max(best, (float(scores.max()), int(starts[scores.argmax()]), end))
    return best[1:]
