"""False alarms of diagnose on long records, whose reorderings come from their normal limit."""

import numpy as np

import curvebreak as cb


def _independent(draw, count=4000, width=9, segments=3, louder=1.0):
    """Correlated columns of falling size, with the changes that cut them into segments."""

    def design(seed):
        noise = draw(np.random.default_rng(seed), (count, width))
        changes = [count * k // segments for k in range(1, segments)]
        noise[count - count // segments :] *= louder
        return np.cumsum(noise / np.arange(1, width + 1), axis=1), changes

    return design


def _normal(generator, shape):
    return generator.standard_normal(shape)


def _mixed(generator, shape):
    """Whole curves are loud or quiet together."""
    return _normal(generator, shape) * np.sqrt(generator.gamma(4, size=(shape[0], 1)))


def alarms(record, method, seed):
    values, changes = record
    found = cb.diagnose(values, changes, basis="none", n_resamples=199, rng=seed, workers=1)
    each = {name: one.pvalue <= 0.05 for name, one in found.diagnostics.items()}
    return {"together": found.rejected, **each, "by the limit": "law" in found.settings}


DESIGNS = {
    "normal, 2,000 curves": _independent(_normal, 2000),
    "normal, 21 scores": _independent(_normal, width=21),
    "20 segments": _independent(_normal, segments=20),
    "last segment twice as loud": _independent(_normal, louder=2.0),
    "loud and quiet curves": _independent(_mixed),
    "exponential, 12,000 curves": _independent(lambda g, shape: g.exponential(size=shape), 12_000),
    "a plain series": _independent(_normal, width=1),
}
TABLES = {"diagnostics": (DESIGNS, alarms, 500)}
