"""Cholesky factors of one large matrix, in panels so that the work can be cancelled.

Products go through scipy's BLAS, because some builds of numpy have no optimised one.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas

from ..progress import Progress, advance, chunks, stage
from .routines import factor_lower, invert_lower, solve_lower, square_lower, times_lower

# Up to this size one LAPACK call takes a fraction of a second, so Cancel can wait for it.
_MOST_IN_ONE_CALL = 2048
# Wider panels suit the BLAS better, and keep Cancel waiting longer.
_PANEL_WIDTH = 384
# An upper triangle is written in strips of so many columns, to need no array of the matrix's size.
_STRIP_WIDTH = 64
_LOWER_TRIANGLE = np.asfortranarray(np.tri(_STRIP_WIDTH))


class Whitener:
    """Multiplies by `L^-1`, where `K = L L'`. It overwrites K.

    Multiplying by the inverse is a little quicker than solving with L, but inverting takes longer
    than factoring did. So L is `inverted` only if very many columns are to come.
    """

    def __init__(self, matrix: np.ndarray, inverted: bool, progress: Progress = None) -> None:
        self._inverted = inverted
        self._triangle = (inverse_factor if inverted else cholesky)(matrix, progress)

    def __len__(self) -> int:
        return len(self._triangle)

    def times(
        self, columns: np.ndarray, transposed: bool = False, overwrite: bool = False
    ) -> np.ndarray:
        """`L^-1 columns`, or if `transposed`, `L'^-1 columns`."""
        apply = times_lower if self._inverted else solve_lower
        return apply(self._triangle, columns, transposed, overwrite)

    def columns(self, numbers: np.ndarray) -> np.ndarray:
        """These columns of `L^-1`."""
        if self._inverted:
            return self._triangle.T[numbers].T
        unit_vectors = np.zeros((len(self), len(numbers)), order="F")
        unit_vectors[numbers, np.arange(len(numbers))] = 1
        return self.times(unit_vectors, overwrite=True)

    @property
    def pivots(self) -> np.ndarray:
        """The diagonal of L: each row's standard deviation, given the rows before it."""
        diagonal = self._triangle.diagonal()
        return 1 / diagonal if self._inverted else diagonal

    def precision(self) -> np.ndarray:
        """`K^-1 = L'^-1 L^-1`, with both triangles filled."""
        return mirrored(square_lower(self.columns(np.arange(len(self)))))


def cholesky(matrix: np.ndarray, progress: Progress = None) -> np.ndarray:
    """The lower factor L of `K = L L'`. It reads the lower triangle of K, and overwrites K.

    For each panel p of columns, with e the earlier columns and b the rows below the panel:

        S       = K[p and b, p] - L[p and b, e] L[p, e]'
        L[p, p] = cholesky(S[p])
        L[b, p] = S[b] L[p, p]'^-1
    """
    if len(matrix) <= _MOST_IN_ONE_CALL:
        return _clear_upper_triangle(factor_lower(matrix))
    for panel in chunks(len(matrix), _PANEL_WIDTH):
        start = panel.start
        advance(progress, start / len(matrix))
        if start:
            earlier = matrix[start:, :start]
            matrix[start:, panel] -= blas.dgemm(1.0, earlier, matrix[panel, :start], trans_b=1)
        matrix[:start, panel] = 0
        diagonal_block = cholesky(matrix[panel, panel].copy("F"))
        matrix[panel, panel] = diagonal_block
        if panel.stop < len(matrix):
            below = matrix[panel.stop :, panel]
            below[:] = blas.dtrsm(1.0, diagonal_block, below, side=1, lower=1, trans_a=1)
    return matrix


def inverse_factor(matrix: np.ndarray, progress: Progress = None) -> np.ndarray:
    """The inverse `X = L^-1` of the matrix's Cholesky factor, in the matrix's own memory.

    For each panel p, from the last to the first, and each panel r of the rows below it:

        X[p, p] = L[p, p]^-1
        X[r, p] = -X[r, inner] L[inner, p] X[p, p]

    `inner` runs from the end of p to the end of r. The lowest r goes first, so that X overwrites
    no rows of L that are still needed.
    """
    factor = cholesky(matrix, stage(progress, 0, 0.5))
    if len(factor) <= _MOST_IN_ONE_CALL:
        return invert_lower(factor)
    panels = chunks(len(factor), _PANEL_WIDTH)
    for number, panel in reversed(list(enumerate(panels))):
        diagonal_block = invert_lower(factor[panel, panel])
        factor[panel, panel] = diagonal_block
        for rows in reversed(panels[number + 1 :]):
            advance(progress, 1 - 0.5 * number / len(panels))
            inner = slice(panel.stop, rows.stop)
            product = blas.dgemm(1.0, factor[rows, inner], factor[inner, panel])
            factor[rows, panel] = blas.dgemm(-1.0, product, diagonal_block)
    return factor


def mirrored(lower: np.ndarray) -> np.ndarray:
    """The symmetric matrix with this lower triangle, written over the zeros above it."""
    for strip in chunks(len(lower), _STRIP_WIDTH):
        lower[: strip.start, strip] = lower[strip, : strip.start].T
        lower[strip, strip] += np.tril(lower[strip, strip], -1).T
    return lower


def _clear_upper_triangle(factor: np.ndarray) -> np.ndarray:
    for strip in chunks(len(factor), _STRIP_WIDTH):
        width = strip.stop - strip.start
        factor[: strip.start, strip] = 0
        factor[strip, strip] *= _LOWER_TRIANGLE[:width, :width]
    return factor
