"""The statistic on change-free records that resemble the one in hand."""

import numpy as np

from curvebreak.arrays import Floats, Singles
from curvebreak.methods.adaptive.kernel import Workspace, pack, peak_scores
from curvebreak.methods.adaptive.statistic import Design
from curvebreak.noise.model import NoiseFit
from curvebreak.noise.resampling import lane_filler
from curvebreak.numerics.lanes import LANES
from curvebreak.running.draws import Simulation, per_thread


def bootstrap_peaks(noise: NoiseFit, design: Design, simulation: Simulation) -> Floats:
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
