"""The axes of a covariance."""

import numpy as np

from curvebreak.arrays import Floats


def positive_part(covariance: Floats) -> tuple[Floats, Floats]:
    """Falling eigenvalues, with negative ones and rounding noise set to zero, and eigenvectors."""
    eigenvalues, vectors = np.linalg.eigh(covariance)
    noise = len(eigenvalues) * np.finfo(np.float64).eps * np.abs(eigenvalues).max()
    return np.where(eigenvalues > noise, eigenvalues, 0.0)[::-1], vectors[:, ::-1]
