"""The settings, the test and the search."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError, number_between, one_of, whole_number
from curvebreak.methods.protocol import (
    Found,
    Method,
    Outcome,
    Partition,
    Scan,
    Search,
    check_trim,
    nothing_to_split,
    positive_numbers,
    require_splits,
)
from curvebreak.methods.rht.cauchy import cauchy_sums, cauchy_tail, midrank_pvalues, pooled_pvalues
from curvebreak.methods.rht.covariance import difference_covariance
from curvebreak.methods.rht.null import bridge_maxima, window_maxima
from curvebreak.numerics import cusum, window_scan
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.intervals import windows
from curvebreak.numerics.ridge import RidgeFamily, ridge_family
from curvebreak.running.draws import Simulation, critical_value, exceedance

_RANDOM_INTERVALS = 500


@stable
@dataclass(frozen=True, kw_only=True)
class RHT:
    """Settings of the paper's test.

    Attributes:
        bandwidth: Lags in the long-run covariance (l). By default near n^(1/4), and smaller
            where the differences would use up over half of the sample.
        spacing: Curves between the terms of a difference (h); twice the bandwidth by default.
        ridges: The ridge grid, in units of the covariance's trace. One ridge gives the
            fixed-ridge test.
        weights: The ridges' weights in the Cauchy sum; equal by default, and scaled to sum to 1.
        calibration: "joint" ranks the data with one batch of draws, "two-batch" ranks it in a
            second batch, and "analytic" uses the Cauchy tail.
        order: The order of the difference filter (m).
        kernel_exponent: q in the lag kernel 1 - |x|^q.
        trim: The share of each end where no split is tried (ε).
    """

    bandwidth: int | None = None
    spacing: int | None = None
    ridges: tuple[float, ...] = (0.1, 0.2, 0.4, 0.8)
    weights: tuple[float, ...] | None = None
    calibration: Literal["joint", "two-batch", "analytic"] = "joint"
    order: int = 3
    kernel_exponent: float = 2.0
    trim: float = 0.1

    def __post_init__(self) -> None:
        for name in ("bandwidth", "spacing"):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1)
        whole_number("order", self.order, 1)
        number_between("kernel_exponent", self.kernel_exponent, 0)
        one_of("calibration", self.calibration, ("joint", "two-batch", "analytic"))
        check_trim(self.trim)
        object.__setattr__(self, "ridges", positive_numbers("ridges", self.ridges))
        if self.weights is not None:
            object.__setattr__(self, "weights", positive_numbers("weights", self.weights))
            if len(self.weights) != len(self.ridges):
                raise CurvebreakError(
                    f"There are {len(self.weights)} weights for {len(self.ridges)} ridges. "
                    "Give one weight for each ridge."
                )


@dataclass(frozen=True, eq=False)
class _Fit:
    settings: RHT
    sums: Floats  # partial sums of the scores, in the eigenbasis
    family: RidgeFamily | None  # None if the covariance estimate is zero
    details: dict[str, Any]


def test(scores: Floats, settings: RHT, alpha: float, simulation: Simulation) -> Outcome:
    count, fit = len(scores), _fit(scores, settings)
    splits = require_splits(cusum.trimmed_splits(count, settings.trim), count)
    names = tuple(f"ridge {ridge:g}" for ridge in settings.ridges)
    if fit.family is None:  # the paper's convention
        flat = Scan(splits, np.zeros((len(names), len(splits))), names, None)
        return Outcome(0.0, 1.0, int(splits[0]), flat, fit.settings, fit.details)

    paths = fit.family.paths(cusum.contrasts(fit.sums, 0, splits, count)).T
    observed = paths.max(axis=1)
    draws = bridge_maxima(fit.family, splits, count, simulation)
    marginal = midrank_pvalues(draws, observed[None])[0]
    weights = np.array(settings.weights or np.ones(len(names)))
    weights /= weights.sum()

    statistic = float(cauchy_sums(marginal, weights))
    if len(names) == 1:
        statistic, reference = float(observed[0]), draws[:, 0]
    elif settings.calibration == "two-batch":
        second = bridge_maxima(fit.family, splits, count, simulation, stream=1)
        reference = cauchy_sums(midrank_pvalues(draws, second), weights)
    else:
        pooled = cauchy_sums(pooled_pvalues(np.vstack([observed, draws])), weights)
        statistic, reference = float(pooled[0]), pooled[1:]
    pvalue, critical = exceedance(reference, statistic), critical_value(reference, alpha)
    if settings.calibration == "analytic" and len(names) > 1:
        pvalue, critical = cauchy_tail(statistic), 1 / np.tan(np.pi * alpha)

    chosen = int(np.argmin(marginal))
    indices = [int(splits[cusum.first_maximum(path)]) for path in paths]
    criticals = np.array([critical_value(column, alpha) for column in draws.T])
    details = fit.details | {
        "critical_value": critical,
        "ridge": settings.ridges[chosen],
        "ridge_statistics": observed,
        "ridge_pvalues": marginal,
        "ridge_critical_values": criticals,
        "ridge_indices": indices,
    }
    scan = Scan(splits, paths, names, criticals, chosen)
    return Outcome(statistic, pvalue, indices[chosen], scan, fit.settings, details)


def search(
    scores: Floats, settings: RHT, options: Search, alpha: float, simulation: Simulation
) -> Partition:
    count, fit, min_size = len(scores), _fit(scores, settings), options.min_size or 1
    intervals = _RANDOM_INTERVALS if options.intervals is None else options.intervals
    options = replace(options, intervals=intervals, min_size=min_size)
    tried = windows(options.pairs(count, simulation), settings.trim, min_size)
    require_splits(tried, count)
    if fit.family is None:
        return replace(nothing_to_split(fit.settings, options), details=fit.details)

    draws, threshold = None, options.threshold
    if threshold is None:
        draws = window_maxima(fit.family, tried, count, simulation)
        threshold = critical_value(draws, alpha)

    def pvalue(height: float) -> float | None:
        return None if draws is None else exceedance(draws, height)

    peaks = window_scan.window_peaks(fit.sums, fit.family, tried)
    heights = window_scan.split_recursively(peaks, count, threshold, options.max_changes)
    refined = window_scan.refine(fit.sums, fit.family, list(heights), settings.trim, min_size)
    changes = tuple(
        Found(index, height, pvalue(height))
        for index, height in zip(refined, heights.values(), strict=True)
    )
    details = fit.details | {"unrefined_indices": list(heights)}
    return Partition(
        changes, threshold, pvalue(peaks.heights.max()), fit.settings, options, details
    )


def _fit(scores: Floats, settings: RHT) -> _Fit:
    bandwidth, spacing = _tuning(len(scores), settings)
    covariance = difference_covariance(
        scores,
        order=settings.order,
        spacing=spacing,
        bandwidth=bandwidth,
        exponent=settings.kernel_exponent,
    )
    eigenvalues, vectors = positive_part(covariance)
    details = {
        "eigenvalues": eigenvalues,
        "trace": eigenvalues.sum(),
        "raw_trace": np.trace(covariance),
    }
    family = None
    # Differences of a sequence that repeats at the spacing leave only rounding noise.
    if eigenvalues.sum() > 1e-24 * np.mean(scores**2):
        family = ridge_family(eigenvalues, settings.ridges)
        details |= {"ridge_weights": family.weights, "ridge_centres": family.centres}
    settings = replace(settings, bandwidth=bandwidth, spacing=spacing)
    return _Fit(settings, cusum.partial_sums(scores @ vectors), family, details)


def _tuning(count: int, settings: RHT) -> tuple[int, int]:
    bandwidth = settings.bandwidth
    if bandwidth is None:
        bandwidth = max(1, min(round(count**0.25), count // (4 * settings.order)))
    spacing = settings.spacing or 2 * bandwidth
    needed = settings.order * spacing + bandwidth + 1
    if count < needed:
        raise CurvebreakError(
            f"RHT with bandwidth {bandwidth}, spacing {spacing} and order {settings.order} needs "
            f"at least {needed} curves, and there are {count}. Lower them, or leave them unset."
        )
    return bandwidth, spacing


METHOD = Method("rht", "Zhao and Feng's ridge-regularized Hotelling test", RHT, test, search, 0.45)
