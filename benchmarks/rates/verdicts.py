"""Verdicts, intervals, trends, known dates, slopes, shifts in time and mixed units."""

from types import SimpleNamespace

import numpy as np
from validity_designs import DEVIATIONS, autoregression

import curvebreak as cb

VERDICTS = ("step", "drift", "change", "unsteady", "none")


def plain(path, n=None, rho=0.0, **options):
    """The plain design with this mean in its leading score, over 100 to 200 curves by default."""

    def design(seed):
        generator = np.random.default_rng(seed)
        count = n or int(generator.integers(100, 201))
        scores = autoregression(generator, rho, shape=(count, 9)) * DEVIATIONS
        scores[:, 0] += path(np.arange(count) / count)
        return SimpleNamespace(scores=scores, options={"basis": "none"} | options)

    return design


def run(call, record, method, seed):
    return call(record.scores, method, n_resamples=199, rng=seed, workers=1, **record.options)


def verdicts(record, method, seed):
    said = {
        call.__name__: run(call, record, method, seed).verdict for call in (cb.detect, cb.segment)
    }
    return {
        f"{call} {word}": verdict == word for call, verdict in said.items() for word in VERDICTS[:4]
    }


def findings(record, method, seed):
    found = {"detect": run(cb.detect, record, method, seed).rejected}
    searched = "at" not in record.options and run(cb.segment, record, method, seed).changes
    return found | {"segment": bool(searched)}


def shifted(n, width, shift, rho=0.0, **options):
    """Curves with a level, a wave and white noise, all shifted after the middle."""

    def design(seed):
        generator = np.random.default_rng(seed)
        slow = autoregression(generator, rho, shape=(n, 2))
        wave = np.sin(2 * np.pi * np.arange(width) / width)
        values = slow[:, :1] + 0.5 * slow[:, 1:] * wave + generator.standard_normal((n, width))
        change = shift(np.arange(width) / width) if callable(shift) else np.full(width, shift)
        values[n // 2 :] += change
        return SimpleNamespace(scores=values, change=change, options=options)

    return design


def intervals(record, method, seed):
    change = run(cb.detect, record, method, seed).change
    (low, high), (lower, upper) = change.level_interval, change.smooth_band
    return {
        "date": change.interval[0] <= len(record.scores) // 2 <= change.interval[1],
        "date width": change.interval[1] - change.interval[0] + 1,
        "level": low <= record.change.mean() <= high,
        "smooth band": ((lower <= record.change) & (record.change <= upper)).all(),
    }


def sensitivity(record, method, seed):
    """Add the shift that one change-free record says would show to another."""
    first, second = record
    shift = run(cb.detect, first, method, seed).detectable or 0.0
    second.scores[len(second.scores) // 2 :] += shift
    return {
        "stated": shift > 0,
        "stated and found": shift > 0 and run(cb.detect, second, method, seed).rejected,
    }


def twice(design):
    return lambda seed: (design(seed), design(seed + 1))


def bends(record, method, seed):
    found, parts = (run(call, record, method, seed) for call in (cb.detect, cb.segment))
    low, high = found.change.interval
    covered = low <= 0.6 * len(record.scores) <= high
    return {"detect": found.rejected, "date covered": covered, "bends found": len(parts.changes)}


def peaks(shift=0.0, height=1.0, level=0.0):
    def design(seed):
        hours, after = np.arange(24.0), (np.arange(200) >= 100)[:, None]
        shape = np.exp(-(((hours - 17 - shift * after) / 2.5) ** 2)) * np.where(after, height, 1)
        noise = 0.05 * np.random.default_rng(seed).standard_normal(shape.shape)
        return SimpleNamespace(scores=shape + level * after + noise, shift=shift, options={})

    return design


def timing(record, method, seed):
    change = run(cb.detect, record, method, seed).change
    low, high = change.time_shift_interval or (np.nan, np.nan)
    return {
        "stated": change.time_shift is not None,
        "within 0.1": abs((change.time_shift or np.nan) - record.shift) <= 0.1,
        "covered": low <= record.shift <= high,
    }


def units(shift, scale):
    def design(seed):
        values = np.random.default_rng(seed).standard_normal((150, 4))
        values[75:, 0] += shift
        return SimpleNamespace(scores=values * [0.01, 1, 100, 1000], options={"scale": scale})

    return design


SHAPES = {
    "line rising by 2": plain(lambda t: 2 * t),
    "line rising by 4": plain(lambda t: 4 * t),
    "line rising by 4, ρ = 0.5": plain(lambda t: 4 * t, rho=0.5),
    "parabola to 4": plain(lambda t: 4 * t**2),
    "hinge to 4": plain(lambda t: 8 * np.maximum(t - 0.5, 0)),
    "line rising by 10": plain(lambda t: 10 * t),
    "parabola to 10": plain(lambda t: 10 * t**2),
    "exp(4t), ρ = 0.4": plain(lambda t: np.exp(4 * t), rho=0.4),
    "ramp of 10 over a third": plain(lambda t: np.clip(30 * t - 10, 0, 10)),
    "ramp of 2 over a third": plain(lambda t: np.clip(6 * t - 2, 0, 2)),
    "ramp of 4 over a third": plain(lambda t: np.clip(12 * t - 4, 0, 4)),
    "step of 1": plain(lambda t: 1.0 * (t >= 0.5)),
    "step of 2, ρ = 0.5": plain(lambda t: 2.0 * (t >= 0.3), rho=0.5),
    "step of 4": plain(lambda t: 4.0 * (t >= 0.4)),
    "three steps of 2": plain(lambda t: 2 * np.floor(4 * t)),
    "step of 4 on a line": plain(lambda t: 4.0 * (t >= 0.4) + 6 * t),
    "no change, ρ = 0.5": plain(lambda t: 0, rho=0.5),
}
ALLOWED = {
    "linear: a line": plain(lambda t: 20 * t, 120, trend="linear"),
    "linear: a line, ρ = 0.5": plain(lambda t: 20 * t, 120, 0.5, trend="linear"),
    "linear: step of 1.7": plain(lambda t: 1.7 * (t >= 0.5) - 3 * t, 120, trend="linear"),
    "smooth: a parabola": plain(lambda t: 20 * (t - 0.4) ** 2, 120, trend="smooth"),
    "smooth: a slow wave": plain(lambda t: 3 * np.sin(8 * t), 120, trend="smooth"),
    "smooth: step of 3": plain(lambda t: 3 * (t >= 0.5) + 4 * t**2, 120, trend="smooth"),
    "at: no change, ρ = 0.5": plain(lambda t: 0, 200, 0.5, at=101),
    "at: shift of 0.4": plain(lambda t: 0.4 * (t >= 0.5), 200, at=101),
    "slope: a line": plain(lambda t: 10 * t, 120, aspect="slope"),
    "slope: a line, ρ = 0.5": plain(lambda t: 10 * t, 120, 0.5, aspect="slope"),
    "scale: no change": units(0, True),
    "scale: 1.5 in the smallest": units(1.5, True),
    "the same, unscaled": units(1.5, False),
}
SHIFTS = {
    "100 × 24, shift of 0.7": shifted(100, 24, 0.7),
    "100 × 24, shift of 2, ρ = 0.5": shifted(100, 24, 2.0, 0.5),
    "150 × 365, a wave": shifted(150, 365, lambda x: 0.5 + np.cos(2 * np.pi * x)),
    "50 × 400, shift of 1, no basis": shifted(50, 400, 1.0, basis="none"),
    "50 × 400, a faint wave, no basis": shifted(
        50, 400, lambda x: 0.4 * np.cos(2 * np.pi * x), basis="none"
    ),
    "50 × 400, no change, no basis": shifted(50, 400, 0.0, basis="none"),
}
QUIET = {
    "plain, n = 100": twice(plain(lambda t: 0, 100)),
    "60 × 12": twice(shifted(60, 12, 0.0)),
    "200 × 24, ρ = 0.5": twice(shifted(200, 24, 0.0, 0.5)),
}
BENDS = {
    "a bend to 4": plain(lambda t: 10 * np.maximum(t - 0.6, 0), 120, aspect="slope"),
    "to 8, ρ = 0.5": plain(lambda t: 20 * np.maximum(t - 0.6, 0), 120, 0.5, aspect="slope"),
}
PEAKS = {"0.75 h later": peaks(0.75), "higher": peaks(height=1.2), "raised": peaks(level=0.1)}

TABLES = {
    "verdicts": (SHAPES, verdicts, 200),
    "allowed": (ALLOWED, findings, 500),
    "intervals": (SHIFTS, intervals, 300),
    "detectable": (QUIET, sensitivity, 300),
    "bends": (BENDS, bends, 300),
    "timing": (PEAKS, timing, 100),
}
