"""Findings for changes on either side of a tolerance. Records have 400 rows and ρ = 0.4."""

import numpy as np
from validity_designs import autoregression

import curvebreak as cb

ROWS = np.arange(400)[:, None]
PATHS = {
    "step": lambda generator: generator.integers(220, 300) <= ROWS,
    "at once": lambda generator: ROWS >= 200,
    "drift": lambda generator: np.maximum(ROWS - 200, 0) / 199,
    "stairs": lambda generator: np.maximum(ROWS - 160, 0) // 60 / 3,
}


def design(path, share, tolerance=2.5, points=1, kind="amount"):
    """The change is that share of the tolerance, in a random shape."""

    def record(seed):
        generator = np.random.default_rng(seed)
        noise = autoregression(generator, 0.4, shape=(400, points)) * 0.84**0.5
        shape = generator.normal(size=points)
        change = share * tolerance * PATHS[path](generator) * shape / np.sqrt(np.mean(shape**2))
        options = {
            "amount": {"tolerance": tolerance},
            "deviations": {"tolerance": tolerance, "scale": True},
            "per cent": {"tolerance": f"{2 * tolerance}%"},
        }
        return 50 + noise + change, options[kind]

    return record


def findings(record, method, seed):
    values, options = record
    options = options | {"n_resamples": 199, "rng": seed, "workers": 1}
    return {
        "detect": cb.detect(values, **options).rejected,
        "segment": bool(cb.segment(values, **options).changes),
        "monitor": cb.monitor(values, 201, **options).status == "alarm",
    }


KINDS = {
    "step, in deviations": ("step", {"kind": "deviations"}),
    "step, in per cent": ("step", {"kind": "per cent"}),
    "step, tolerance 0.7": ("step", {"tolerance": 0.7}),
    "step, 24 points, tolerance 0.3": ("step", {"tolerance": 0.3, "points": 24}),
    "step as the watch begins": ("at once", {}),
    "drift": ("drift", {}),
    "three small steps": ("stairs", {}),
}
DESIGNS = {
    f"{name}, × {share}": design(path, share, **options)
    for name, (path, options) in KINDS.items()
    for share in (0.8, 1.0, 1.6)
}
TABLES = {"tolerance": (DESIGNS, findings, 100)}
