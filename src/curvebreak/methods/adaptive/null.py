"""The statistic on change-free records that resemble the one in hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Singles
from curvebreak.methods.adaptive.kernel import Workspace, pack, peak_scores
from curvebreak.methods.adaptive.long_draws import LongDraws, can_draw_blocks
from curvebreak.methods.adaptive.statistic import ScanDesign
from curvebreak.noise.model import NoiseFit
from curvebreak.noise.resampling import Resampler
from curvebreak.numerics.lanes import LANES
from curvebreak.running.draws import Simulation, per_thread

_ALIKE = 1.25  # ridges whose chance peaks are within this factor share the false alarms well enough


@dataclass(frozen=True, eq=False)
class Drawn:
    """
    Attributes:
        boosts: For the design. The two others are boosted already.
        peaks: Each ridge's highest score in each draw.
        highest: The statistic of each draw.
    """

    boosts: Floats
    peaks: Floats
    highest: Floats


def null_draws(
    noise: NoiseFit, design: ScanDesign, simulation: Simulation
) -> Callable[[Simulation], Drawn]:
    """A function that draws a batch of this simulation."""

    def in_full(batch: Simulation) -> Drawn:
        boosts = balanced(peaks := bootstrap_peaks(noise, design, batch))
        return Drawn(boosts, peaks * boosts, (peaks * boosts).max(axis=1))

    if noise.model is None or not can_draw_blocks(design, len(noise.residuals)):
        return in_full
    draws = LongDraws(noise.model, design, simulation)

    def in_blocks(batch: Simulation) -> Drawn:
        boosts = balanced(draws.with_brief(peaks := draws.long_peaks(batch)))
        highest = np.maximum((peaks * boosts).max(axis=1), draws.brief_highest(boosts, batch))
        return Drawn(boosts, peaks * boosts, highest)

    return in_blocks


def balanced(peaks: Floats) -> Floats:
    """Boosts that give every ridge a say, from draws of the ridges' peaks.

    Slow swings in faint directions give the small ridges huge chance peaks. Left so, they would
    set a threshold that no change in the main directions could reach.
    """
    high = np.maximum(np.sort(peaks, axis=0)[3 * len(peaks) // 4 :].mean(axis=0), 1)
    return np.asarray(np.maximum(1, high.max() / high / _ALIKE))


def bootstrap_peaks(noise: NoiseFit, design: ScanDesign, simulation: Simulation) -> Floats:
    """Draws of each ridge's largest normal score: (B, ridges)."""
    count, width = noise.residuals.shape
    if noise.model is None:
        return np.zeros((simulation.count, len(design.ridges)))
    fill, packed = Resampler(noise.model), pack(design)
    workspaces = per_thread(lambda: Workspace(count, width, packed))

    def block(generator: np.random.Generator) -> Singles:
        fill(generator, workspaces().record)
        return workspaces().peak_forms()

    forms = simulation.draw(block, size=LANES, memory=4 * LANES * count * (width + 1))
    return peak_scores(forms, design, count)
