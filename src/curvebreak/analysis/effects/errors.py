"""How far a total would stray from its prediction if nothing had changed.

Change-free records are drawn from the baseline's noise. Each is fitted on its own baseline and
scaled by its own residuals, so its total holds the later noise, the error of the fit, and the
doubt about the size and the persistence of the noise.
"""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.aspects.sequential import on_history
from curvebreak.noise.model import fit_noise
from curvebreak.noise.resampling import Resampler
from curvebreak.numerics.dependence import lag_one
from curvebreak.numerics.lanes import LANES, lane_array
from curvebreak.numerics.regressors import regressors_of
from curvebreak.running.draws import Simulation, per_thread

_FEWEST_LATER = 30  # rows beyond the regressors, to judge the later noise by


def total_errors(
    levels: Floats, regressors: Floats, learnt: int, weights: Floats, simulation: Simulation
) -> Floats:
    """The size of each total's error in each draw: (draws, totals).

    Args:
        levels: One residual for each curve, of the baseline and then of the later time.
        weights: For each total, a row with the weight of each later residual.
    """
    count, columns = len(levels), on_history(regressors, learnt)
    terms = regressors_of(regressors[:learnt])
    history = terms.residuals(levels[:learnt, None], ())
    if (model := fit_noise(history, [], terms).model) is None:
        return np.zeros((simulation.count, len(weights)))
    persistence = float(lag_one(history)[0])
    scale = _shock_size(history, persistence)
    louder = _loudening(history, levels[learnt:], regressors[learnt:], persistence)
    fitted, fill = columns[:learnt], Resampler(model, count)
    carried = weights @ columns[learnt:]
    buffers = per_thread(lambda: lane_array(count + 1, 1))

    def block(generator: np.random.Generator) -> Floats:
        fill(generator, sums := buffers())
        noise = np.diff(sums[:, 0].astype(np.float64), axis=0)
        coefficients = fitted.T @ noise[:learnt]
        errors = louder * weights @ noise[learnt:] - carried @ coefficients
        own = _shock_size(noise[:learnt] - fitted @ coefficients, persistence)
        return np.asarray(np.abs(errors * scale / (own + 1e-300)).T)

    return simulation.draw(block, size=LANES, memory=32 * LANES * count)


def _shock_size(noise: Floats, persistence: float) -> Floats:
    return np.asarray(np.sqrt(np.mean(np.square(noise[1:] - persistence * noise[:-1]), axis=0)))


def _loudening(history: Floats, later: Floats, regressors: Floats, persistence: float) -> float:
    """By what factor the later noise is louder, apart from what the regressors explain of it."""
    terms = regressors_of(regressors)
    if (free := len(later) - terms.columns.shape[1] - 1) < _FEWEST_LATER:
        return 1.0
    noise = terms.residuals(later[:, None], ()) * np.sqrt(len(later) / free)
    return max(
        1.0, float(_shock_size(noise, persistence)[0] / _shock_size(history, persistence)[0])
    )
