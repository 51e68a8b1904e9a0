"""Hermite expansions: the variance of a sum of values that are functions of kriging errors.

A point's value is a function of its standardised error z, which is normal. With He_k the k-th
Hermite polynomial, its coefficients are `h_k = E[value He_k(z)] / sqrt(k!)`. Then, from k = 1,

    covariance of points i and j = sum over k of h_k[i] h_k[j] correlation[i, j]^k

where the correlation is that of their errors. Arrays of coefficients have k on their first axis.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import ndtr

from ..linalg.routines import product
from ..progress import chunks
from ..transforms.back_transform import BackTransform
from ..transforms.normal_scores import normal_density

TERMS = 14
"""How many polynomials are taken. Each costs a pass over the pairs of points."""
# Coefficients are summed over these scores. More would follow a kink better, and take longer.
_SCORES = np.linspace(-9, 9, 73)
# So many points are expanded together. More would outgrow the cache.
_POINTS_AT_ONCE = 2048
# A threshold that lies more deviations away than this is passed surely, or never.
_FARTHEST_SCORE = 9


def value_coefficients(
    back: BackTransform, centre: np.ndarray, deviation: np.ndarray
) -> np.ndarray:
    """The coefficients of `back(centre + deviation z)`: (TERMS, *the points' shape)."""
    centres = centre.reshape(-1, 1)
    deviations = deviation.reshape(-1, 1)
    h = np.empty((TERMS, centre.size))
    for batch in chunks(centre.size, _POINTS_AT_ONCE):
        values = back(centres[batch] + deviations[batch] * _SCORES) - back(centres[batch])
        h[:, batch] = product(values, _projection()).T
    return h.reshape(TERMS, *centre.shape)


def indicator_coefficients(u: np.ndarray) -> np.ndarray:
    """The coefficients of the indicator of z > u, which are `phi(u) He_(k-1)(u) / sqrt(k!)`.

    A step's coefficients fade slowly, so one more row holds the variance that they leave.
    """
    u = np.clip(u, -_FARTHEST_SCORE, _FARTHEST_SCORE)
    polynomials = np.polynomial.hermite_e.hermevander(u, TERMS - 1)
    h = (polynomials / _root_factorials()).T * normal_density(u)
    remainder = ndtr(u) * ndtr(-u) - (h**2).sum(axis=0)
    return np.vstack([h, np.sqrt(np.maximum(remainder, 0))])


def covariance_of_sums(
    first: np.ndarray, second: np.ndarray, correlation: np.ndarray, lowest_order: int = 1
) -> np.ndarray:
    """The covariance of two sums of values, or of each pair in a stack of them.

    `first` and `second` are their points' coefficients times their weights, (k, ..., points), from
    the `lowest_order` on. `correlation` is (..., points of the first, points of the second).
    """
    total = np.zeros(correlation.shape[:-2])
    correlation_to_k = correlation ** (lowest_order - 1)
    for first_h_k, second_h_k in zip(first, second):
        correlation_to_k *= correlation
        sums_over_j = np.einsum("...ij,...j->...i", correlation_to_k, second_h_k)
        total += np.einsum("...i,...i->...", sums_over_j, first_h_k)
    return total


def correlation_of(errors: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The errors' covariances, (..., i, j), over the deviations at the points i and j."""
    inverse_first, inverse_second = (1 / np.maximum(side, 1e-150) for side in (first, second))
    return np.clip(errors * inverse_first[..., :, None] * inverse_second[..., None, :], -1, 1)


def _root_factorials() -> np.ndarray:
    return np.sqrt(np.cumprod(np.arange(1.0, TERMS + 1)))


@cache
def _projection() -> np.ndarray:
    """The matrix from a function's values at `_SCORES` to its coefficients."""
    polynomials = np.polynomial.hermite_e.hermevander(_SCORES, TERMS)[:, 1:]
    density = normal_density(_SCORES)
    return polynomials / _root_factorials() * (density / density.sum())[:, None]
