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
from ...progress import chunks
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

    def between(self, pairs: Sequence[tuple[np.ndarray, np.ndarray]], which: Any = 0) -> list[Any]:
        """A table for each pair of rows and facing others, all worked as one array.

        `which` picks each of the others' sills, for a single pair.
        """
        shapes = [(rows.shape[1], facing.shape[1]) for rows, facing in pairs]
        ends = np.cumsum([0, *(height * width for height, width in shapes)]).tolist()

        def parts(whole: np.ndarray) -> list[np.ndarray]:
            flat = whole.ravel()
            return [flat[a:b].reshape(own) for a, b, own in zip(ends, ends[1:], shapes)]

        def squares(at: int) -> np.ndarray:
            whole = np.empty(shape)
            for (rows, facing), part in zip(pairs, parts(whole)):
                product(rows[at], facing[at].T, part)
            return whole

        shape = shapes[0] if len(pairs) == 1 else (ends[-1],)
        return parts(self.covariance.of_squares(map(squares, range(len(self._axes))), which, shape))

    def among(
        self, rows: np.ndarray, facing: np.ndarray, places: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For one variable: the lower triangle of the nodes' matrix, and (places, nodes)."""
        size = rows.shape[1]
        strips = chunks(size, -(-size // _STRIPS))
        pairs = [(rows[:, strip], facing[:, strip.start :]) for strip in strips]
        table, *parts = self.between([(places, facing), *pairs])
        matrix = np.empty((size, size), order="F")
        for strip, part in zip(strips, parts):
            matrix.T[strip, strip.start :] = part
        return matrix, table
