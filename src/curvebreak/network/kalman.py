"""The likelihood of a series with breaks, and what one break more or fewer would do to it.

The state is a level, the two coefficients of a seasonal wave, and two AR(1) noises. At a break
the first three jump by normal amounts. One pass back through the filter then gives the score and
the information for a jump at every step (de Jong and Penzer 1998, "Diagnosing shocks in time
series"). Unlike a CUSUM, this is exact with holes, uneven noise and persistence.
"""

import math
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, Mask
from curvebreak.numerics.jit import kernel

JUMPS = 3  # the level, the cosine and the sine
_STATES = 5
_DIFFUSE = 1e4  # the variance of the first level, in units of that of a jump


@dataclass(frozen=True, eq=False)
class Smoothed:
    """One row for each noise. To *toggle* a step is to add a break there, or to drop its break.

    Attributes:
        squares: The sum of the squared, standardised innovations.
        log_determinant: Of the series' covariance.
        gains: How far toggling each step would lower ``squares``.
        determinants: The factor by which it would multiply the determinant.
        scores, information: For a further jump at each step, under the last noise.
    """

    degrees_of_freedom: int
    squares: Floats
    log_determinant: Floats
    gains: Floats
    determinants: Floats
    scores: Floats
    information: Floats

    @property
    def log_likelihood(self) -> Floats:
        """With the sizes of the jumps and the scale of the whole integrated out."""
        return np.asarray(
            -(self.log_determinant + self.degrees_of_freedom * np.log(self.squares)) / 2
        )

    def log_factors(self, steps: slice | list[int] = slice(None)) -> Floats:
        """The log Bayes factor for toggling each of these steps."""
        left = np.maximum(1 - self.gains[:, steps] / self.squares[:, None], 1e-300)
        return np.asarray(
            -(np.log(self.determinants[:, steps]) + self.degrees_of_freedom * np.log(left)) / 2
        )


def smooth(
    values: Floats, design: Floats, breaks: list[int], jumps: Floats, noises: Floats
) -> Smoothed:
    """
    Args:
        design: For each step: 1, the cosine, the sine, and twice the noise's deviation.
        jumps: The variances of the jumps in the level, the cosine and the sine; and last, of the
            creep of each at every step.
        noises: A row for each: the variance of white noise, the variances of the two AR(1) noises,
            and their coefficients.
    """
    count, broken = len(values), np.zeros(len(values), dtype=np.bool_)
    broken[breaks] = True
    totals, toggles = np.empty((2, len(noises))), np.empty((2, len(noises), count))
    scores, information = np.empty((count, JUMPS)), np.empty((count, JUMPS, JUMPS))
    filtered = np.empty((count, _STATES + 2))
    _smooth(values, design, broken, jumps, noises, filtered, totals, toggles, scores, information)
    degrees_of_freedom = max(1, int(np.count_nonzero(values == values)) - 1)
    squares = np.maximum(totals[0], 1e-12)
    return Smoothed(
        degrees_of_freedom, squares, totals[1], toggles[0], toggles[1], scores, information
    )


@kernel
def _smooth(
    values: Floats,
    design: Floats,
    broken: Mask,
    jumps: Floats,
    noises: Floats,
    filtered: Floats,
    totals: Floats,
    toggles: Floats,
    scores: Floats,
    information: Floats,
) -> None:
    for row in range(len(noises)):
        totals[0, row], totals[1, row] = _filter(
            values, design, broken, jumps, noises[row], filtered
        )
        _go_back(design, noises[row], filtered, scores, information)
        _toggle(scores, information, broken, jumps, toggles[0, row], toggles[1, row])


@kernel
def _filter(
    values: Floats,
    design: Floats,
    broken: Mask,
    jumps: Floats,
    noise: Floats,
    filtered: Floats,
) -> tuple[float, float]:
    """Each row of ``filtered`` gets the Kalman gain, 1/F and v/F, for the innovation v."""
    mean, variance, shared = np.zeros(_STATES), np.zeros((_STATES, _STATES)), np.zeros(_STATES)
    decay = (1.0, 1.0, 1.0, noise[3], noise[4])
    for i in range(JUMPS):
        variance[i, i] = _DIFFUSE * jumps[0]
    variance[3, 3], variance[4, 4] = noise[1], noise[2]
    squares, logarithm, product = 0.0, 0.0, 1.0
    for t in range(len(values)):
        for i in range(JUMPS):
            variance[i, i] += jumps[JUMPS] + broken[t] * jumps[i]
        innovation, spread = values[t], noise[0] * design[t, 3] ** 2
        for i in range(_STATES):
            total = 0.0
            for j in range(_STATES):
                total += variance[i, j] * design[t, j]
            shared[i] = total
            spread += total * design[t, i]
            innovation -= mean[i] * design[t, i]
        precision = 1 / spread
        if math.isnan(innovation):
            innovation, precision, spread = 0.0, 0.0, 1.0
        squares += innovation**2 * precision
        product *= spread
        if not 1e-100 < product < 1e100:  # a logarithm at every step would double the cost
            logarithm, product = logarithm + math.log(product), 1.0
        filtered[t, _STATES], filtered[t, _STATES + 1] = precision, innovation * precision
        for i in range(_STATES):
            filtered[t, i] = shared[i] * precision
            mean[i] = decay[i] * (mean[i] + shared[i] * precision * innovation)
            for j in range(_STATES):
                left = variance[i, j] - shared[i] * shared[j] * precision
                variance[i, j] = decay[i] * decay[j] * left
        variance[3, 3] += noise[1] * (1 - noise[3] ** 2)
        variance[4, 4] += noise[2] * (1 - noise[4] ** 2)
    return squares, logarithm + math.log(product)


@kernel
def _go_back(
    design: Floats, noise: Floats, filtered: Floats, scores: Floats, information: Floats
) -> None:
    """The recursions for r and N in Durbin and Koopman (2012), section 4.4."""
    r, n, carried = np.zeros(_STATES), np.zeros((_STATES, _STATES)), np.zeros(_STATES)
    decay = (1.0, 1.0, 1.0, noise[3], noise[4])
    for t in range(len(design) - 1, -1, -1):
        weight, surprise = filtered[t, _STATES], filtered[t, _STATES + 1]
        for i in range(_STATES):
            r[i] *= decay[i]
            total = 0.0
            for j in range(_STATES):
                n[i, j] *= decay[i] * decay[j]
                total += n[i, j] * filtered[t, j]
            carried[i] = total
            weight += total * filtered[t, i]
            surprise -= r[i] * filtered[t, i]
        for i in range(_STATES):
            z = design[t, i]
            r[i] += z * surprise
            for j in range(_STATES):
                n[i, j] += design[t, j] * (z * weight - carried[i]) - z * carried[j]
        for i in range(JUMPS):
            scores[t, i] = r[i]
            for j in range(JUMPS):
                information[t, i, j] = n[i, j]


@kernel
def _toggle(
    scores: Floats,
    information: Floats,
    broken: Mask,
    jumps: Floats,
    gains: Floats,
    determinants: Floats,
) -> None:
    """r'(N + D⁻¹)⁻¹r and |I + DN|, by elimination. To drop a break is to add the variance -D."""
    first, second, third = 1 / jumps[0], 1 / jumps[1], 1 / jumps[2]
    for t in range(len(scores)):
        sign = -1.0 if broken[t] else 1.0
        a = information[t, 0, 0] + sign * first
        ab, ac = information[t, 0, 1] / a, information[t, 0, 2] / a
        b = information[t, 1, 1] + sign * second - ab * ab * a
        bc = (information[t, 1, 2] - ab * ac * a) / b
        c = information[t, 2, 2] + sign * third - ac * ac * a - bc * bc * b
        x = scores[t, 0]
        y = scores[t, 1] - ab * x
        z = scores[t, 2] - ac * x - bc * y
        gains[t] = x * x / a + y * y / b + z * z / c
        determinants[t] = max(sign * a * b * c * jumps[0] * jumps[1] * jumps[2], 1e-300)
