"""With a tolerance, keep only the findings that are clearly larger than it.

A finding must pass the test for any change, and its size must exceed the tolerance. The larger of
the two p-values is valid for "no change is larger than this" (an intersection-union test). Sizes
are read from the finished fit: of each step, and between any two points of the whole path.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import Problem
from curvebreak.analysis.medians import about_medians
from curvebreak.analysis.verdict import SAME_CHANGE, read
from curvebreak.arrays import Floats, Integers
from curvebreak.estimates.relevance import Ruler, ruler_for
from curvebreak.methods.protocol import Outcome, Partition
from curvebreak.model.fit import fit_model
from curvebreak.model.fitted import Model
from curvebreak.model.paths import Path
from curvebreak.noise.outliers import without
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors

_STRETCHES = 10  # of a drifting path, which are set against each other


@dataclass(frozen=True, order=True)
class _Excess:
    """A difference against the tolerance, both in the data's unit or in deviations."""

    pvalue: float
    size: float
    bound: float


@dataclass(frozen=True, eq=False)
class _Fitted:
    """The record less its background, and all the path that the model gave it.

    Attributes:
        steps: The changes that stand beside the ``drift``.
        terms: The background and the drift.
        noise: What those and the steps leave.
    """

    problem: Problem
    model: Model
    values: Floats
    steps: Sequence[int]
    drift: Regressors
    terms: Regressors
    noise: Floats
    ruler: Ruler

    def of_steps(self, steps: Sequence[int]) -> list[_Excess]:
        """As the result will size them: any other step stays in its segment's mean."""
        means = _stretch_means(np.array([0, *steps, len(self.values)]))
        tries = 1 if self.problem.known.at else 2 * len(self.steps)  # the dates were chosen
        return self._judged(self._beside(np.diff(means, axis=0), self.terms), means[1:], tries)

    def of_path(self) -> _Excess:
        """The clearest difference between two stretches of it. A smooth path's ends overshoot."""
        count = len(self.values)
        probes = np.linspace(0, count, _STRETCHES + 1 if self.drift else 2).round().astype(np.int64)
        means = _stretch_means(np.union1d(probes, self.steps).astype(np.int64))
        means = means[:: 1 + len(means) // (3 * _STRETCHES)].T
        # Projected on the path, the weights of a stretch's mean give those of the path's there.
        points = (means - self.drift.residuals(means, self.steps)).T
        early, late = np.triu_indices(len(points), 1)
        parts = len(self.steps) + self.drift.columns.shape[1]
        contrasts = self._beside(
            points[late] - points[early], self.problem.expected.terms(), self.drift
        )
        return min(self._judged(contrasts, points[late], parts * (parts + 1)), key=_clearest)

    def _beside(
        self, contrasts: Floats, taken: Regressors, kept: Regressors = NO_REGRESSORS
    ) -> Floats:
        """The rows' weights once terms are taken out, as fitted beside the steps and others."""
        if not taken:
            return contrasts
        solver = np.linalg.pinv(kept.residuals(taken.columns, self.steps), 1e-6)
        return np.asarray(contrasts - contrasts @ taken.columns @ solver)

    def _judged(self, contrasts: Floats, afterwards: Floats, tries: int) -> list[_Excess]:
        from scipy.special import stdtr

        problem, weights = self.problem, self.problem.projection.weights
        assert problem.tolerance
        differences = contrasts @ self.values
        bases = afterwards @ problem.curves.values - differences
        bounds = problem.tolerance.bounds(differences, bases, weights)
        # Louder rows count with their own variance, and filled values hold nothing of their own.
        energies = np.square(self.noise * self.ruler.metric).sum(axis=1) + 1e-300
        loud = contrasts**2 @ energies / energies.mean()
        factors = (
            np.maximum(loud, np.sum(contrasts**2, axis=1)) / problem.curves.observed.mean() ** 2
        )
        sizes, errors = self.ruler.measure(differences, factors, bounds)
        errors = np.hypot(errors, (self.ruler.slack + 1e-9) * bounds) + 1e-300
        tails = stdtr(self.ruler.degrees_of_freedom, (bounds - sizes) / errors)
        rows = np.column_stack([np.minimum(1, tries * tails), sizes, bounds]).tolist()
        return [_Excess(*row) for row in rows]


class _AsDrift(Model):
    """Where only the whole path exceeds the tolerance, its small steps are stages of a drift."""

    @property
    def drifts(self) -> bool:
        return True

    @property
    def path(self) -> Path:
        return self.gradual.without(*self.gradual.steps) or Path(degree=1)

    @property
    def sure_dates(self) -> list[int]:
        return []

    def abruptness(self, changes: Sequence[int], beside: Container[int]) -> dict[int, bool | None]:
        return dict.fromkeys(changes, False)


def tolerant_outcome(problem: Problem, outcome: Outcome) -> Outcome:
    if problem.tolerance is None:
        return outcome
    model, index = outcome.model or fit_model(problem.scores, problem.known), outcome.index
    others = model.dates if model.is_plain else []
    dates = sorted({index, *(k for k in others if abs(k - index) > SAME_CHANGE)})
    fitted = _fit(problem, model, dates)
    if problem.known.at:
        (excess,) = fitted.of_steps([index])
    else:
        kept, excess = _relevant_steps(fitted, fitted.steps)
        if kept and index not in kept:
            index = min(kept, key=kept.__getitem__)
        excess, model = _or_path(fitted, excess, bool(kept))
    return replace(outcome, index=index, **_weakened(outcome, excess, model, problem.alpha))


def tolerant_partition(problem: Problem, partition: Partition) -> Partition:
    if problem.tolerance is None:
        return partition
    if not partition.changes:
        return replace(partition, candidates=())
    model = partition.model or fit_model(problem.scores, problem.known)
    found = {change.index: change for change in partition.changes}
    fitted = _fit(problem, model, sorted({*found, *partition.steps}))
    kept, excess = _relevant_steps(fitted, [step for step in fitted.steps if step in found])
    excess, model = _or_path(fitted, excess, bool(kept))
    if not kept and excess.pvalue <= problem.alpha:
        kept = dict.fromkeys(found, excess)  # they are the stages of the drift
    changes = tuple(
        replace(found[index], pvalue=_larger(found[index].pvalue, kept[index].pvalue))
        for index in sorted(kept)
    )
    weakened = _weakened(partition, excess, model, problem.alpha)
    steps = partition.steps if changes and not isinstance(model, _AsDrift) else ()
    return replace(partition, changes=changes, steps=steps, candidates=(), **weakened)


def tolerant_fields(
    problem: Problem, shared: Mapping[str, Any], details: Mapping[str, Any]
) -> dict[str, Any]:
    """A record is not unsteady if its change is clear, or lies within the tolerance."""
    if problem.tolerance is None:
        return {}
    if shared["verdict"] == "unsteady" and (largest := details.get("tolerance")):
        is_clear = (largest["plain_pvalue"] or 0) <= problem.alpha
        if is_clear or largest["size"] < largest["bound"]:
            return {"detectable": None, "verdict": "none"}
    return {"detectable": None}


def _fit(problem: Problem, model: Model, dates: Sequence[int]) -> _Fitted:
    assert problem.tolerance
    reading, at = read(problem, model, dates, model.sure_dates), problem.known.at
    # A given date that is no step is sized by the plain difference across it.
    steps, drift = (
        (dates, NO_REGRESSORS) if at and at not in reading.steps else (reading.steps, reading.drift)
    )
    rest = problem.expected.beside(problem.fitted, steps, drift, model.outliers).rest
    values = without(np.asarray(rest, np.float64), model.outliers)
    values = about_medians(values, steps) if problem.method.winsorize and not drift else values
    terms = problem.expected.terms() + drift
    noise = terms.residuals(values, steps)
    fitted = 1 + len(steps) + drift.columns.shape[1]
    ruler = ruler_for(noise, problem.projection.weights, problem.tolerance, fitted)
    return _Fitted(problem, model, values, steps, drift, terms, noise, ruler)


def _relevant_steps(fitted: _Fitted, steps: Sequence[int]) -> tuple[dict[int, _Excess], _Excess]:
    """Drop the least of them until all that are left pass; and the clearest that was seen."""
    steps, alpha = list(steps), fitted.problem.alpha
    clearest, episode = _Excess(1.0, 0.0, np.inf), list[int]()
    # One that is small between its own neighbours must not grow by taking up theirs.
    local = dict(zip(fitted.steps, fitted.of_steps(fitted.steps), strict=True)) if steps else {}
    while steps:
        excesses = [
            excess if local[step].size > local[step].bound else local[step]
            for step, excess in zip(steps, fitted.of_steps(steps), strict=True)
        ]
        best, worst = (excesses.index(pick(excesses, key=_clearest)) for pick in (min, max))
        if excesses[worst].pvalue <= alpha:
            return dict(zip(steps, excesses, strict=True)), excesses[best]
        if _clearest(excesses[best]) < _clearest(clearest):
            clearest, episode = excesses[best], steps[max(0, best - 1) : best + 2]
        del steps[worst]
    # A step that passed only between its neighbours is an episode's, which they bound.
    return dict.fromkeys(episode if clearest.pvalue <= alpha else (), clearest), clearest


def _or_path(fitted: _Fitted, excess: _Excess, has_steps: bool) -> tuple[_Excess, Model]:
    """The evidence and the model to report, if the whole path may have its say."""
    model = fitted.model
    if has_steps or not (fitted.drift or len(fitted.steps) > 1):
        return excess, model
    excess = min(excess, fitted.of_path(), key=_clearest)
    if excess.pvalue > fitted.problem.alpha:
        return excess, model
    return excess, _AsDrift(*(getattr(model, field.name) for field in fields(model)))


def _stretch_means(edges: Integers) -> Floats:
    """For each stretch, the weights of the rows in its mean."""
    lengths = np.diff(edges)
    return np.asarray(np.repeat(np.diag(1 / lengths), lengths, axis=1))


def _clearest(excess: _Excess) -> tuple[float, float]:
    return excess.pvalue, -excess.size / (excess.bound + 1e-300)


def _weakened(
    found: Outcome | Partition, excess: _Excess, model: Model, alpha: float
) -> dict[str, Any]:
    about = {"size": excess.size, "bound": excess.bound, "plain_pvalue": found.pvalue}
    is_kept = excess.pvalue <= alpha
    return {
        "pvalue": _larger(found.pvalue, excess.pvalue),
        "long_memory_pvalue": _larger(found.long_memory_pvalue, excess.pvalue) if is_kept else None,
        "details": {**found.details, "tolerance": about},
        "model": model,
    }


def _larger(pvalue: float | None, other: float) -> float | None:
    return None if pvalue is None else max(pvalue, other)
