"""Linear algebra on many small matrices at once, with the batch as the last axis.

LAPACK spends longer entering a 16 x 16 problem than solving it. Here each step of the
factorisation is one long vector operation across the whole batch.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from .singular import SINGULAR

# Under what counts as singular, so that a likelihood still sees it.
_SMALLEST_PIVOT = SINGULAR / 10


def factor_batch(
    below: Callable[[int], np.ndarray],
    diagonal: Any,
    columns: np.ndarray,
    present: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Cholesky factors L, shaped (k, k, batch), and `L^-1 columns`, shaped (c, k, batch).

    `below(j)` gives each matrix's column j under the diagonal. Where `present` is False, a row
    drops out, so that systems of several sizes share a batch. Upper triangles are not filled.
    """
    count, size, batch = columns.shape
    diagonal = np.broadcast_to(diagonal, (size, batch))
    factor = np.empty((size + count, size, batch))
    for j in range(size):
        column, own, others = factor[j:, j], below(j), columns[:, j]
        if present is not None:
            own, others = own * (present[j + 1 :] & present[j]), others * present[j]
        np.einsum("ikb,kb->ib", factor[j:, :j], factor[j, :j], out=column)
        for rows, given in (
            (0, diagonal[j]),
            (slice(1, size - j), own),
            (slice(size - j, None), others),
        ):
            np.subtract(given, column[rows], out=column[rows])
        np.maximum(column[0], _SMALLEST_PIVOT * diagonal[j], out=column[0])
        column *= 1 / np.sqrt(column[0])
    return factor[:size], factor[size:]


def solve_forward(factor: np.ndarray, which: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`L^-1 v` in place. Vector b uses the factor `which[b]`: sorted, and naming every factor."""
    for j in range(len(vectors)):
        row = _picked(factor[j, : j + 1], which)
        if j:
            vectors[j] -= dot(row[:j], vectors[:j])
        vectors[j] /= row[j]
    return vectors


def solve_backward(factor: np.ndarray, which: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`L'^-1 v` in place, with `which` as in `solve_forward`."""
    for j in reversed(range(len(vectors))):
        column = _picked(factor[j:, j], which)
        vectors[j] -= dot(column[1:], vectors[j + 1 :])
        vectors[j] /= column[0]
    return vectors


def _picked(rows: np.ndarray, which: np.ndarray) -> np.ndarray:
    """`which` is sorted and names every factor, so if it is no longer it names each in turn."""
    return rows if len(which) == rows.shape[1] else rows.take(which, axis=1)


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("kb,kb->b", first, second)
