"""The statistic on change-free records that resemble the one in hand."""

from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Singles
from curvebreak.methods.adaptive.kernel import Workspace, pack, peak_scores
from curvebreak.methods.adaptive.statistic import ScanDesign
from curvebreak.noise.model import NoiseFit
from curvebreak.noise.resampling import lane_filler
from curvebreak.numerics.lanes import LANES
from curvebreak.running.draws import Simulation, per_thread

_ALIKE = 1.25  # ridges whose chance peaks are within this factor share the false alarms well enough


def balanced(
    noise: NoiseFit, design: ScanDesign, simulation: Simulation
) -> tuple[ScanDesign, Floats]:
    """The design with boosts that give every ridge a say, and the draws of its ridges' peaks.

    Slow swings in faint directions give the small ridges huge chance peaks. Left so, they would
    set a threshold that no change in the main directions could reach.
    """
    draws = bootstrap_peaks(noise, design, simulation)
    high = np.maximum(np.sort(draws, axis=0)[3 * len(draws) // 4 :].mean(axis=0), 1)
    boosts = np.maximum(1, high.max() / high / _ALIKE)
    return replace(design, boosts=boosts), draws * boosts


def bootstrap_peaks(noise: NoiseFit, design: ScanDesign, simulation: Simulation) -> Floats:
    """Draws of each ridge's largest normal score: (B, ridges)."""
    count, width = noise.residuals.shape
    if noise.model is None:
        return np.zeros((simulation.count, len(design.ridges)))
    fill, packed = lane_filler(noise.model), pack(design)
    workspaces = per_thread(lambda: Workspace(count, width, packed))

    def block(generator: np.random.Generator) -> Singles:
        fill(generator, workspaces().record)
        return workspaces().peak_forms()

    forms = simulation.draw(block, size=LANES, memory=4 * LANES * count * (width + 1))
    return peak_scores(forms, design, count)
