"""The adaptive statistic of one record, in float64. ``kernel.py`` is its twin for draws.

The record's steps are taken out; each axis of what remains is filtered by its own AR(1)
coefficient; overlapping sums of the result estimate a full long-run covariance; and the ridge
CUSUM of the filtered record is measured against that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from curvebreak.arrays import Floats, Integers, chunks
from curvebreak.noise.variance_profile import contrast_variances
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import NEGLIGIBLE, products
from curvebreak.numerics.layers import Layer
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors
from curvebreak.numerics.ridge import RidgeFamily, form_at_score, normal_scores, ridge_family

FIRST_LOOK_RIDGES = (0.003, 0.5)
_SCALE_SOFTNESS = 5
_SINGLE = 1.15  # for the splits of the whole record, since one change is the commonest number
_NOTABLE = 1.5  # a normal score. The highest of a change-free record is hardly ever so low.


@dataclass(frozen=True, eq=False)
class ScanDesign:
    """Where to look, and how.

    Attributes:
        triples: Rows (s, k, e): compare the curves s..k-1 with k..e-1.
        emphasis: A weight for each triple. It scales the form's excess over its mean, so that the
            many short or lopsided comparisons do not use up the whole false-alarm rate.
        ridges: In units of the trace.
        bandwidth: Curves in each overlapping sum.
        terms: The background that is fitted to the record, and to every draw.
        filters: The least and the greatest coefficient of the AR(1) filter.
        variance_sums: Partial sums of the variance profile, unless that is flat.
        boosts: A factor for each ridge's normal scores, from ``null.balanced``.
        layers: A long record's brief windows. ``triples`` holds only the notable ones of those.
    """

    triples: Integers
    emphasis: Floats
    ridges: tuple[float, ...] = ()
    bandwidth: int = 1
    terms: Regressors = NO_REGRESSORS
    filters: tuple[float, float] = (-1.0, 0.9)
    variance_sums: Floats | None = None
    boosts: Floats | float = 1.0
    layers: tuple[Layer, ...] = ()

    def scales(self, changes: Sequence[int] = ()) -> Floats:
        return self.scales_of(self.triples, changes)

    def scales_of(self, triples: Integers, changes: Sequence[int] = ()) -> Floats:
        """A column of factors for the contrasts. Loud stretches must not set the threshold."""
        scales = self.terms.scales(changes, *triples.T)
        if self.variance_sums is None:
            return scales
        variances = contrast_variances(self.variance_sums, *triples.T)
        return np.asarray(scales / np.sqrt(np.maximum(variances, 1)))

    def comparisons(self) -> int:
        brief = sum(len(layer.starts) * len(layer.pattern) for layer in self.layers)
        return brief + len(self.without_notable().triples)

    def without_notable(self) -> "ScanDesign":
        """With only the triples that are not in the layers."""
        if not self.layers:
            return self
        kept = np.diff(self.triples[:, ::2])[:, 0] > self.layers[0].length
        return replace(self, triples=self.triples[kept], emphasis=self.emphasis[kept])

    def without_terms(self) -> "ScanDesign":
        return replace(self, terms=NO_REGRESSORS)

    def degrees_of_freedom(self, count: int) -> float:
        """The degrees of freedom of the covariance estimate."""
        return count * 3 * self.bandwidth / (2 * self.bandwidth**2 + 1)


@dataclass(frozen=True, eq=False)
class Studentised:
    """A filtered record's partial sums, on the eigenvectors of its long-run covariance.

    The background has been taken out, fitted beside the steps at ``changes``.
    """

    sums: Floats
    eigenvalues: Floats
    family: RidgeFamily
    correlations: Floats
    changes: Sequence[int] = ()

    def paths(self, design: ScanDesign) -> Floats:
        """Normal scores, one row a triple and one column a ridge."""
        first, second = self.family.centres, self.family.spreads**2 / 2
        forms = _forms(self.sums, design, self.family, self.changes)
        excess = design.emphasis[:, None] * (forms - first)
        degrees_of_freedom = design.degrees_of_freedom(len(self.sums) - 1)
        return design.boosts * normal_scores(first + excess, first, second, degrees_of_freedom)


@dataclass(frozen=True, eq=False)
class Series:
    """Scores on the axes of their noise, for designs that differ only in their terms.

    The test and the search ask much the same of them, so the last answers are kept.
    """

    values: Floats
    _looks: dict[object, list[int]] = field(default_factory=dict, init=False)
    _records: dict[object, Studentised] = field(default_factory=dict, init=False)

    def first_look(self, design: ScanDesign, changes: Sequence[int] = ()) -> list[int]:
        """In a long record only among the long windows, as in its draws."""
        if (key := (tuple(changes), design.terms)) not in self._looks:
            self._looks[key] = first_look(self.values, design.without_notable(), changes)
        return self._looks[key]

    def studentised(
        self,
        steps: Sequence[int],
        design: ScanDesign,
        changes: Sequence[int] = (),
        drift: Regressors = NO_REGRESSORS,
    ) -> Studentised:
        key = tuple(steps), tuple(changes if design.terms else ()), design.terms, drift
        if key not in self._records:
            for old in list(self._records)[:-1]:
                del self._records[old]
            self._records[key] = studentise(self.values, steps, design, changes, drift)
        return self._records[key]


def scale_emphasis(triples: Integers, count: int) -> Floats:
    """The rarer a comparison of this weight, the fewer chances it has to stand out by luck."""
    start, split, end = triples.T
    weight = 4 * (split - start) * (end - split) / (end - start)
    single = np.where(end - start == count, _SINGLE, 1)
    return np.asarray(single / (1 + np.log(count / weight) / _SCALE_SOFTNESS))


def with_notable(design: ScanDesign, record: Studentised) -> ScanDesign:
    """The design with those of its layers' windows that could matter in this record."""
    count, family = len(record.sums) - 1, record.family
    law = family.centres, family.spreads**2 / 2, design.degrees_of_freedom(count)
    family = replace(family, spreads=form_at_score(_NOTABLE, *law) - family.centres)
    sums, parts = np.ascontiguousarray(record.sums.T), [design.without_notable().triples]
    for layer in design.layers:
        heights, _ = layer.peaks(sums, family, scale_emphasis(layer.pattern, count))
        parts.append(layer.triples(layer.starts[heights > 1]))
    triples = np.vstack(parts)
    triples = triples[np.argsort(triples[:, 1], kind="stable")]
    return replace(design, triples=triples, emphasis=scale_emphasis(triples, count))


def first_look(series: Floats, design: ScanDesign, changes: Sequence[int] = ()) -> list[int]:
    """The ends and the split of the most striking triple, judged without regard to dependence."""
    series = design.terms.residuals(series, changes)
    family = ridge_family(products(series, series) / len(series), FIRST_LOOK_RIDGES)
    forms = _forms(cusum.partial_sums(series), design, family, changes)
    heights = (forms - family.centres) / family.spreads
    best = design.triples[cusum.first_maximum(design.emphasis * heights.max(axis=1))]
    return [int(edge) for edge in best if 0 < edge < len(series)]


def studentise(
    series: Floats,
    steps: Sequence[int],
    design: ScanDesign,
    changes: Sequence[int] = (),
    drift: Regressors = NO_REGRESSORS,
) -> Studentised:
    """``steps`` and ``drift`` are kept out of the noise, and ``changes`` out of the background."""
    series = design.terms.removed(series, steps)
    noise = drift.residuals(series, steps)
    squares = products(noise, noise)
    floor = 1e-24 * np.vdot(series, series)  # so that steps without noise get a finite statistic
    correlations = products(noise[1:], noise[:-1]) / (squares + NEGLIGIBLE * squares.sum() + floor)
    correlations = np.clip(correlations, *design.filters)
    filtered = np.concatenate([noise[:1], noise[:-1]])
    filtered *= -correlations
    filtered += noise
    sums = cusum.moving_sums(filtered, design.bandwidth)
    eigenvalues, vectors = positive_part(sums.T @ sums / (len(sums) * design.bandwidth))
    eigenvalues = eigenvalues + floor / series.size
    filtered += (1 - correlations) * (series - noise)
    restored = cusum.partial_sums(design.terms.removed(filtered, changes))
    family = ridge_family(eigenvalues, design.ridges)
    return Studentised(restored.dot(vectors), eigenvalues, family, correlations, changes)


def _forms(sums: Floats, design: ScanDesign, family: RidgeFamily, changes: Sequence[int]) -> Floats:
    runs = chunks(len(design.triples), 64 * sums.shape[1])  # short enough to stay in cache
    squares = (cusum.contrasts(sums, *design.triples[run].T) ** 2 for run in runs)
    forms = np.concatenate([part @ family.precisions.T for part in squares])
    return np.asarray(forms * design.scales(changes) ** 2)
