"""Distances through one small matrix product, which is faster than taking differences.

For a point a, and another point b with a dispersion d, the square is a scalar product:

    |a - b|² + d = [a, a·a, 1] · [-2 b, 1, b·b + d]
"""

from __future__ import annotations

import numpy as np

from .routines import product

# That product loses digits where a and b are close but far from the origin. Below this share of
# the largest `a·a`, a square is taken again from the difference; above it, 1e-13 of `a` is lost.
_CLOSE_SHARE = 1e-6


class Distances:
    """The distances from `points`, which lie around the origin, to any `others`.

    Both are (count, coordinates). Each of the others may have a `dispersion`, which is added to
    its squared distances.
    """

    def __init__(
        self, points: np.ndarray, others: np.ndarray, dispersion: np.ndarray | None = None
    ) -> None:
        self._points = points
        self._others = others
        self._dispersion = np.zeros(len(others)) if dispersion is None else dispersion
        width = points.shape[1] + 2

        self._left = np.ones((len(points), width))
        """A row `[a, a·a, 1]` for each point."""
        self._left[:, :-2] = points
        self._left[:, -2] = _squared_lengths(points)

        self._right = np.ones((len(others), width), order="F")
        """A row `[-2 b, 1, b·b + d]` for each of the others."""
        self._right[:, :-2] = -2 * others
        self._right[:, -1] = _squared_lengths(others) + self._dispersion

        self._least_sound_square = _CLOSE_SHARE * self._left[:, -2].max()

    def of(self, rows: slice, out: np.ndarray | None = None) -> np.ndarray:
        """The distances of these rows of the points, (rows, others), in `out` if that is given."""
        squares = product(self._left[rows], self._right.T, out)
        if squares.min() <= self._least_sound_square:
            close_pairs = np.flatnonzero(squares <= self._least_sound_square)
            row, column = np.divmod(close_pairs, len(self._others))
            separations = self._points[rows][row] - self._others[column]
            squares[row, column] = _squared_lengths(separations) + self._dispersion[column]
        return np.sqrt(squares, out=squares)


def _squared_lengths(points: np.ndarray) -> np.ndarray:
    squares = points[:, 0] ** 2
    for coordinate in points.T[1:]:
        squares = squares + coordinate * coordinate
    return squares
