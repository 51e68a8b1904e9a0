"""A tile's covariances in few steps. Threads queue for the interpreter at every step.

A place is a row `x, y, x² + y² + dispersion, 1`, in a structure's ranges from the tile's centre.
One product then gives all squared distances. They have half their digits near zero, which is far
less than a tile is off anyway.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...linalg.routines import product
from ...model.covariance import Covariance
from .quadtree import Quadtree

_STRIPS = 3


class Plane:
    """Rows are (structures, places, 4)."""

    def __init__(self, covariance: Covariance, tree: Quadtree) -> None:
        self.covariance, self._structures = covariance, [own for own, _ in covariance.structures]
        self._axes = [own.axes @ tree.from_places for own in self._structures]

    def rows(self, offsets: np.ndarray, dispersions: Any = None) -> np.ndarray:
        """From the tile's centre, as the tree's complex places."""
        made = np.ones((len(self._axes), len(offsets), 4))
        for own, ((a, b), (c, d)), structure in zip(made, self._axes, self._structures):
            x, y = a * offsets.real + b * offsets.imag, c * offsets.real + d * offsets.imag
            own[:, 0], own[:, 1] = x, y
            # A trace less, so that a place on a sample is at no distance however it is rounded.
            own[:, 2] = (x * x + y * y) * (1 - 2e-15) + (
                0 if dispersions is None else dispersions[structure]
            )
        return made

    @staticmethod
    def facing(rows: np.ndarray) -> np.ndarray:
        return rows[..., [0, 1, 3, 2]] * (-2, -2, 1, 1)

    def between(self, rows: np.ndarray, facing: np.ndarray, which: Any = 0) -> np.ndarray:
        """(rows, others). `which` picks each of the others' sills."""
        squares = (product(own, other.T) for own, other in zip(rows, facing))
        return self.covariance.of_squares(squares, which, (rows.shape[1], facing.shape[1]))

    def among(self, rows: np.ndarray, facing: np.ndarray) -> np.ndarray:
        """The lower triangle of the nodes' matrix, for one variable."""
        size = rows.shape[1]
        edges = [size * at // _STRIPS for at in range(_STRIPS + 1)]
        strips = [
            (slice(start, stop), stop - start, size - start)
            for start, stop in zip(edges, edges[1:])
        ]
        ends = np.cumsum([0, *(height * width for _, height, width in strips)]).tolist()

        def parts(flat: np.ndarray) -> Sequence[np.ndarray]:
            return [flat[a:b].reshape(own[1:]) for a, b, own in zip(ends, ends[1:], strips)]

        def squares(own: np.ndarray, other: np.ndarray) -> np.ndarray:
            flat = np.empty(ends[-1])
            for (strip, *_), part in zip(strips, parts(flat)):
                np.dot(own[strip], other[strip.start :].T, out=part)
            return flat

        made = self.covariance.of_squares(map(squares, rows, facing), 0, (ends[-1],))
        matrix = np.empty((size, size), order="F")
        for (strip, *_), part in zip(strips, parts(made)):
            matrix.T[strip, strip.start :] = part
        return matrix
