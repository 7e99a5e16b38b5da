"""What a kind of background receives, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.numerics.regressors import orthonormal


@dataclass(frozen=True, eq=False)
class Fit:
    """One part of the background.

    Attributes:
        values: What it adds to every curve; zero on average over the rows that were fitted.
        notes: What was fitted, in sentences.
        details: Figures for the result, such as the neighbours' weights.
        covariates: Those that it is a response to, each as one number a curve.
    """

    values: Floats
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    covariates: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Component:
    """A kind of background, laid on a record.

    Attributes:
        terms: Columns, one row a curve, that the fit could confuse with a change. The method
            fits them to the record again, and to every draw.
        fit: From the leading rows of the values, and columns to be fitted beside this part on
            those rows (a constant among them), to this part for all rows.
        pointwise: Whether the fit goes beyond the terms, as where each point of the curve has
            its own predictors. It is then told of any plain change before the test.
        warnings: From the indices of the changes to warnings.
        weather: Whether it varies from value to value, in a way that a filled value lacks.
        little_memory: Whether it takes the slow swings out of the noise.
        effects: Those of the calendar that it holds, by their names in ``adjust``.
        unweighted: The columns themselves, where the terms are weighted ones.
    """

    terms: Floats
    fit: Callable[[Floats, Floats], Fit]
    pointwise: bool = False
    warnings: Callable[[Sequence[int]], Iterable[str]] = lambda changes: ()
    weather: bool = False
    little_memory: bool = False
    effects: tuple[str, ...] = ()
    unweighted: Floats | None = None

    @property
    def columns(self) -> Floats:
        """What the other kinds are fitted beside, so that they take none of this one."""
        return self.terms if self.unweighted is None else self.unweighted


@dataclass(frozen=True)
class Kind:
    """An option of ``detect`` that names a background.

    Attributes:
        name: The option.
        design_matrix: From the curves, the option's value, the number of leading rows that it may
            learn from, and the terms of the kinds that are fitted after it, to a Component if any.
        align: Comes first. It gives the curves for which the option's value has data, with a
            note about the others, and that value with its rows labelled as the curves are.
    """

    name: str
    design_matrix: Callable[[Curves, Any, int, Floats], Component | None]
    align: Callable[[Curves, Any], tuple[Curves, Any]] = lambda curves, given: (curves, given)


def linear_source(
    columns: Floats, learnt: int, note: str, weights: Floats | None = None
) -> Component:
    """A part that is a combination of these columns at every point, by weighted least squares.

    That leaves the residuals orthogonal to the weighted columns. So those are its terms, which a
    second, plain fit finds already taken out.
    """
    weights = np.ones(len(columns)) if weights is None else weights
    centred, own = columns - columns[:learnt].mean(axis=0), weights[:learnt]
    roots = np.sqrt(own)[:, None]

    def fit(values: Floats, beside: Floats) -> Fit:
        others, design = roots * beside, roots * centred[:learnt]
        others = orthonormal(others / (np.linalg.norm(others, axis=0) + 1e-300))
        free = design - others @ (others.T @ design)
        least = 1e-9 * np.linalg.norm(centred) / (np.linalg.norm(free) + 1e-300)
        solver = np.linalg.pinv(free, least) * roots.T
        return Fit(centred @ (solver @ (values - values.mean(axis=0))), (note,))

    terms = weights[:, None] * (columns - np.average(columns[:learnt], axis=0, weights=own))
    return Component(terms, fit, pointwise=bool(np.ptp(weights)), unweighted=centred)
