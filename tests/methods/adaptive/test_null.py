import numpy as np
from scipy.signal import lfilter

import curvebreak as cb
from curvebreak.methods.adaptive import null


def rejects(seed):
    """A faint step in four white scores, beside twenty faint ones that swing slowly."""
    generator = np.random.default_rng(seed)
    slow = lfilter([1], [1, -0.97], generator.standard_normal((160, 20)), axis=0)[100:]
    main = generator.standard_normal((60, 4)) + 0.55 * (np.arange(60) >= 30)[:, None]
    scores = np.hstack([main, 0.15 * slow / slow.std(axis=0).mean()])
    return cb.detect(scores, basis="none", n_resamples=99, rng=seed, workers=1).rejected


def test_balancing_keeps_slow_faint_directions_from_hiding_a_step(monkeypatch):
    def unbalanced(peaks):
        return np.ones(peaks.shape[1])

    seeds = range(100, 150)
    found = sum(map(rejects, seeds))
    monkeypatch.setattr(null, "balanced", unbalanced)
    assert found >= sum(map(rejects, seeds)) + 2
