"""Change-free scores: the paper's six designs, and noise that is harder on a test."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError, number_between, one_of, whole_number

SPECTRA: dict[str, Callable[[Floats], Floats]] = {
    "finite": lambda rank: np.where(rank <= 3, 1.0, 0.0),
    "fast": lambda rank: 3.0**-rank,
    "slow": lambda rank: 1 / rank,
}
_BURN_IN = 100


@stable
@dataclass(frozen=True, kw_only=True)
class Noise:
    """The noise of a simulated record: e_i = (ar + Ψ) e_(i-1) + z_i + ma z_(i-1).

    Attributes:
        spectrum: The standard deviation of each score of z: "finite" (1, 1, 1, 0, ...), "fast"
            (3^-j) or "slow" (1/j), which are the paper's settings 1 to 3.
        size: How many scores (p).
        far: The norm of Ψ, the random operator of the paper's FAR errors, where it is 0.5.
        ar: An autoregressive coefficient shared by all scores.
        ma: A moving-average coefficient shared by all scores.
        df: Makes z multivariate t with these degrees of freedom, at the same variance.
        white: Adds independent normal noise, this many times as large as z.
        rescale: (index, factor) multiplies the noise of ``scores[index:]`` by the factor.
    """

    spectrum: Literal["finite", "fast", "slow"] = "slow"
    size: int = 21
    far: float = 0.0
    ar: float = 0.0
    ma: float = 0.0
    df: float | None = None
    white: float = 0.0
    rescale: tuple[int, float] | None = None

    def __post_init__(self) -> None:
        one_of("spectrum", self.spectrum, SPECTRA)
        whole_number("size", self.size, 1, 5000)
        number_between("ar", self.ar, -1, 1)
        number_between("ma", self.ma, -np.inf)
        if self.far != 0:  # with ar, it must leave the sequence stationary
            number_between("far", self.far, 0, 1 - abs(self.ar))
        if self.white != 0:
            number_between("white", self.white, 0)
        if self.df is not None:
            number_between("df", self.df, 2)
        if self.rescale is not None:
            if not isinstance(self.rescale, tuple | list) or len(self.rescale) != 2:
                raise CurvebreakError(f"rescale is {self.rescale!r}. Give (index, factor).")
            index = whole_number("The index of rescale", self.rescale[0], 1)
            factor = number_between("The factor of rescale", self.rescale[1], 0)
            object.__setattr__(self, "rescale", (index, factor))


def draw_noise(noise: Noise, count: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Scores of shape (count, size), and their long-run covariance before any rescaling."""
    deviations = SPECTRA[noise.spectrum](np.arange(1.0, noise.size + 1))
    feedback = noise.ar * np.eye(noise.size)
    if noise.far:
        operator = np.outer(deviations, deviations) * generator.standard_normal(feedback.shape)
        feedback += noise.far * operator / np.linalg.norm(operator, 2)

    # Strong persistence needs longer than the paper's burn-in to forget its start.
    burn_in = max(_BURN_IN, min(int(10 / (1 - abs(noise.ar) - noise.far)), 100_000))
    shocks = deviations * generator.standard_normal((burn_in + count, noise.size))
    if noise.df is not None:
        shocks *= np.sqrt((noise.df - 2) / generator.chisquare(noise.df, (len(shocks), 1)))
    shocks[1:] += noise.ma * shocks[:-1]
    if feedback.any():
        for row in range(1, len(shocks)):
            shocks[row] += feedback @ shocks[row - 1]
    scores = shocks[burn_in:]
    if noise.white:
        scores += noise.white * deviations * generator.standard_normal(scores.shape)
    if noise.rescale is not None:
        index = whole_number("The index of rescale", noise.rescale[0], 1, count - 1)
        scores[index:] *= noise.rescale[1]

    gain = (1 + noise.ma) * np.linalg.solve(np.eye(noise.size) - feedback, np.diag(deviations))
    return scores, gain @ gain.T + np.diag((noise.white * deviations) ** 2)
