"""Random fields and places for the practice data."""

from __future__ import annotations

from typing import Callable

import numpy as np

# More waves make a random field more nearly Gaussian.
_WAVE_COUNT = 80


def random_field(
    rng: np.random.RandomState, correlation_length: float
) -> Callable[[np.ndarray], np.ndarray]:
    """A realisation by the spectral method, with a mean of 0 and a variance of 1.

        Z(x) = sum_k cos(w_k . x + phi_k) / sqrt(N / 2)

    Each of the N waves has the variance 1/2, a random wave vector w_k and a uniform phase
    phi_k. The result takes places as (n, 2), and gives Z as (n,).
    """
    wave_vectors = rng.standard_t(df=3, size=(_WAVE_COUNT, 2)) / correlation_length
    phases = rng.uniform(0, 2 * np.pi, _WAVE_COUNT)
    standard_deviation = (_WAVE_COUNT / 2) ** 0.5
    return lambda xy: np.cos(xy @ wave_vectors.T + phases).sum(axis=1) / standard_deviation


def stratified_places(
    rng: np.random.RandomState, columns: int, rows: int, width: float, length: float
) -> np.ndarray:
    """One random place in each cell of a grid over a rectangle, as (cells, 2)."""
    cells = np.mgrid[:columns, :rows].reshape(2, -1).T
    offsets = rng.uniform(0.1, 0.9, cells.shape)
    return (cells + offsets) * (width / columns, length / rows)
