"""Fractional integration, as a cascade of first-order filters.

Each section lifts the spectrum below its own frequency, and together they follow ω^(-2d) down to
the slowest wave of the record. That takes a few operations a value, where the exact filter takes n.
"""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.numerics.jit import kernel

_SPACING = 6.0  # the ratio of one section's frequency to the next one's
_HIGHEST = 0.9


def sections(exponents: Floats, count: int) -> Floats:
    """The pole and the zero of each section, for each d: (exponents, sections, 2)."""
    number = math.ceil(math.log(count, _SPACING)) + 1 if exponents.any() else 0
    centres = _HIGHEST / _SPACING ** np.arange(number)
    corners = centres[:, None] * _SPACING ** (exponents[:, None, None] * np.array([-0.5, 0.5]))
    return np.asarray(np.exp(-corners))


def gains(cascades: Floats, frequencies: Floats) -> Floats:
    """The factor by which each cascade multiplies a spectrum: (cascades, frequencies)."""
    roots = cascades[..., None]
    squares = (1 - roots) ** 2 + 4 * roots * np.sin(frequencies / 2) ** 2
    return np.asarray((squares[:, :, 1] / squares[:, :, 0]).prod(axis=1))


@kernel
def undo(series: Floats, cascades: Floats) -> None:
    """Take each column's cascade out of it, in place."""
    for j in range(series.shape[1]):
        for section in range(cascades.shape[1]):
            pole, zero, held = cascades[j, section, 0], cascades[j, section, 1], 0.0
            for t in range(len(series)):
                value = series[t, j]
                series[t, j] = value + (zero - pole) * held
                held = zero * held + value
