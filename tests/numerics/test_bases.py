import numpy as np
import pytest

import curvebreak as cb
from curvebreak.numerics.bases import project_on

EVEN = np.arange(30.0)
UNEVEN = np.sort(np.random.default_rng(0).random(200)) ** 1.5


@pytest.mark.parametrize("grid", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize(
    "basis", [cb.Fourier(9), cb.Fourier(8, "trapezoid"), cb.Cosine(9), cb.BSpline(9), None], ids=str
)
def test_functions_are_orthonormal(grid, basis):
    projection = project_on(grid, basis)
    gram = projection.coefficients(projection.functions.T)
    assert gram == pytest.approx(np.eye(len(gram)), abs=1e-9)


@pytest.mark.parametrize(("rule", "endpoint"), [("periodic", False), ("trapezoid", True)])
def test_fourier_recovers_known_coefficients_in_the_papers_order(rule, endpoint):
    t = np.linspace(0, 1, 40, endpoint=endpoint)
    curve = 3 + 2 * np.sqrt(2) * np.sin(2 * np.pi * t) - np.sqrt(2) * np.cos(4 * np.pi * t)
    assert project_on(t, cb.Fourier(5, rule)).coefficients(curve) == pytest.approx([3, 2, 0, 0, -1])


def test_uneven_weights_integrate_and_do_not_average():
    grid = np.linspace(0, 1, 400) ** 3
    assert project_on(grid, cb.Cosine(3)).coefficients(grid)[0] == pytest.approx(0.5, abs=0.005)


def test_splines_hold_a_cubic_exactly():
    projection = project_on(UNEVEN, cb.BSpline(7))
    assert projection.curves(projection.coefficients(UNEVEN**3)) == pytest.approx(UNEVEN**3)


@pytest.mark.parametrize("points", range(1, 26))
def test_the_automatic_basis_never_aliases(points):
    functions = project_on(np.arange(float(points)), None).functions
    assert np.linalg.matrix_rank(functions) == functions.shape[1] >= min(points - 1, 21)


@pytest.mark.parametrize("basis", [cb.Fourier(12), cb.Fourier(12, "trapezoid"), cb.Cosine(13)])
def test_a_basis_too_large_is_refused(basis):
    with pytest.raises(cb.CurvebreakError, match=r"too large.*at most 1[12]"):
        project_on(np.arange(12.0), basis)
