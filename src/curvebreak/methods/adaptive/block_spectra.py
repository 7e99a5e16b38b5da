"""The serial dependence of a long record's block sums, drawn from its posterior."""

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.model.blocks import MOST_BLOCKS
from curvebreak.noise.model import NoiseModel
from curvebreak.numerics.lanes import LANES

_QUANTILES = 512  # of the posterior, from which each draw takes one
_ANGLES = np.pi * np.arange(1, MOST_BLOCKS) / MOST_BLOCKS


class BlockSpectra:
    """Any spectrum of the posterior, at the scale of the covariance that each lane has estimated.

    The lanes had these ``shapes``, and their statistic these ``filters`` and this ``bandwidth``.
    """

    def __init__(
        self, model: NoiseModel, shapes: Integers, filters: Singles, bandwidth: int
    ) -> None:
        size = len(model.innovations) / MOST_BLOCKS
        faster = np.geomspace(4 / size, np.pi, 64)
        frequencies = np.append(_ANGLES / size, faster)
        # The envelope of Fejér's kernel: how the statistic's covariance weighs the frequencies.
        window = np.gradient(frequencies) / (1 + (bandwidth * frequencies) ** 2 / 6)

        def filtered(shapes: Integers, filters: Singles) -> Floats:
            passed = 1 + filters[..., None] ** 2 - 2 * filters[..., None] * np.cos(frequencies)
            return np.asarray(model.spectra(shapes, frequencies) * passed)

        self._scales = np.sqrt(filtered(shapes, filters) @ window).astype(np.float32)
        distinct, self._places = _distinct(model.posterior.quantile_shapes(_QUANTILES))
        spectra = filtered(distinct, filters.mean(axis=1, keepdims=True))
        # What is faster than a block leaks in through the block's ends, as its Fejér kernel says.
        leaks = np.average(spectra[..., len(_ANGLES) :], 2, faster / np.sin(faster / 2) ** 2)
        kept = np.sinc(_ANGLES / (2 * np.pi)) ** 2
        both = kept * spectra[..., : len(_ANGLES)] + (1 - kept) * leaks[..., None]
        self._roots = np.sqrt(both / (spectra @ window)[..., None], dtype=np.float32)

    def gains(self, generator: np.random.Generator) -> Singles:
        """The roots of new spectra: (axes × lanes, cosines)."""
        axes = np.arange(len(self._places))[:, None]
        places = self._places[axes, generator.integers(_QUANTILES, size=(len(axes), LANES))]
        roots = self._roots[axes, places]
        roots *= self._scales[..., None]
        return roots.reshape(-1, len(_ANGLES))


def _distinct(shapes: Integers) -> tuple[Integers, Integers]:
    """Each row without its repeats, which are neighbours, and where each entry is in that."""
    places = np.cumsum(np.diff(shapes, prepend=shapes[:, :1]) != 0, axis=1)
    distinct = np.repeat(shapes[:, :1], places.max() + 1, axis=1)
    np.put_along_axis(distinct, places, shapes, axis=1)
    return distinct, places
