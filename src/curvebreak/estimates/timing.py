"""Whether a change is the same shape come earlier or later, and by how much."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats
from curvebreak.numerics.bases import is_even

_FEWEST_POINTS = 8
_ENVELOPE = np.ones(5)
_ABOVE_NOISE = 4  # times the noise's power, for a harmonic to count as part of the shape


@dataclass(frozen=True, eq=False)
class Timing:
    """A shift in the grid's units, and weights that turn an error of the difference into its."""

    shift: float
    weights: Floats


def fit_shift(means: Floats, errors: Floats, grid: Floats, periodic: bool) -> Timing | None:
    """None unless a shift explains most of the difference, beyond what level and height do.

    ``errors`` are curves that vary as the difference between the two ``means`` would by chance.
    """
    if len(grid) < _FEWEST_POINTS:
        return None
    even, periodic = np.linspace(grid[0], grid[-1], len(grid)), periodic and is_even(grid)
    if not is_even(grid):
        means, errors = (np.array([np.interp(even, grid, y) for y in x]) for x in (means, errors))
    means = means - means.mean()
    waves, noise = (np.fft.rfft(_closed(curves, periodic)) for curves in (means, errors))
    powers = np.vstack([np.abs(waves) ** 2, np.mean(np.abs(noise) ** 2, axis=0)])
    if not periodic:  # mirrored harmonics swing through zero as the shape shifts
        powers = np.array([np.convolve(each, _ENVELOPE, "same") for each in powers])
    kept = powers[:2].min(axis=0) > _ABOVE_NOISE * powers[2]
    shapes = _Shapes(waves * kept, len(grid), periodic)
    shift = shapes.nearest_whole_shift()
    for _ in range(6):
        misfit, slope = shapes.misfit(shift)
        if not slope @ slope > 1e-20 * np.sum(means**2):
            return None
        shift -= float(np.clip(slope @ misfit / (slope @ slope), -1, 1))
    if abs(shift) > len(grid) / 4:
        return None
    (misfit, slope), (unshifted, _) = shapes.misfit(shift), shapes.misfit(0.0)
    whole = np.sum((means[1] - means[0]) ** 2) - np.mean(np.sum(errors**2, axis=1))
    if unshifted @ unshifted - misfit @ misfit <= max(whole, unshifted @ unshifted) / 2:
        return None
    step = even[1] - even[0]
    weights = np.interp(grid, even, slope) * np.gradient(grid) / (slope @ slope)
    return Timing(float(shift * step), weights)


@dataclass(frozen=True, eq=False)
class _Shapes:
    """The mean curves before and after, as harmonics."""

    waves: NDArray[np.complex128]
    points: int
    periodic: bool

    @property
    def length(self) -> int:
        return self.points if self.periodic else 2 * self.points

    def nearest_whole_shift(self) -> float:
        before, after = np.fft.irfft(self.waves, self.length)[:, : self.points]
        if not self.periodic:  # slopes, which a padding of zeros continues as a flat curve
            before, after = np.diff(before), np.diff(after)
        spectra = np.fft.rfft([before, after], self.length)
        likeness = np.fft.irfft(spectra[1] * spectra[0].conj(), self.length)
        shifts = np.arange(-(self.points // 4), self.points // 4 + 1)
        # A shape that repeats fits at several shifts, of which the smallest is meant.
        return float(shifts[(likeness[shifts] * (1 - 0.2 * np.abs(shifts) / self.points)).argmax()])

    def misfit(self, shift: float) -> tuple[Floats, Floats]:
        """With each moved halfway: their difference, and its slope in the shift.

        Neither holds what a change of level or height would give.
        """
        rates = 2j * np.pi * np.arange(self.waves.shape[1]) / self.length
        moved = self.waves * np.exp(rates * np.array([[-shift], [shift]]) / 2)
        parts = [moved[1] - moved[0], rates * moved.mean(axis=0), moved.mean(axis=0)]
        curves = np.fft.irfft(parts, self.length)[:, : self.points]
        inside = np.ones(self.points)
        if not self.periodic and (edge := min(round(abs(shift) / 2), self.points // 4)):
            inside[:edge] = inside[-edge:] = 0
        curves *= inside
        plain = np.column_stack([inside, curves[2]])
        difference, slope = curves[:2] - (plain @ np.linalg.lstsq(plain, curves[:2].T, None)[0]).T
        return difference, slope


def _closed(curves: Floats, periodic: bool) -> Floats:
    return curves if periodic else np.hstack([curves, curves[:, ::-1]])
