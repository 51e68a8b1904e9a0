"""A tile's covariances in few steps. Threads queue for the interpreter at every step.

Take x and y from the tile's centre, in a structure's ranges, and let d be a node's dispersion, as
in `regularised`. With `s = x² + y² + d`, a place or a node is a *row*, or its counterpart, a
*column*. One product of those then gives all the squared distances:

    row            = [x, y, s, 1]
    column         = [-2 x, -2 y, 1, s]
    row_i·column_j = (x_i - x_j)² + (y_i - y_j)² + d_i + d_j

They have half their digits near zero, which is far less than a tile is off anyway.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...aliases import Precision
from ...geometry.sites import Sites
from ...linalg.arrays import not_negative
from ...linalg.routines import product
from ...model.covariance import Covariance
from ...model.structure import Structure
from .precision import precisions_for
from .quadtree import Quadtree

# Squares are made a trace less, so that a place on a sample is at no distance however it is
# rounded.
_JUST_UNDER_ONE = 1 - 2e-15


class TileCovariances:
    """Makes rows and columns, which are (structures, places, 4), and covariances from them."""

    def __init__(self, covariance: Covariance, tree: Quadtree) -> None:
        self._covariance = covariance
        self._precision = precisions_for(covariance, tree)[0]
        self._structures = [structure for structure, _ in covariance.structures]
        self._to_ranges = [structure.axes @ tree.from_places for structure in self._structures]

    def rows(
        self, offsets: np.ndarray, dispersions: dict[Structure, np.ndarray] | None = None
    ) -> np.ndarray:
        """The rows of the tree's complex places, given as offsets from the tile's centre."""
        all_rows = np.ones((len(self._structures), *offsets.shape, 4))
        for rows, to_ranges, structure in zip(all_rows, self._to_ranges, self._structures):
            (a, b), (c, d) = to_ranges
            x = a * offsets.real + b * offsets.imag
            y = c * offsets.real + d * offsets.imag
            s = (x * x + y * y) * _JUST_UNDER_ONE
            if dispersions is not None:
                s += dispersions[structure].reshape(offsets.shape)
            rows[..., 0] = x
            rows[..., 1] = y
            rows[..., 2] = s
        return all_rows

    @staticmethod
    def columns(rows: np.ndarray) -> np.ndarray:
        """The columns of the places that have these rows."""
        return rows[..., [0, 1, 3, 2]] * (-2, -2, 1, 1)

    def between(
        self, pairs: Sequence[tuple[np.ndarray, np.ndarray]], variable_pair: np.ndarray | int = 0
    ) -> list[np.ndarray]:
        """A table of covariances for each pair of rows and columns, all worked as one array.

        `variable_pair` picks the sills. It may differ among the columns only for a single pair.
        """
        shapes = [(rows.shape[1], columns.shape[1]) for rows, columns in pairs]
        edges = np.cumsum([0, *(height * width for height, width in shapes)]).tolist()
        joint_shape = shapes[0] if len(pairs) == 1 else (edges[-1],)

        def tables_in(joint: np.ndarray) -> list[np.ndarray]:
            flat = joint.ravel()
            return [
                flat[start:stop].reshape(shape)
                for start, stop, shape in zip(edges, edges[1:], shapes)
            ]

        def squared_distances(structure_number: int) -> np.ndarray:
            joint = np.empty(joint_shape)
            for (rows, columns), table in zip(pairs, tables_in(joint)):
                product(rows[structure_number], columns[structure_number].T, out=table)
            return joint.astype(self._precision, copy=False)

        squares = (squared_distances(number) for number in range(len(self._structures)))
        return tables_in(self._covariance.of_squares(squares, variable_pair, joint_shape))

    def stacked(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        row_sites: Sites,
        column_sites: Sites,
        precision: Precision,
    ) -> np.ndarray:
        """The covariances, (tiles, rows, columns), on each tile of a stack.

        The sites, (tiles, places), tell only the variables and what is collocated.
        """

        def reduced(structure: Structure) -> np.ndarray:
            number = self._structures.index(structure)
            squares = rows[number] @ columns[number].transpose(0, 2, 1)
            squares = not_negative(squares.astype(precision, copy=False))
            return np.sqrt(squares, out=squares)

        return self._covariance.of_distances(reduced, row_sites, column_sites)
