"""The settings, and the design that they lead to on a record."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from curvebreak._stored import stable
from curvebreak.errors import number_between, one_of, whole_number
from curvebreak.methods.adaptive.statistic import ScanDesign, Studentised
from curvebreak.methods.protocol import check_trim, positive_numbers
from curvebreak.model.fitted import Model
from curvebreak.noise.spectra import Memory
from curvebreak.numerics.cusum import partial_sums
from curvebreak.numerics.ridge import ridge_family

_RIDGES = (0.001, 0.02, 1.0)
_RIDGE_RANGE = (5e-5, 200)  # beyond it, float32 draws lose their accuracy
_FILTERS = {"none": (0.0, 0.0), "little": (-1.0, 1 / 3)}
_MIN_SIZE = 5
_MIN_SIZE_IF_INDEPENDENT = 3  # with no swings in the noise, a shorter run is already telling


@stable
@dataclass(frozen=True, kw_only=True)
class Adaptive:
    """Settings of the default method. docs/method.md explains it.

    Attributes:
        ridges: The ridge grid, in units of the covariance's trace. By default 0.001, 0.02 and 1,
            with the small ones raised where the sample is too short for them.
        bandwidth: Curves in each sum of the long-run covariance; near n^(1/3) / 2 by default.
        trim: The share of each end where no split is tested.
        memory: What the noise may be. "short" allows for dependence that dies away
            geometrically, "long" also for slower swings, and "none" takes the curves as
            independent.
    """

    ridges: tuple[float, ...] | None = None
    bandwidth: int | None = None
    trim: float = 0.1
    memory: Literal["short", "none", "long"] = "short"

    def __post_init__(self) -> None:
        one_of("memory", self.memory, ("short", "none", "long"))
        if self.bandwidth is not None:
            whole_number("bandwidth", self.bandwidth, 1)
        check_trim(self.trim)
        if self.ridges is not None:
            object.__setattr__(self, "ridges", positive_numbers("ridges", self.ridges))
            for ridge in self.ridges:
                number_between("An entry of ridges", ridge, *_RIDGE_RANGE)


def default_min_size(count: int, memory: Memory = "short") -> int:
    return min(_MIN_SIZE_IF_INDEPENDENT if memory == "none" else _MIN_SIZE, count // 4)


def design_for(scan: ScanDesign, settings: Adaptive, model: Model) -> ScanDesign:
    """The comparisons and the terms of ``scan``, with the rest chosen for this model."""
    source, noise = model.source, model.noise
    count, independent = len(noise.series), settings.memory == "none"
    bandwidth = settings.bandwidth or (1 if independent else max(1, round(count ** (1 / 3) / 2)))
    whole_number(f"With {count} curves, bandwidth", bandwidth, 1, count // 4)
    ridges = settings.ridges or _RIDGES
    design = ScanDesign(
        scan.triples, scan.emphasis, ridges, bandwidth, scan.terms, layers=scan.layers
    )
    if source.memory in _FILTERS:
        design = replace(design, filters=_FILTERS[source.memory])
    if source.evenness < 1:
        design = replace(design, variance_sums=partial_sums(source.variance_profile[:, None]))
    if settings.ridges or noise.model is None:
        return design
    # A ridge that lets through nearly as many directions as there are curves only overfits.
    ladder = _RIDGES[0] * 2.0 ** np.arange(10)
    directions = ridge_family(noise.residuals.var(axis=0), ladder.tolist()).centres
    room = source.evenness * design.degrees_of_freedom(count) / 2
    least = float(ladder[directions > room].max(initial=0) * 2)
    return replace(design, ridges=tuple(sorted({max(ridge, least) for ridge in _RIDGES})))


def filled_in(settings: Adaptive, design: ScanDesign) -> Adaptive:
    return replace(settings, ridges=design.ridges, bandwidth=design.bandwidth)


def details_of(record: Studentised, design: ScanDesign, model: Model) -> dict[str, Any]:
    return {
        "log_bayes_factor": model.log_factor,
        "n_comparisons": design.comparisons(),
        "eigenvalues": record.eigenvalues,
        "ridge_weights": record.family.weights,
        "filter_coefficients": record.correlations,
    }
