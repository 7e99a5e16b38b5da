"""How many draws each series gets, and why its p-value stays valid.

A series passes through stages with rising numbers of draws B_k and falling cutoffs c_k. It
stops at the first stage whose ordinary Monte Carlo p-value p_k is above c_k, and reports
P = min(p_k, c_(k-1)), where c_0 = 1.

**P is valid.** Take a level t with c_k <= t < c_(k-1). A series that stopped before stage k has
P > c_(k-1) > t. One that stopped at stage k has P <= t only if p_k <= t, and one that went on had
p_k <= c_k <= t. So P <= t implies p_k <= t, for a k that depends on t alone, and under no change
that has probability at most t. Nothing is assumed about how the stages' draws are related.

**The run may end early.** A series that is still going after stage k will have P <= c_k, however
far it goes. Once all such series are discoveries even with c_k for their p-values, further draws
could only lower p-values that are already under the threshold, which changes no discovery. So
the discoveries are exactly those of endless stages. With R discoveries among m series, the run
ends by the stage with c_k <= alpha R / m: a fact about the whole set, and not about its order.
"""

from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats

_ENOUGH = 10  # draws as extreme as the data that fix a p-value to within about a third
_GROWTH = 4
_GLANCE, _USUAL = 99, 1999
MOST_DRAWS = 10_000_000  # a batch of this many still fits in memory


@dataclass(frozen=True)
class Stage:
    """B_k, and c_(k-1) as ``cap``. A run does not end on a mere ``glance``."""

    draws: int
    cap: float = 1.0
    glance: bool = False

    @property
    def cutoff(self) -> float:
        return min(1.0, _ENOUGH / (self.draws + 1))


def plan_stages(least: int | None) -> list[Stage]:
    """By default a glance, then the draws of ``detect``, then four times as many each time."""
    stages = [Stage(least or _GLANCE, glance=least is None)]
    draws = _GROWTH * (least + 1) - 1 if least else _USUAL
    while draws <= MOST_DRAWS:
        stages.append(Stage(draws, stages[-1].cutoff))
        draws = _GROWTH * (draws + 1) - 1
    return stages


def qvalues(pvalues: Floats, correction: str) -> Floats:
    """Adjusted p-values. NaN marks a series that was not tested, which does not count."""
    from scipy.stats import false_discovery_control

    adjusted, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if tested.any():
        adjusted[tested] = false_discovery_control(
            pvalues[tested], method="by" if correction == "by" else "bh"
        )
    return adjusted


def settled(pvalues: Floats, stage: Stage, alpha: float, correction: str) -> bool:
    """Whether more draws after this stage could change no discovery."""
    going = pvalues <= stage.cutoff
    if stage.glance or not going.any():
        return not going.any()
    worst = qvalues(np.where(going, stage.cutoff, pvalues), correction)
    return bool(worst[going].max() <= alpha)
