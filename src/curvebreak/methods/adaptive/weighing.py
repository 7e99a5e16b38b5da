"""A model's record set against its own noise: what the test and the search both begin with."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.methods.adaptive.evidence import Evidence, batches
from curvebreak.methods.adaptive.null import null_draws
from curvebreak.methods.adaptive.settings import Adaptive, design_for
from curvebreak.methods.adaptive.statistic import (
    ScanDesign,
    Series,
    Studentised,
    with_notable,
)
from curvebreak.model.fitted import Model
from curvebreak.numerics.regressors import NO_REGRESSORS
from curvebreak.running.draws import Simulation

_LONG_MEMORY_EXCEEDANCES = 20  # that the draws behind a long-memory p-value expect at alpha


@dataclass(frozen=True, eq=False)
class Weighed:
    """
    Attributes:
        paths: The record's normal scores, one row a triple and one column a ridge.
        peaks: Each ridge's highest score in each draw.
    """

    model: Model
    series: Series
    design: ScanDesign
    record: Studentised
    paths: Floats
    peaks: Floats
    evidence: Evidence

    @property
    def statistic(self) -> float:
        return max(float(self.paths.max()), self.evidence.height_of(self.model.log_factor))

    @property
    def pvalue(self) -> float:
        return self.evidence.pvalue(float(self.paths.max()), self.model.log_factor)


def weigh(
    model: Model,
    scan: ScanDesign,
    settings: Adaptive,
    alpha: float,
    simulation: Simulation | None,
    is_done: Callable[[Weighed], bool] = lambda weighed: True,
) -> Weighed:
    """``scan`` says where to look, and beside which terms. Without a simulation there are no draws.

    A long record gets fewer draws if it is plainly quiet, or if the Bayes factor settles it and
    the caller ``is_done`` with the rest.
    """
    noise, known = model.noise, model.known
    design = design_for(scan, settings, model)
    draw = null_draws(noise, design, simulation) if simulation else None
    has_terms = model.terms or known.terms
    series = Series(model.source.scores.dot(noise.axes) if has_terms else noise.series)
    steps, drift = [known.at] if known.at else [], NO_REGRESSORS
    if model.is_plain and not known.at:
        steps, drift = model.dates, NO_REGRESSORS if model.terms is design.terms else model.terms
    record = series.studentised(steps or series.first_look(design), design, drift=drift)
    if design.layers:
        design = with_notable(design, record)
    if simulation is None or draw is None:
        none = Evidence(np.empty(0), 0)
        return Weighed(model, series, design, record, record.paths(design), np.empty((0, 0)), none)
    paths = record.paths(design)
    for batch in batches(simulation, series.values.size):
        drawn = draw(batch)
        evidence = Evidence(np.sort(drawn.highest), simulation.count)
        design = replace(design, boosts=drawn.boosts)
        weighed = Weighed(
            model, series, design, record, paths * drawn.boosts, drawn.peaks, evidence
        )
        is_settled = evidence.settles(model.log_factor) and alpha * (batch.count + 1) >= 1
        if evidence.is_common(weighed.statistic) or (is_settled and is_done(weighed)):
            break
    return weighed


def long_memory_pvalue(
    weighed: Weighed, settings: Adaptive, alpha: float, simulation: Simulation
) -> float:
    """From the same posterior under the other prior. Only a doubtful factor needs more draws."""
    if settings.memory == "long":
        return weighed.pvalue
    model, design = weighed.model.with_long_memory(), weighed.design
    bound = math.exp(-max(model.log_factor, 0))
    if bound > min(alpha, 0.01):
        count = min(simulation.count, math.ceil(_LONG_MEMORY_EXCEEDANCES / alpha) - 1)
        scan = design if model.is_plain else replace(design, terms=model.known.terms)
        bound = weigh(model, scan, settings, alpha, replace(simulation, count=count)).pvalue
    return max(weighed.pvalue, bound)
