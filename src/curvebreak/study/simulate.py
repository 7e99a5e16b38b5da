"""Seeded records whose changes are known."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvebreak._stored import stable
from curvebreak.analysis.inputs import Seed, root_seed
from curvebreak.arrays import Floats, read_only
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, number_between, whole_number
from curvebreak.numerics.bases import Fourier, project_on
from curvebreak.records import document
from curvebreak.study.checks import real_array
from curvebreak.study.noise_designs import Noise, draw_noise


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """A simulated record, with the truth about it.

    Attributes:
        scores: Fourier coefficients, one row a curve. Test them with ``basis="none"``.
        changes: The true indices.
        jumps: What each change adds to the mean scores, one row a change.
        covariance: The long-run covariance of the noise (Ω), before any rescaling.
        noise: The design of the noise.
        seed: Repeats the sample.
    """

    scores: Floats
    changes: tuple[int, ...]
    jumps: Floats
    covariance: Floats
    noise: Noise
    seed: int

    def curves(self, points: int | None = None) -> Curves:
        """The curves at evenly spaced points of [0, 1): 101 by default, or one for each score."""
        size = self.noise.size
        fewest = size + 1 - size % 2
        points = max(101, fewest) if points is None else whole_number("points", points, fewest)
        grid = np.arange(points) / points
        return Curves(project_on(grid, Fourier(size)).curves(self.scores), grid)

    def to_dict(self) -> dict[str, Any]:
        return document("sample", **vars(self))

    def __repr__(self) -> str:
        count, size = self.scores.shape
        truth = f"changes at {list(self.changes)}" if self.changes else "no change"
        return f"<Sample: {count} curves of {size} scores, {truth}, seed {self.seed}>"


def simulate(
    n: int,
    noise: Noise | None = None,
    *,
    changes: Iterable[int] = (),
    jumps: ArrayLike | None = None,
    snr: float | None = None,
    directions: int = 5,
    rng: Seed = None,
) -> Sample:
    """Simulate n curves. A seed gives the same noise whatever the changes are.

    Args:
        n: How many curves.
        noise: By default, 21 independent normal scores of standard deviation 1/j.
        changes: Rising indices, each the number of curves before a change. Give their sizes
            by ``jumps`` or by ``snr``.
        jumps: For each change, a row of what it adds to the mean of the leading scores:
            ``[[0.5]]`` is one level shift of 0.5.
        snr: The paper's signal. Changes go up and down in turn, equally in a random set of
            scores, each with θ(1 - θ)‖δ‖² / trace(Ω) = snr, where θ is its index over n.
        directions: How many scores that random set holds.
        rng: A seed or a NumPy generator.

    Returns:
        A ``Sample``: the ``scores``, the same as ``curves()``, and the true ``changes`` and
        ``jumps``.

    Examples:
        >>> import curvebreak as cb
        >>> sample = cb.simulate(100, changes=[40], jumps=[[5.0]], rng=0)
        >>> sample.scores.shape
        (100, 21)
        >>> cb.detect(sample.curves(), rng=0).change.index
        40

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    count, seed = whole_number("n", n, 2), root_seed(rng)
    noise = Noise() if noise is None else noise
    if not isinstance(noise, Noise):
        raise CurvebreakError(f'noise is {noise!r}. Give one such as Noise(spectrum="fast").')
    indices = _checked_changes(changes, count)
    if (jumps is not None) + (snr is not None) != bool(indices):
        raise CurvebreakError(
            "Give changes together with exactly one of jumps and snr, or none of the three."
        )

    generator = np.random.default_rng(seed)
    scores, covariance = draw_noise(noise, count, generator)
    steps = np.zeros((len(indices), noise.size))
    if jumps is not None:
        given = _checked_jumps(jumps, steps.shape)
        steps[:, : given.shape[1]] = given
    elif snr is not None:
        ratio = 0.0 if snr == 0 else number_between("snr", snr, 0)
        width = whole_number("directions", directions, 1, noise.size)
        fractions = np.array(indices) / count
        heights = np.sqrt(ratio * np.trace(covariance) / (width * fractions * (1 - fractions)))
        heights[1::2] *= -1
        steps[:, generator.choice(noise.size, width, replace=False)] = heights[:, None]
    for index, step in zip(indices, steps, strict=True):
        scores[index:] += step
    return Sample(read_only(scores), indices, read_only(steps), read_only(covariance), noise, seed)


def _checked_changes(changes: Iterable[int], count: int) -> tuple[int, ...]:
    if not isinstance(changes, Iterable):
        raise CurvebreakError(f"changes is {changes!r}. Give a list of indices, such as [100].")
    indices = tuple(whole_number("An entry of changes", index, 1, count - 1) for index in changes)
    if any(later <= earlier for earlier, later in pairwise(indices)):
        raise CurvebreakError(f"changes is {list(indices)}. Sort it, and remove repeats.")
    return indices


def _checked_jumps(jumps: ArrayLike, shape: tuple[int, ...]) -> Floats:
    given = np.atleast_2d(real_array("jumps", jumps))
    if given.ndim != 2 or len(given) != shape[0] or given.shape[1] > shape[1]:
        raise CurvebreakError(
            f"jumps has shape {given.shape}. Give one row for each of the {shape[0]} changes, "
            f"with at most {shape[1]} scores in it."
        )
    return given
