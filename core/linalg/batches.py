"""Linear algebra on many small matrices at once, with the batch as the last axis.

LAPACK spends longer entering a 16 x 16 problem than solving it. Here each step of the
factorisation is one long vector operation across the whole batch.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from .singular import SINGULAR

# The floor of a squared pivot, as a share of its diagonal element. It is under what counts as
# singular, so that a likelihood still sees it.
_SMALLEST_PIVOT = SINGULAR / 10


def factor_batch(
    below: Callable[[int], np.ndarray],
    diagonal: np.ndarray | float,
    columns: np.ndarray,
    present: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The Cholesky factors L of a batch of k x k matrices K, and `L^-1 B` for c columns B.

    `below(j)` gives column j of each K under the diagonal, (k - j - 1, batch). `diagonal` is
    broadcast to (k, batch), and `columns` is B', (c, k, batch). Where `present`, (k, batch), is
    False, a row drops out, so that systems of several sizes share a batch.

    The results are (k, k, batch), with the upper triangles not filled, and (c, k, batch). They are
    found together, as `factor = [L; (L^-1 B)']`, one column at a time:

        column        = [K[j:, j]; B[j, :]] - factor[j:, :j] factor[j, :j]
        factor[j:, j] = column / sqrt(column[0])
    """
    column_count, k, batch = columns.shape
    diagonal = np.broadcast_to(diagonal, (k, batch))
    factor = np.empty((k + column_count, k, batch))
    for j in range(k):
        below_diagonal = below(j)
        right_sides = columns[:, j]
        if present is not None:
            below_diagonal = below_diagonal * (present[j + 1 :] & present[j])
            right_sides = right_sides * present[j]
        column = factor[j:, j]
        np.einsum("ikb,kb->ib", factor[j:, :j], factor[j, :j], out=column)
        np.subtract(diagonal[j], column[0], out=column[0])
        np.subtract(below_diagonal, column[1 : k - j], out=column[1 : k - j])
        np.subtract(right_sides, column[k - j :], out=column[k - j :])
        np.maximum(column[0], _SMALLEST_PIVOT * diagonal[j], out=column[0])
        column *= 1 / np.sqrt(column[0])
    return factor[:k], factor[k:]


def solve_forward(factors: np.ndarray, factor_of: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Overwrites each vector v, a column of `vectors`, with `x = L^-1 v`.

    Vector b uses the factor `factor_of[b]`. Those numbers are sorted, and name every factor.

        x[j] = (v[j] - L[j, :j] x[:j]) / L[j, j]
    """
    for j in range(len(vectors)):
        row = _for_each_vector(factors[j, : j + 1], factor_of)
        if j:
            vectors[j] -= dot(row[:j], vectors[:j])
        vectors[j] /= row[j]
    return vectors


def solve_backward(factors: np.ndarray, factor_of: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Overwrites each vector v with `x = L'^-1 v`. The arguments are those of `solve_forward`.

    From the last j to the first, `x[j] = (v[j] - L[j + 1:, j] x[j + 1:]) / L[j, j]`.
    """
    for j in reversed(range(len(vectors))):
        column = _for_each_vector(factors[j:, j], factor_of)
        vectors[j] -= dot(column[1:], vectors[j + 1 :])
        vectors[j] /= column[0]
    return vectors


def _for_each_vector(elements: np.ndarray, factor_of: np.ndarray) -> np.ndarray:
    """Elements of the factors, (m, factors), repeated for the vectors that use each one."""
    # `factor_of` is sorted and names every factor, so if it is no longer, it names each in turn.
    if len(factor_of) == elements.shape[1]:
        return elements
    return elements.take(factor_of, axis=1)


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The scalar product of each pair of columns: two (k, batch) arrays give (batch,)."""
    return np.einsum("kb,kb->b", first, second)
