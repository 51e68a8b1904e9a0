"""Cholesky factors of one large matrix, in panels so that the work can be cancelled.

Products go through scipy's BLAS, because some builds of numpy have no optimised one.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas

from ..progress import Progress, advance, chunks, stage
from .routines import factor_lower, invert_lower

# Up to this size one LAPACK call takes a fraction of a second.
_ONE_CALL = 2048
_PANEL = 384
_LOWER = np.asfortranarray(np.tri(64))


def cholesky(matrix: np.ndarray, progress: Progress = None) -> np.ndarray:
    """The lower factor, from the lower triangle, which it overwrites."""
    if len(matrix) <= _ONE_CALL:
        factor = factor_lower(matrix)
        for panel in chunks(len(factor), 64):
            factor[: panel.start, panel] = 0
            factor[panel, panel] *= _LOWER[: panel.stop - panel.start, : panel.stop - panel.start]
        return factor
    for panel in chunks(len(matrix), _PANEL):
        advance(progress, panel.start / len(matrix))
        start, stop = panel.start, panel.stop
        if start:
            done = matrix[start:, :start]
            matrix[start:, panel] -= blas.dgemm(1.0, done, matrix[panel, :start], trans_b=1)
        matrix[:start, panel] = 0
        matrix[panel, panel] = corner = cholesky(matrix[panel, panel].copy("F"))
        if stop < len(matrix):
            below = matrix[stop:, panel]
            below[:] = blas.dtrsm(1.0, corner, below, side=1, lower=1, trans_a=1)
    return matrix


def inverse_factor(matrix: np.ndarray, progress: Progress = None) -> np.ndarray:
    """`L^-1`, in the matrix's own memory."""
    factor = cholesky(matrix, stage(progress, 0, 0.5))
    if len(factor) <= _ONE_CALL:
        return invert_lower(factor)
    panels = chunks(len(factor), _PANEL)
    for number, panel in reversed(list(enumerate(panels))):
        factor[panel, panel] = corner = invert_lower(factor[panel, panel])
        for rows in reversed(panels[number + 1 :]):
            advance(progress, 1 - 0.5 * number / len(panels))
            inner = slice(panel.stop, rows.stop)
            product = blas.dgemm(1.0, factor[rows, inner], factor[inner, panel])
            factor[rows, panel] = blas.dgemm(-1.0, product, corner)
    return factor
